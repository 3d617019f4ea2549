"""What the ADF test makes of records that truly wander, and are otherwise like a given one.

Its tabled p-value ignores the search for lags, which on a short record finds patterns in noise.
Here the record's own changes get random signs (Cavaliere and Taylor's wild bootstrap), which keeps
their sizes, clusters and gaps, and every copy is searched afresh. All are solved at once.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.arrays import Floats
from models.diagnostics.lags import unbroken

_COPIES = 399


def wandering_statistics(changes: Floats, most: int, trend: bool) -> Floats:
    """ADF statistics of seeded copies, each with up to `most` lags chosen by AIC."""
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_COPIES, len(changes)))
    steps = signs * np.nan_to_num(changes - trend * np.nanmean(changes))
    lagged = sliding_window_view(np.pad(steps, ((0, 0), (most, 0))), most + 1, axis=1)[..., ::-1]
    level = 1 + trend
    fixed = np.broadcast_to(
        np.vander(np.linspace(-1, 1, len(changes)), level), (*steps.shape, level)
    )
    # The columns: a constant and perhaps time, the level before, the lags, and the change.
    design = np.dstack([fixed, steps.cumsum(axis=1) - steps, lagged[..., 1:], steps])
    depth = unbroken(changes) - 1

    common = design[:, depth >= most]
    parts = np.asarray(np.linalg.qr(common, mode="r"))[:, level + 1 :, -1] ** 2
    left = parts[:, ::-1].cumsum(axis=1)[:, ::-1].clip(1e-300)
    orders = np.argmin(common.shape[1] * np.log(left) + 2 * np.arange(most + 1), axis=1)
    statistics = np.empty(_COPIES)
    for order in np.unique(orders):
        columns = [*range(level), *range(level + 1, level + 1 + order), level, -1]
        own = design[orders == order][:, depth >= order][..., columns]
        root = np.asarray(np.linalg.qr(own, mode="r"))
        spread = np.abs(root[:, -1, -1]).clip(1e-150) / np.sqrt(own.shape[1] - len(columns) + 1)
        statistics[orders == order] = np.sign(root[:, -2, -2]) * root[:, -2, -1] / spread
    return statistics
