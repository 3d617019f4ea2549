"""Autocorrelation, partial autocorrelation and cross-correlation, lag by lag."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from models.arrays import Floats, Ints
from models.diagnostics.findings import (
    LEVEL,
    NORMAL_LIMIT,
    Finding,
    as_series,
    counted,
    gap_text,
    scaled,
    squared_departures,
    whole_number,
)
from models.diagnostics.lags import (
    best_order,
    lag_products,
    lagged_sums,
    regress,
    too_broken,
    usable_lags,
)
from models.errors import ModelError
from models.series.timeaxis import regular

MOST_LAGS = 1000
MOST_REGRESSION_LAGS = 200
PAIRS_ONLY = "each lag uses the pairs of steps that are both observed"
UNBROKEN_ONLY = "a step counts only where it and all its lags are observed"
_FEWEST_PAIRS = 5


@dataclass(frozen=True, kw_only=True, eq=False)
class Correlogram(Finding):
    """Under the null, 95 % of the `values` lie within plus or minus `limit`."""

    lags: Ints
    values: Floats
    limit: float


@dataclass(frozen=True, kw_only=True, eq=False)
class CrossCorrelogram(Correlogram):
    """At a positive lag the first series leads. `lead` is the lag of the strongest link, or 0
    where no lag stands out from chance."""

    lead: int


def acf(values: ArrayLike, max_lag: int | None = None, *, squares: bool = False) -> Correlogram:
    """From lag 1. With `squares`, of the squared departures from the mean."""
    task = "The autocorrelation"
    series = prepared(values, task, squares)
    correlations, _, limit = lagged_correlations(series, series, lag_count(series, max_lag), task)
    return _correlogram("Autocorrelation", squares, correlations[1:], limit, series, PAIRS_ONLY)


def pacf(values: ArrayLike, max_lag: int | None = None, *, squares: bool = False) -> Correlogram:
    """From lag 1: the last coefficient of a least-squares autoregression of each order."""
    task = "The partial autocorrelation"
    series = prepared(values, task, squares)
    wanted = min(lag_count(series, max_lag), MOST_REGRESSION_LAGS)
    most = usable_lags(series, wanted, task, share=0.5)
    fits = [(regress(sums)[0][-1], sums[1, 1] + lag) for lag, sums in lag_products(series, most)]
    partial, counts = np.array(fits[-2::-1]).T
    limit = NORMAL_LIMIT / np.sqrt(np.median(counts))
    name = "Partial autocorrelation"
    return _correlogram(name, squares, np.clip(partial, -1, 1), limit, series, UNBROKEN_ONLY)


def cross_correlation(
    first: ArrayLike,
    second: ArrayLike,
    max_lag: int | None = None,
    *,
    squares: bool = False,
    prewhiten: bool = False,
) -> CrossCorrelogram:
    """Of first[t] with second[t + lag]. Two pandas series are paired by their index.

    `prewhiten` replaces each series by the residuals of its own autoregression (Haugh, 1976).
    """
    task = "The cross-correlation"
    names = _names(first, second)
    pair = paired(first, second, task)
    gaps = gap_text(pair, PAIRS_ONLY)
    x, y = (_whitened(one, task) if prewhiten else one for one in pair.T)
    x, y = (prepared(one, task, squares, trim=False) for one in (x, y))
    most = lag_count(x + y, max_lag)
    ahead, _, limit = lagged_correlations(x, y, most, task)
    behind = lagged_correlations(y, x, most, task)[0]
    most = min(len(ahead), len(behind)) - 1
    values, lags = np.r_[behind[most:0:-1], ahead[: most + 1]], np.arange(-most, most + 1)

    peak = int(np.argmax(np.abs(values)))
    # The largest of many correlations must clear a limit widened for their number.
    clear = abs(values[peak]) > limit / NORMAL_LIMIT * -special.ndtri(LEVEL / 2 / len(lags))
    # Two floods that happen to fall a few steps apart can clear it alone, but not among ranks.
    ranks = pd.DataFrame({"x": x, "y": pd.Series(y).shift(-int(lags[peak]))}).dropna().rank()
    if clear and ranks.std().all():
        clear = ranks["x"].corr(ranks["y"]) * np.sign(values[peak]) > limit
    lead = int(lags[peak]) if clear else 0
    when = "at the same step"
    if lead:
        when = f"when {names[lead < 0]} leads {names[lead > 0]} by {counted(abs(lead), 'step')}"
    strongest = f"The link is strongest {when} (r = {values[peak]:.2f})."
    name = "Prewhitened cross-correlation" if prewhiten else "Cross-correlation"
    return CrossCorrelogram(
        name=name + " of squares" * squares,
        null=f"The two series{'’ squares' * squares} are uncorrelated at every lag.",
        verdict=strongest if clear else "No lag stands out from chance.",
        gaps=gaps,
        note=""
        if prewhiten
        else "Persistence and seasons smear these correlations and make the limits too narrow. "
        "Read the lead from the prewhitened ones.",
        lags=lags,
        values=values,
        limit=limit,
        lead=lead,
    )


def paired(first: ArrayLike, second: ArrayLike, task: str) -> Floats:
    """Two series as columns, from the first step that they share to the last."""
    if isinstance(first, pd.Series) and isinstance(second, pd.Series):
        frame = on_one_axis(first, second)
        first, second = frame[0].to_numpy(), frame[1].to_numpy()
    x, y = (as_series(one, task, trim=False) for one in (first, second))
    if len(x) != len(y):
        raise ModelError(f"{task} needs series of one length; got {len(x):,} and {len(y):,}.")
    shared = np.flatnonzero(np.isfinite(x + y))
    if len(shared) < 10:
        raise ModelError(
            f"{task} needs at least 10 steps where both series are observed, and there are "
            f"{len(shared)}. Choose records that overlap."
        )
    return np.column_stack([x, y])[shared[0] : shared[-1] + 1]


def on_one_axis(first: pd.Series, second: pd.Series) -> pd.DataFrame:
    """Columns 0 and 1, on a regular axis that covers both."""
    return regular(pd.concat([first, second], axis=1, keys=[0, 1], sort=True))


def prepared(values: ArrayLike, task: str, squares: bool, trim: bool = True) -> Floats:
    series = as_series(values, task, trim=trim)
    return scaled(squared_departures(series, task) if squares else series)


def lag_count(series: Floats, max_lag: int | None) -> int:
    """By default a quarter of the values, up to 36; and never over half of them."""
    count = int(np.isfinite(series).sum())
    if max_lag is None:
        return max(1, min(36, count // 4))
    return max(1, min(whole_number("The number of lags", max_lag, 1, MOST_LAGS), count // 2))


def lagged_correlations(
    x: Floats, y: Floats, max_lag: int, task: str
) -> tuple[Floats, Floats, float]:
    """Of centred x[t] with y[t + lag] from lag 0: correlations, null variances, and a 95 % limit.

    Each is a correlation over the observed pairs, shrunk by the share of the sums of squares that
    the lag pushes off the ends. Without gaps that is the usual estimator. The lags stop before
    the first with too few pairs.
    """
    has_x, has_y = np.isfinite(x) * 1.0, np.isfinite(y) * 1.0
    pairs = np.rint(lagged_sums(has_x, has_y, max_lag))
    max_lag = int(np.cumprod(pairs >= _FEWEST_PAIRS).sum()) - 1
    if max_lag < 1:
        raise too_broken(task)
    pairs = pairs[: max_lag + 1]

    def within_ends(earlier: Floats, later: Floats) -> Floats:
        head, tail = np.nancumsum(earlier)[::-1], np.nancumsum(later[::-1])[::-1]
        return np.sqrt(head * tail / (head[0] * tail[0]))[: max_lag + 1]

    spread = lagged_sums(x * x, has_y, max_lag) * lagged_sums(has_x, y * y, max_lag)
    plain = lagged_sums(x, y, max_lag) / np.sqrt(np.maximum(spread, 1e-12))
    taper = within_ends(has_x, has_y)
    correlations = np.clip(plain, -1, 1) * within_ends(x * x, y * y)
    return correlations, taper**2 / pairs, float(NORMAL_LIMIT / np.sqrt(np.median(pairs / taper)))


def _whitened(series: Floats, task: str) -> Floats:
    series = scaled(as_series(series, task, trim=False))
    wanted = max(1, min(30, int(np.isfinite(series).sum()) // 10))
    order, products = best_order(series, usable_lags(series, wanted, task, share=0.5))
    constant, *slopes = regress(products)[0]
    filtered = np.convolve(series, np.r_[1, -np.array(slopes)], mode="valid")
    return np.r_[np.full(order, np.nan), filtered - constant]


def _names(first: ArrayLike, second: ArrayLike) -> tuple[str, str]:
    one, other = getattr(first, "name", None), getattr(second, "name", None)
    if one is None or other is None or one == other:
        return "the first series", "the second series"
    return str(one), str(other)


def _correlogram(
    name: str, squares: bool, values: Floats, limit: float, series: Floats, handling: str
) -> Correlogram:
    outside, peak = int((np.abs(values) > limit).sum()), int(np.argmax(np.abs(values)))
    words = "No lag lies outside the 95 % limits."
    if outside:
        words = (
            f"Outside the 95 % limits: {outside} of {counted(len(values), 'lag')}, where chance "
            f"gives about {LEVEL * len(values):.1f}. The largest is {values[peak]:.2f}, at lag "
            f"{peak + 1}."
        )
    return Correlogram(
        name=name + " of squares" * squares,
        null=f"The {'squares' if squares else 'values'} are uncorrelated in time.",
        verdict=words,
        gaps=gap_text(series, handling),
        lags=np.arange(1, len(values) + 1),
        values=values,
        limit=float(limit),
    )
