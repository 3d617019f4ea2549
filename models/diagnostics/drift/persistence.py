"""How far persistence alone could have made a trend or a shift.

A record's persistence is itself uncertain, and a test that takes its estimate for the truth is too
bold. So many strengths are tried, of short memory (AR(1)) and of long (fractional Gaussian noise),
and each counts by its restricted likelihood. A long record is first cut to the means of blocks.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import linalg, special

from models.arrays import Floats

_MOST_BLOCKS = 100
_PHIS = np.sin(np.linspace(-0.3, 1.45, 15))
_HURSTS = np.linspace(0.6, 0.95, 8)
_SHORT_CHANCE = 1 / 3
# A few values cannot rule out a random walk, so the prior must, or no trend could be found in them.
_TAPER = 1 - _PHIS.clip(0)
_PRIOR = np.r_[
    _SHORT_CHANCE * _TAPER / _TAPER.sum(), np.full(len(_HURSTS), (1 - _SHORT_CHANCE) / len(_HURSTS))
]


@dataclass(frozen=True)
class Allowance:
    """The p-value of a term under short memory, and with long memory admitted too.

    `log_gain` is what admitting long memory adds to the log evidence of the regression.
    """

    p_value: float
    long_memory_p_value: float
    log_gain: float


def allow_for_persistence(series: Floats, terms: Floats) -> Allowance:
    """Regresses `series`, whose gaps are NaN, on the columns of `terms`, and tests the last."""
    known = np.flatnonzero(np.isfinite(series))
    block = np.arange(len(known)) * min(len(known), _MOST_BLOCKS) // len(known)
    sizes = np.bincount(block)
    columns = (known, series[known], *terms[known].T)
    time, values, *means = (np.bincount(block, column) / sizes for column in columns)
    design = np.column_stack(means)
    inverse = np.linalg.pinv(design)
    residuals = values - design @ inverse @ values
    basis = linalg.orth(design)
    freedom = len(values) - basis.shape[1]
    if freedom < 1 or np.abs(residuals).max() <= 1e-9 * np.abs(values).max():
        return Allowance(0.0, 0.0, 0.0)

    places = np.cumsum(np.r_[0, np.rint(np.diff(time) * len(time) / len(known)).clip(1)])
    matrices, whiteners = _memories(tuple(places))
    white = whiteners @ np.column_stack([basis, residuals])
    sides = np.abs(np.diagonal(np.linalg.qr(white, mode="r"), axis1=1, axis2=2))
    volumes, sizes = np.log(sides[:, :-1]).sum(axis=1), sides[:, -1]
    evidence = np.log(np.diagonal(whiteners, axis1=1, axis2=2)).sum(axis=1) - volumes
    errors = sizes * np.sqrt(matrices @ inverse[-1] @ inverse[-1] / freedom)
    p_values = 2 * special.stdtr(freedom, -abs(inverse[-1] @ values) / errors)
    weights, few = evidence - freedom * np.log(sizes) + np.log(_PRIOR), slice(len(_PHIS))
    return Allowance(
        float(special.softmax(weights[few]) @ p_values[few]),
        float(special.softmax(weights) @ p_values),
        float(special.logsumexp(weights) - special.logsumexp(weights[few]) + np.log(_SHORT_CHANCE)),
    )


@lru_cache(2)
def _memories(places: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The correlation matrix of each strength of memory, and the inverse of its Cholesky root."""
    apart = np.abs(np.subtract.outer(places, places))
    lags, where = np.unique(apart, return_inverse=True)
    power = 2 * _HURSTS[:, None]
    long = ((lags + 1) ** power - 2 * lags**power + np.abs(lags - 1) ** power) / 2
    matrices = np.vstack([_PHIS[:, None] ** lags, long])[:, where.reshape(apart.shape)]
    roots = np.linalg.cholesky(matrices)
    inverses = [linalg.lapack.dtrtri(root, lower=True)[0] for root in roots]
    return np.ascontiguousarray(matrices), np.array(inverses)
