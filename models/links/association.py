"""Whether two series' shocks go together at all."""

import numpy as np
from scipy import special

from models.diagnostics.findings import scaled
from models.diagnostics.lags import automatic_bandwidth, long_run_variance
from models.result import Fit


def association_p_value(fit: Fit) -> float:
    """Two-sided, against a mean correlation of 0 between the first two standardised residuals.

    The variance is Newey and West's, since a moving correlation makes the products persistent.
    It is never below that of independent products, or the far tail, which a screen reads, would be
    up to twice too bold on a short record.
    """
    z = fit.standardised_residuals[:, :2]
    products = scaled(np.where(np.isfinite(z).all(axis=1, keepdims=True), z, np.nan)).prod(axis=1)
    mean = np.nanmean(products)
    variance = long_run_variance(products - mean, automatic_bandwidth(products - mean))
    variance = max(variance, float(np.nanvar(products)))
    return float(special.chdtrc(1, np.isfinite(products).sum() * mean**2 / variance))
