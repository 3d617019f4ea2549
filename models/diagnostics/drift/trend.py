"""The Mann-Kendall test of trend, with Sen's slope.

pymannkendall lists every pair, which 80 daily years do not allow, and closes up gaps.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike
from scipy import special

from models.arrays import Floats
from models.diagnostics.drift.persistence import allow_for_persistence
from models.diagnostics.findings import (
    NORMAL_LIMIT,
    Outcome,
    as_series,
    counted,
    gap_text,
    hedged_verdict,
    is_constant,
)
from models.diagnostics.lags import lagged_sums

_LIST_PAIRS_UP_TO = 1000


@dataclass(frozen=True, kw_only=True, eq=False)
class Trend(Outcome):
    """`statistic` is z, corrected for autocorrelation, which multiplies the variance of Kendall's
    S by `inflation`. Sen's line is `intercept` at the first value, and rises by `slope` a step.

    `p_value` also allows for the error in that autocorrelation, and `long_memory_p_value` for long
    memory besides. The verdict claims a trend only if both are small.
    """

    tau: float
    slope: float
    intercept: float
    inflation: float
    uncorrected_p_value: float
    long_memory_p_value: float = float("nan")


def mann_kendall(values: ArrayLike) -> Trend:
    """With Hamed and Rao's correction, over the lags before the first that is not significant."""
    series = as_series(values, "The Mann-Kendall test")
    time = np.flatnonzero(np.isfinite(series)).astype(float)
    known = series[np.isfinite(series)]
    n, ties = float(len(known)), _tie_sizes(known)
    score = _score(known)
    variance = (n * (n - 1) * (2 * n + 5) - ties @ ((ties - 1) * (2 * ties + 5))) / 18
    plain = (score - np.sign(score)) / np.sqrt(variance)
    slope = 0.0 if abs(score) < ties @ (ties - 1) / 2 else _sen_slope(time, known)
    inflation, lags = _inflation(series - slope * np.arange(len(series)))
    z = float(plain / np.sqrt(inflation))
    line = np.vander(np.linspace(-1, 1, len(series)), 2, increasing=True)
    allowed = allow_for_persistence(pd.Series(series).rank().to_numpy(), line)
    p_value = max(float(2 * special.ndtr(-abs(z))), allowed.p_value)
    long_memory_p_value = max(p_value, allowed.long_memory_p_value)
    trend = f"{'an upward' if z > 0 else 'a downward'} trend"
    return Trend(
        name="Mann-Kendall",
        null="The series has no upward or downward trend.",
        verdict=hedged_verdict(
            p_value, long_memory_p_value, f"There is {trend}", "No evidence of a trend"
        ),
        gaps=gap_text(series, "they are left out, and the slope keeps the true spacing in time"),
        statistic=z,
        p_value=p_value,
        detail=f"corrected for autocorrelation over {counted(lags, 'lag')}"
        if lags
        else "no autocorrelation to correct for",
        tau=score / (n * (n - 1) / 2),
        slope=slope,
        intercept=float(np.median(known) - slope * np.median(time)),
        inflation=inflation,
        uncorrected_p_value=float(2 * special.ndtr(-abs(plain))),
        long_memory_p_value=long_memory_p_value,
    )


def _tie_sizes(values: Floats) -> Floats:
    return np.unique(values, return_counts=True)[1].astype(float)


def _score(values: Floats) -> float:
    """Kendall's S: rising pairs less falling pairs."""
    from scipy import stats

    pairs, ties = len(values) * (len(values) - 1) / 2, _tie_sizes(values)
    if len(ties) == 1:
        return 0.0
    tau = stats.kendalltau(np.arange(len(values)), values, method="asymptotic").statistic
    return float(np.rint(tau * np.sqrt(pairs * (pairs - ties @ (ties - 1) / 2))))


def _sen_slope(time: Floats, values: Floats) -> float:
    """The median of all pairs' slopes, which is also the slope whose removal makes S zero."""
    if len(values) <= _LIST_PAIRS_UP_TO:
        early, late = np.triu_indices(len(values), 1)
        return float(np.median((values[late] - values[early]) / (time[late] - time[early])))

    def score(slope: float) -> float:
        return _score(values - slope * time)

    reach = values.std() / time[-1]
    while score(-reach) < 0 or score(reach) > 0:
        reach *= 8
    return float(
        scipy.optimize.brentq(score, -reach, reach, xtol=1e-12 * reach, rtol=1e-7, disp=False)
    )


def _inflation(detrended: Floats) -> tuple[float, int]:
    if is_constant(detrended):
        return 1.0, 0
    ranks = pd.Series(detrended).rank().to_numpy()
    ranks = ranks - np.nanmean(ranks)
    n = len(ranks)
    sums = lagged_sums(ranks, ranks, n // 4)
    correlations = sums[1:] / sums[0]
    lags = int(np.cumprod(correlations > NORMAL_LIMIT / np.sqrt(np.isfinite(ranks).sum())).sum())
    left = n - np.arange(1.0, lags + 1)
    weights = left * (left - 1) * (left - 2) / (n * (n - 1.0) * (n - 2))
    return float(1 + 2 * weights @ correlations[:lags]), lags
