"""A quick look at one series, by least squares alone: what a model of it would need."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Flags, Floats
from models.mean.arima import lagged_rows
from models.series import timeaxis
from models.series.behaviour import behaves_as
from models.series.least_squares import least_bic
from models.series.spread import daily_waves, has_years, is_clustered, season_of_spread
from models.series.transforms import best_power, default_offset, settle_transform

_MOST_HARMONICS = 3
_STEPS_PER_TERM = 15
_LONG_SPELL = 30


@dataclass(frozen=True, eq=False)
class Traits:
    """`shocks` are the residuals of the mean that is described, over their seasonal spread.

    `variance_harmonics` serve only a model that cannot take `variance_by`, if that is set.
    `floods` says that it behaves as daily or hourly flow does.
    """

    count: int
    skewness: float
    zero_share: float
    repeat_share: float
    spell_share: float
    transform: str
    harmonics: int
    ar: int
    ma: int
    seasonal_ma: int
    daily_harmonics: int
    variance_harmonics: int
    variance_daily_harmonics: int
    variance_by: str
    floods: bool
    clustered: bool
    asymmetric: bool
    heavy_tailed: bool
    extreme_tailed: bool
    skewed_shocks: bool
    shocks: Floats


def identify(name: str, values: Floats, index: pd.Index, step: timeaxis.Step) -> Traits:
    """Terms are chosen by BIC, with Hannan and Rissanen's stand-ins for the past shocks."""
    known = np.isfinite(values)
    valid, count = values[known], int(known.sum())
    transform = _transform(valid, step)
    series = settle_transform(name, values, transform).apply(values)
    series = (series - np.nanmean(series)) / np.nanstd(series)
    # Gaps are bridged only to serve as lags in this look. They are never scored, or fitted.
    series = np.interp(np.arange(len(series)), np.flatnonzero(known), series[known])

    most = _MOST_HARMONICS * has_years(count, step)
    waves = timeaxis.harmonics(index, step, most).T
    harmonics = _season_of_level(series, waves, timeaxis.STEPS_PER_YEAR[step]) if most else 0
    waves, hourly = waves[: 2 * harmonics], daily_waves(index, step, count)
    daily_harmonics = _daily_cycle(series, known, waves, hourly)
    cycle = np.vstack([waves, hourly[: 2 * daily_harmonics]])
    ar, ma, seasonal_ma, residuals = _arma(series, known, cycle, step == "month")
    # A few floods would set the level of each month or week of a river's spread.
    floods = step in ("hour", "day") and behaves_as(values[:, None], step, [name]) == ("flow",)
    spread = season_of_spread(residuals, values, index, step, sharp=not floods)
    shocks = spread.shocks
    z = shocks[np.isfinite(shocks)]
    z = (z - z.mean()) / z.std()
    return Traits(
        count=count,
        skewness=_skewness(valid),
        zero_share=float((valid == 0).mean()),
        repeat_share=float((values[1:] == values[:-1]).sum() / count),
        spell_share=_share_in_spells(values),
        transform=transform,
        harmonics=harmonics,
        ar=ar,
        ma=ma,
        seasonal_ma=seasonal_ma,
        daily_harmonics=daily_harmonics,
        variance_harmonics=spread.harmonics,
        variance_daily_harmonics=spread.daily_harmonics,
        variance_by=spread.by,
        floods=floods,
        clustered=is_clustered(shocks, index, step),
        asymmetric=abs(np.corrcoef(z[:-1], np.abs(z[1:]))[0, 1]) > max(0.05, 3 / len(z) ** 0.5),
        heavy_tailed=bool((z**4).mean() - 3 > max(0.5, 3 * (24 / len(z)) ** 0.5)),
        extreme_tailed=bool((z**4).mean() > 10),
        skewed_shocks=abs(_skewness(z)) > max(0.3, 3 * (6 / len(z)) ** 0.5),
        shocks=shocks,
    )


def _skewness(values: Floats) -> float:
    return float((((values - values.mean()) / values.std()) ** 3).mean())


def _share_in_spells(values: Floats) -> float:
    """The share of values that lie in a long run of one value, as when a river is dry."""
    lengths = np.bincount(np.cumsum(values[1:] != values[:-1]))
    return float(lengths[lengths >= _LONG_SPELL].sum() / np.isfinite(values).sum())


def _transform(valid: Floats, step: timeaxis.Step) -> str:
    if valid.min() < 0 or _skewness(valid) < max(0.5, 2 * (6 / len(valid)) ** 0.5):
        return "none"
    zeros = (valid == 0).mean()
    if zeros > 0.05 or (zeros and step in ("hour", "day")):
        return "log+c"
    sample = valid[:: max(len(valid) // 2000, 1)] + (default_offset(valid) if zeros else 0)
    if best_power(sample, "normality") > 0.15:
        return "boxcox"
    return "log+c" if zeros else "log"


def _season_of_level(series: Floats, waves: Floats, steps_per_year: float) -> int:
    """Judged on monthly means, because from day to day persistence can pass for the season."""
    size = max(round(steps_per_year / 12), 1)
    rows = np.vstack([series, waves])[:, : len(series) // size * size]
    level, *cycle = rows.reshape(len(rows), -1, size).mean(axis=2)
    design = np.vstack([np.ones(len(level)), np.append(0, level[:-1]), *cycle])
    subsets = [range(n) for n in range(2, len(design) + 1, 2)]
    return least_bic(level, design, np.arange(len(level)) > 0, subsets)[0]


def _daily_cycle(series: Floats, known: Flags, annual: Floats, daily: Floats) -> int:
    if not len(daily):
        return 0
    recent = np.nan_to_num(lagged_rows(series, np.arange(1, 3)))
    design = np.vstack([np.ones(len(series)), recent, annual, daily])
    subsets = [range(n) for n in range(len(design) - len(daily), len(design) + 1, 2)]
    return least_bic(series, design, known & (np.arange(len(series)) > 1), subsets)[0]


def _arma(
    series: Floats, known: Flags, waves: Floats, monthly: bool
) -> tuple[int, int, int, Floats]:
    count = int(known.sum())
    room = max(count // _STEPS_PER_TERM, 1)
    long_order = min(26 if monthly else 15, max(count // 8, 1))
    past = np.nan_to_num(lagged_rows(series, np.arange(1, long_order + 1)))
    long = np.vstack([np.ones(len(series)), waves, past])
    shocks = least_bic(series, long, known, [range(len(long))])[1]

    most_ar, most_ma = min(4, room, long_order), 3 if count >= 100 else 0
    yearly = [12] * (monthly and count >= 120)
    stand_ins = lagged_rows(np.nan_to_num(shocks), np.array([*range(1, most_ma + 1), *yearly], int))
    design = np.vstack([long[: 1 + len(waves) + most_ar], np.nan_to_num(stand_ins)])
    first_ar = 1 + len(waves)
    first_ma = first_ar + most_ar
    every = itertools.product(range(most_ar + 1), range(most_ma + 1), range(len(yearly) + 1))
    orders = [(p, q, s) for p, q, s in every if p + q <= 4 and min(p, q) <= 1]
    subsets = [
        [*range(first_ar + p), *range(first_ma, first_ma + q), *[len(design) - 1] * s]
        for p, q, s in orders
    ]
    chosen, residuals = least_bic(
        series, design, known & (np.arange(len(series)) >= most_ar), subsets
    )
    return (*orders[chosen], residuals)
