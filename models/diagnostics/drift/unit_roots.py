"""Unit-root and stationarity tests: ADF, Phillips-Perron and KPSS.

The statistics equal arch's, and the p-values are arch's. They are computed here because arch
refuses gaps, and from sums of products, which keeps the lag search quick on long records.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Floats
from models.diagnostics.correlograms import PAIRS_ONLY, UNBROKEN_ONLY
from models.diagnostics.drift.wandering import wandering_statistics
from models.diagnostics.findings import (
    Finding,
    Outcome,
    as_series,
    counted,
    gap_text,
    hedged_verdict,
    scaled,
    verdict,
)
from models.diagnostics.lags import (
    automatic_bandwidth,
    best_order,
    lag_products,
    long_run_variance,
    regress,
    usable_lags,
)
from models.errors import ModelError

FEWEST_VALUES = 15
# Up to this many steps, a rejection by ADF is checked by resampling.
_SHORT_RECORD = 250


@dataclass(frozen=True, kw_only=True, eq=False)
class Stationarity(Finding):
    """ADF, Phillips-Perron and KPSS about a level, then about a trend, and what they add up to."""

    tests: tuple[Outcome, ...]


def stationarity(values: ArrayLike) -> Stationarity:
    series = as_series(values, "A stationarity test", FEWEST_VALUES)
    level, trend = (
        [test(series, trend=sloping) for test in (adf, phillips_perron, kpss)]
        for sloping in (False, True)
    )
    said = [
        (dickey.firm, perron.rejected, not score.rejected)
        for dickey, perron, score in (level, trend)
    ]
    if all(said[0]):
        words = "All three tests point to a series that is stationary about a constant level."
    elif all(said[1]):
        words = "All three tests point to a series that is stationary about a linear trend."
    elif not any(said[0]):
        words = "All three tests point to a level that wanders. Consider differencing."
    elif all(said[0][:2]):
        words = (
            "There is no unit root, yet KPSS rejects a constant level: a sign of slow swings, "
            "a shift or long memory."
        )
    else:
        words = "The tests disagree, so this record does not settle whether it is stationary."
    return Stationarity(
        name="Stationarity",
        null="ADF and Phillips-Perron assume a unit root; KPSS assumes the opposite, stationarity.",
        verdict=words,
        gaps=gap_text(series, "no difference or lag is taken across a gap"),
        note="These tests look at the level only. A seasonal cycle or a changing variance passes.",
        tests=(*level, *trend),
    )


def adf(values: ArrayLike, *, trend: bool = False) -> Outcome:
    """The augmented Dickey-Fuller test, with the number of lagged changes chosen by AIC."""
    task = "The ADF test"
    series, changes, columns = _dickey_fuller(values, trend, task)
    most = usable_lags(changes, _schwert_lags(series), task, share=0.5)
    lags, products = best_order(changes, most, *columns)
    coefficients, error, _ = _slope_on_level(products, task)
    found = _unit_root("ADF", coefficients[1] / error, trend, lags, gap_text(series, UNBROKEN_ONLY))
    if not found.rejected or len(series) > _SHORT_RECORD:
        return found
    copies = wandering_statistics(changes, most, trend)
    resampled = float(1 + (copies <= found.statistic).sum()) / (1 + len(copies))
    words = hedged_verdict(found.p_value, resampled, *_words(trend), "the record's shortness")
    return replace(found, verdict=words)


def phillips_perron(values: ArrayLike, *, trend: bool = False) -> Outcome:
    """The Z-tau statistic, with a Newey-West variance."""
    task = "The Phillips-Perron test"
    series, changes, columns = _dickey_fuller(values, trend, task)
    usable_lags(changes, 1, task)
    _, products = next(lag_products(changes, 0, *columns))
    coefficients, error, spread = _slope_on_level(products, task)
    residuals = changes - coefficients[0] - coefficients[1:] @ np.array(columns)
    count = products[1, 1]
    lags = min(_schwert_lags(series), int(count) - 1)
    short, long = long_run_variance(residuals, 0), long_run_variance(residuals, lags)
    statistic = np.sqrt(short / long) * coefficients[1] / error
    statistic -= (long - short) / (2 * np.sqrt(long)) * count * error / spread
    return _unit_root("Phillips-Perron", statistic, trend, lags, gap_text(series, PAIRS_ONLY))


def kpss(values: ArrayLike, *, trend: bool = False) -> Outcome:
    """The test of Kwiatkowski, Phillips, Schmidt and Shin, whose null is stationarity."""
    from arch.unitroot.unitroot import kpss_crit

    task = "The KPSS test"
    series = scaled(as_series(values, task, FEWEST_VALUES))
    known, time = np.isfinite(series), np.linspace(-1, 1, len(series))
    residuals = series - np.polyval(np.polyfit(time[known], series[known], int(trend)), time)
    if np.nanstd(residuals) < 1e-9:
        raise _no_noise(task)
    lags = automatic_bandwidth(residuals)
    sums = np.cumsum(residuals[known])
    statistic = float(sums @ sums / len(sums) ** 2 / long_run_variance(residuals, lags))
    p_value = float(kpss_crit(statistic, "ct" if trend else "c")[0])
    about = _about(trend)
    return Outcome(
        name=f"KPSS, {'trend' if trend else 'level'}",
        null=f"The series is stationary {about}.",
        verdict=verdict(
            p_value,
            f"Not stationary {about}, or else very persistent: this test cannot tell which",
            f"No evidence against stationarity {about}",
        ),
        gaps=gap_text(series, PAIRS_ONLY),
        statistic=statistic,
        p_value=p_value,
        detail=counted(lags, "lag"),
    )


def _dickey_fuller(
    values: ArrayLike, trend: bool, task: str
) -> tuple[Floats, Floats, list[Floats]]:
    """The series, its changes, and what explains them: the level before, and perhaps time."""
    series = scaled(as_series(values, task, FEWEST_VALUES))
    time = [np.linspace(-1, 1, len(series) - 1)] if trend else []
    return series, np.diff(series), [series[:-1], *time]


def _slope_on_level(products: Floats, task: str) -> tuple[Floats, float, float]:
    """The coefficients, the standard error of the level's, and the residuals' spread."""
    coefficients, residual, inverse = regress(products)
    if residual <= 1e-10 * products[0, 0] or not products[0, 0]:
        raise _no_noise(task)
    spread = np.sqrt(residual / (products[1, 1] - len(coefficients)))
    return coefficients, float(spread * np.sqrt(inverse[1, 1])), float(spread)


def _unit_root(name: str, statistic: float, trend: bool, lags: int, gaps: str) -> Outcome:
    from arch.unitroot.unitroot import mackinnonp

    p_value = float(mackinnonp(float(statistic), "ct" if trend else "c"))
    return Outcome(
        name=f"{name}, {'trend' if trend else 'level'}",
        null="The series has a unit root: it wanders, with no level or trend to return to.",
        verdict=verdict(p_value, *_words(trend)),
        gaps=gaps,
        statistic=float(statistic),
        p_value=p_value,
        detail=counted(lags, "lag"),
    )


def _words(trend: bool) -> tuple[str, str]:
    return f"No unit root: the series varies {_about(trend)}", "A unit root cannot be ruled out"


def _schwert_lags(series: Floats) -> int:
    return int(np.ceil(12 * (np.isfinite(series).sum() / 100) ** 0.25))


def _about(trend: bool) -> str:
    return "about a linear trend" if trend else "about a constant level"


def _no_noise(task: str) -> ModelError:
    return ModelError(
        f"{task} needs a series with a random part, and this one follows an exact line, curve or "
        "cycle. Test the data or the residuals instead."
    )
