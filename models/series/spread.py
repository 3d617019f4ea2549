"""The shape of the season in a series' spread, and whether shocks cluster beyond any such shape."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Flags, Floats, Ints
from models.mean.arima import lagged_rows
from models.series import cycles, timeaxis
from models.series.least_squares import least_bic

MOST_DAILY_HARMONICS = 6
_MOST_HARMONICS = 2
_FEWEST_DAYS, _FEWEST_YEARS, _FEWEST_MOVES = 7, 2, 8


@dataclass(frozen=True, eq=False)
class Spread:
    """`by` is a month or a week where that beats the `harmonics`. `shocks` have the season out."""

    harmonics: int
    daily_harmonics: int
    by: str
    shocks: Floats


def has_years(count: int, step: timeaxis.Step) -> bool:
    """Whether so many values can show an annual season."""
    return step not in ("year", "step") and count >= _FEWEST_YEARS * timeaxis.STEPS_PER_YEAR[step]


def daily_waves(index: pd.Index, step: timeaxis.Step, count: int) -> Floats:
    """(n, T): the daily harmonics that so many values can show."""
    usable = step == "hour" and count >= 24 * _FEWEST_DAYS
    return cycles.daily_harmonics(index, step, MOST_DAILY_HARMONICS * usable).T


def season_of_spread(
    residuals: Floats, values: Floats, index: pd.Index, step: timeaxis.Step, sharp: bool = True
) -> Spread:
    """Without `sharp`, only harmonics are tried."""
    count = int(np.isfinite(values).sum())
    daily, by_hour = _smooth(residuals, daily_waves(index, step, count))
    if daily:
        residuals = residuals / by_hour
    annual = has_years(count, step)
    waves = timeaxis.harmonics(index, step, _MOST_HARMONICS * annual).T
    harmonics, spread = _smooth(residuals, waves)
    by, size, known = "none", np.abs(residuals), np.isfinite(residuals)
    if annual and sharp:
        years = np.asarray(pd.DatetimeIndex(index).year)[known]
        moves = (np.diff(values, prepend=np.nan) != 0)[known]
        best = _loss(size[known], spread[known])
        for name in filter(lambda one: cycles.resolves(step, one), ("month", "week")):
            parts = cycles.part_of_year(index, step, name)
            if not _can_carry(parts[known], moves, len(cycles.PARTS[name])):
                continue
            loss = _loss(size[known], _from_other_years(size[known], parts[known], years))
            # A small charge spares a long table of levels where it would gain next to nothing.
            if loss + len(cycles.PARTS[name]) ** 0.5 < best:
                by, best = name, loss
                spread = (np.bincount(parts[known], size[known]) / np.bincount(parts[known]))[parts]
    return Spread(harmonics, daily, by, residuals / spread)


def is_clustered(shocks: Floats, index: pd.Index, step: timeaxis.Step) -> bool:
    """Whether a shock that is large for its date tends to follow another.

    Each size is measured against the same date of other years, so no season, however sharp, can
    pass for clustering. One flood can hide it in the squares, so absolute values are tested too.
    """
    known = np.isfinite(shocks)
    z = shocks[known] - shocks[known].mean()
    dates = _same_dates(index[known], step)
    counts = np.bincount(dates)
    free = len(z) - len(counts) + 1
    lags = np.arange(1, min(max(len(z) // 60, 1), 10) + 1)
    for size, level in ((z**2, 0.04), (np.abs(z), 0.01)):
        centred = size - (np.bincount(dates, size) / counts)[dates]
        acf = np.array([centred[lag:] @ centred[:-lag] for lag in lags]) / (centred @ centred)
        if special.chdtrc(len(lags), free * acf @ acf) < level and acf.sum() > 0:
            return True
    return False


def _smooth(residuals: Floats, waves: Floats) -> tuple[int, Floats]:
    """The harmonics that the residuals' size needs beyond its own recent past, and their curve."""
    known, size = np.isfinite(residuals), np.abs(residuals)
    recent = np.nan_to_num(lagged_rows(size, np.arange(1, 3)), nan=float(np.nanmean(size)))
    design = np.vstack([np.ones(len(size)), recent, waves])
    count = least_bic(size, design, known, [range(n) for n in range(3, len(design) + 1, 2)])[0]
    left = least_bic(size, design, known, [[0, *range(3, 3 + 2 * count)]])[1]
    return count, np.maximum(size - left, 0.2 * np.nanmean(size))


def _can_carry(parts: Ints, moves: Flags, count: int) -> bool:
    """A part of the year in which one value nearly always repeats would get no variance at all."""
    moved = np.bincount(parts, moves, count)
    return bool((moved >= np.maximum(_FEWEST_MOVES, 0.05 * np.bincount(parts, None, count))).all())


def _from_other_years(size: Floats, parts: Ints, years: Ints) -> Floats:
    """The mean size in each step's part of the year, without the step's own year."""
    cells = parts * (np.ptp(years) + 1) + years - years.min()
    total = np.bincount(parts, size)[parts] - np.bincount(cells, size)[cells]
    return total / (np.bincount(parts)[parts] - np.bincount(cells)[cells])


def _loss(size: Floats, spread: Floats) -> float:
    """Minus Laplace's log-likelihood, which one flood sways less than the normal law's."""
    return float(np.sum(np.log(spread) + size / spread))


def _same_dates(index: pd.Index, step: timeaxis.Step) -> Ints:
    """A number for each place in the calendar, of the finest kind that the record repeats."""
    if step in ("year", "step"):
        return np.zeros(len(index), dtype=np.int64)
    dates = pd.DatetimeIndex(index)
    places = np.asarray(dates.hour) * (step == "hour")
    if has_years(len(index), step):
        if step in ("hour", "day"):
            places = places + 24 * np.asarray(32 * dates.month + dates.day)
        else:
            places = cycles.part_of_year(index, step, step)
    return np.unique(places, return_inverse=True)[1]
