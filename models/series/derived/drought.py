"""Standardised drought indices: of rain (SPI), of streamflow (SSI) and of a water balance (SPEI).

Written here because they are a few lines on SciPy, and must stay finite in months that are always
dry and beyond the bounds of a fitted law.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Floats
from models.errors import ModelError
from models.series.derived.aggregation import aggregate
from models.series.derived.steps import running_sum
from models.series.periods import MONTH_NAMES, step_within_year, within

LIMIT = 3.09
MIN_YEARS, USUAL_YEARS = 10, 30
MIN_WET_TOTALS = 4

# The probability of each total, under a law fitted to a sample.
Law = Callable[[Floats, Floats], Floats]


def spi(
    rain: pd.Series,
    scale: int = 3,
    start: str | None = None,
    end: str | None = None,
    zeros: str = "classic",
    max_missing: float = 0.0,
) -> pd.Series:
    """The monthly SPI of totals over `scale` months, calibrated from `start` to `end`.

    A rainless total gets the probability of no rain where `zeros` is "classic", and half of it
    where "centred". Finer data are first summed to months, as `aggregate` does with `max_missing`.
    """
    _check_amounts(rain, "SPI", "rain")
    totals = _totals(rain, "SPI", "sum", scale, max_missing)
    return _index(totals, "SPI", scale, start, end, _with_zeros(_gamma, zeros))


def ssi(
    flow: pd.Series,
    scale: int = 1,
    start: str | None = None,
    end: str | None = None,
    zeros: str = "classic",
    max_missing: float = 0.0,
    law: str = "gamma",
) -> pd.Series:
    """As `spi`, of monthly mean flows. `law` is "gamma" or "log-logistic"."""
    if law not in LAWS:
        raise ModelError(f"law must be {' or '.join(LAWS)}; got {law!r}.")
    _check_amounts(flow, "SSI", "flow")
    totals = _totals(flow, "SSI", "mean", scale, max_missing)
    return _index(totals, "SSI", scale, start, end, _with_zeros(LAWS[law], zeros))


def spei(
    water: pd.DataFrame,
    scale: int = 3,
    start: str | None = None,
    end: str | None = None,
    max_missing: float = 0.0,
) -> pd.Series:
    """As `spi`, under a log-logistic law. `water` holds rain and then potential evaporation, in
    one unit; or their difference alone."""
    if water.shape[1] > 1:
        _check_amounts(water.iloc[:, 0], "SPEI", "rain")
    totals = _totals(_balance(water), "SPEI", "sum", scale, max_missing)
    return _index(totals, "SPEI", scale, start, end, partial(_or_ranks, _log_logistic))


def calibration(
    source: pd.Series | pd.DataFrame,
    scale: int,
    start: str | None,
    end: str | None,
    max_missing: float,
) -> pd.DatetimeIndex:
    """The months whose totals any of the indices would fit its laws to."""
    totals = _totals(_balance(pd.DataFrame(source)), "index", "sum", scale, max_missing).dropna()
    return totals.index[within(totals.index, start, end)]


def _balance(water: pd.DataFrame) -> pd.Series:
    balance = water.iloc[:, 0] - water.iloc[:, 1:].sum(axis=1, skipna=False)
    return balance.rename(" less ".join(map(str, water.columns)))


def _check_amounts(series: pd.Series, index: str, what: str) -> None:
    if (series < 0).any():
        raise ModelError(
            f"“{series.name}” has {int((series < 0).sum()):,} negative values, and the {index} "
            f"needs amounts of {what}. Choose a {what} series, or check for missing-value codes."
        )


def _totals(
    series: pd.Series, index: str, statistic: str, scale: int, max_missing: float
) -> pd.Series:
    if step_within_year(series.index, f"The {index}") != "month":
        series = aggregate(series, "month", statistic, max_missing)
    return running_sum(series, scale)


def _index(
    totals: pd.Series, index: str, scale: int, start: str | None, end: str | None, law: Law
) -> pd.Series:
    values, calibrating = totals.to_numpy(), within(totals.index, start, end)
    probability = np.full(len(values), np.nan)
    for month, name in enumerate(MONTH_NAMES, start=1):
        chosen = (totals.index.month == month) & ~np.isnan(values)
        if not chosen.any():
            continue
        sample = values[chosen & calibrating]
        if len(sample) < MIN_YEARS:
            raise ModelError(
                f"The {index} needs at least {MIN_YEARS} years to calibrate on ({USUAL_YEARS} are "
                f"usual), and “{totals.name}” has {len(sample)} complete {scale}-month totals "
                f"ending in {name}. Use a longer record or calibration period."
            )
        probability[chosen] = law(values[chosen], sample)
    standardised = np.clip(special.ndtri(probability), -LIMIT, LIMIT)
    return pd.Series(standardised, totals.index, name=totals.name)


def _with_zeros(law: Law, zeros: str) -> Law:
    if zeros not in ("classic", "centred"):
        raise ModelError(f"zeros must be classic or centred; got {zeros!r}.")

    def probability(totals: Floats, sample: Floats) -> Floats:
        wet = sample[sample > 0]
        if not _varies(wet):
            return _ranks(totals, sample)
        dry = 1 - len(wet) / len(sample)
        none = dry / 2 if zeros == "centred" else dry
        return np.where(totals == 0, none, dry + (1 - dry) * law(totals, wet))

    return probability


def _or_ranks(law: Law, totals: Floats, sample: Floats) -> Floats:
    return (law if _varies(sample) else _ranks)(totals, sample)


def _varies(sample: Floats) -> bool:
    return len(sample) >= MIN_WET_TOTALS and bool(sample.std() > 1e-6 * abs(sample.mean()))


def _ranks(totals: Floats, sample: Floats) -> Floats:
    """Where no law can be fitted. Mid-ranks give 0 to a month that is always dry."""
    ordered = np.sort(sample)
    ranks = np.searchsorted(ordered, totals) + np.searchsorted(ordered, totals, "right")
    return (ranks + 1) / (2 * (len(sample) + 1))


def _gamma(totals: Floats, sample: Floats) -> Floats:
    from scipy import stats

    shape, _, size = stats.gamma.fit(sample, floc=0)
    return special.gammainc(shape, totals / size)


def _log_logistic(totals: Floats, sample: Floats) -> Floats:
    """By unbiased L-moments, in Hosking's form, which also takes a skew to the left."""
    from scipy import stats

    mean, spread, skew = stats.lmoment(sample, [1, 2, 3])
    if abs(skew) > 1 - 1e-9:
        return _ranks(totals, sample)
    shape = -skew if abs(skew) > 1e-6 else 1e-6
    size = spread * np.sinc(shape)
    centre = mean - size * (1 - 1 / np.sinc(shape)) / shape
    inside = np.maximum(1 - shape * (totals - centre) / size, 1e-300)
    return special.expit(-np.log(inside) / shape)


LAWS: dict[str, Law] = {"gamma": _gamma, "log-logistic": _log_logistic}
