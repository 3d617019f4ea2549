"""A fit's one-step distribution, taken back to the file's units, and its scores step by step.

Every array covers all the steps of the fit, with NaN where a step is not scored.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.errors import ModelError
from models.result import Fit

# A t law on a log scale has no finite mean in the file's units, and so no finite CRPS over all
# its quantiles. These stop at 0.5 % and 99.5 %.
CRPS_LEVELS = (np.arange(100) + 0.5) / 100


def one_step_band(fit: Fit, position: int = 0, level: float = 0.95) -> pd.DataFrame:
    """Columns observed, estimate, lower and upper for one series, in the file's units.

    The estimate is the fitted mean with the transform undone. Under a transform and a symmetric
    law, that is the median. A limit that no finite amount reaches is left as a gap.
    """
    if not 0 < level < 1:
        raise ModelError(f"A band's level lies between 0 and 1, such as 0.95; got {level!r}.")
    lower, upper = fit.quantiles(np.array([1 - level, 1 + level]) / 2, position)
    columns = {"estimate": fit.point_forecast(position), "lower": lower, "upper": upper}
    band = pd.DataFrame({"observed": fit.values[:, position], **columns}, fit.index)
    return band.replace(np.inf, np.nan)


def qlike(fit: Fit) -> Floats:
    """ln det H + e'H^-1 e, less twice the log Jacobian, where every series is scored."""
    full = fit.scored.all(axis=1)
    z, correlation = fit.standardised_residuals[full], fit.correlation[full]
    distance = np.sum(z * np.linalg.solve(correlation, z[:, :, None])[:, :, 0], axis=1)
    size = np.linalg.slogdet(correlation)[1] + np.log(fit.variance[full]).sum(axis=1)
    losses = np.full(len(fit.index), np.nan)
    losses[full] = size + distance - 2 * fit.log_jacobian[full]
    return losses


def crps(fit: Fit, position: int = 0) -> Floats:
    return quantile_crps(fit.quantiles(CRPS_LEVELS, position), fit.values[:, position])


def quantile_crps(quantiles: Iterable[Floats], observed: Floats) -> Floats:
    """The continuous ranked probability score: twice the mean quantile loss over CRPS_LEVELS."""
    total = np.zeros(observed.shape)
    for level, quantile in zip(CRPS_LEVELS, quantiles, strict=True):
        miss = observed - quantile
        total += miss * (level - (miss < 0))
    return 2 * total / len(CRPS_LEVELS)


def transformed_estimates(fit: Fit, position: int = 0) -> pd.DataFrame:
    """Columns observed and estimate, on the scale on which the series is modelled."""
    columns = {"observed": fit.observed[:, position], "estimate": fit.mean[:, position]}
    return pd.DataFrame(columns, fit.index)
