"""The map that carries a model's own climate on to the observed one.

A one-step likelihood does not pin down what a model does when it runs freely. So one long free run
is set against the calibrated steps, season by season and then over the whole year. The map is then
fixed: it knows nothing of the values it is given, and leaves each record its own statistics.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Flags, Floats, Ints
from models.series import timeaxis
from models.simulation import Process
from models.simulation.noise import generator_of
from models.simulation.process import LONGEST_WARM_UP
from models.synthesis.quantile_map import QuantileMap

RUN_STEPS = 100_000
_BATCH_CELLS, _MOST_RECORDS = 2_000_000, 300
_MONTHS = 12
# A season seen in fewer years than this has no distribution of its own.
_FEWEST_YEARS = 5
# Fading one month into the next blurs the season, and a second pass sharpens it again.
_PASSES = 2
_RUN_STREAM = 1


@dataclass(frozen=True, eq=False)
class Season:
    """Each step lies between the middles of two months: `before`, and `onward` of the way on."""

    before: Ints
    onward: Floats

    @classmethod
    def of(cls, index: pd.Index, step: timeaxis.Step) -> "Season":
        place = np.zeros(len(index))
        if step == "month":
            place += pd.DatetimeIndex(index).month.to_numpy() - 1
        elif step in timeaxis.STEPS_PER_YEAR and step != "year":
            sine, cosine = timeaxis.harmonics(index, step, 1).T
            place = np.arctan2(sine, cosine) / (2 * np.pi) * _MONTHS - 0.5
        return cls(np.floor(place).astype(np.int64) % _MONTHS, place % 1)

    @property
    def month(self) -> Ints:
        return (self.before + (self.onward >= 0.5)) % _MONTHS

    def shares(self) -> Iterator[tuple[Flags, Floats]]:
        """For each month, the steps that it bears on, and how much."""
        for month in range(_MONTHS):
            share = (self.before == month) * (1 - self.onward)
            share += (self.before == (month - 1) % _MONTHS) * self.onward
            yield share > 0, share[share > 0]


@dataclass(frozen=True, eq=False)
class SeriesMap:
    """`trace` is the least value that the model draws above 0, if it draws 0 and nothing below.
    What is mapped below `least` is dry."""

    trace: float
    passes: tuple[tuple[QuantileMap, ...], ...]  # each has a map for every month
    overall: QuantileMap
    least: float

    @classmethod
    def between(cls, run: Floats, observed: Floats, season: Season, year: float) -> "SeriesMap":
        """`run` is (records, steps), on the dates of `observed`. `year` is in steps."""
        known, month = np.isfinite(observed), season.month
        trace = float(run[run > 0].min()) if np.nanmin(run) == 0 < np.nanmax(run) else 0.0
        run, passes = _ranked(run, trace), []
        if np.bincount(month[known], minlength=_MONTHS).min() >= 0.9 * _FEWEST_YEARS * year / 12:
            rows = [known & (month == one) for one in range(_MONTHS)]
            for _ in range(_PASSES):
                passes.append(tuple(QuantileMap.between(run[:, r], observed[r]) for r in rows))
                run = _by_season(run, passes[-1], season)
        seen = observed[known]
        least = seen[seen > 0].min() / 2 if seen.min() == 0 < seen.max() else -np.inf
        return cls(trace, tuple(passes), QuantileMap.between(run[:, known], seen), float(least))

    def __call__(self, values: Floats, season: Season) -> Floats:
        values = _ranked(values, self.trace)
        for monthly in self.passes:
            values = _by_season(values, monthly, season)
        mapped = self.overall(values)
        return np.where(mapped < self.least, 0, mapped)


@dataclass(frozen=True, eq=False)
class ClimateMap:
    step: timeaxis.Step
    maps: tuple[SeriesMap, ...]

    def __call__(self, values: Floats, index: pd.Index) -> Floats:
        """(paths, steps, k) from `Process.in_file_units`, on the consecutive dates `index`."""
        season = Season.of(index, self.step)
        return np.stack([one(values[:, :, i], season) for i, one in enumerate(self.maps)], axis=-1)


def climate_map(process: Process, shocks: str = "law", steps: int = RUN_STEPS) -> ClimateMap:
    """From a free run of about so many steps. Nothing is taken from held-out steps."""
    step, observed = process.fit.step, process.fit.values[process.calibrated]
    run, year = free_run(process, shocks, steps), timeaxis.STEPS_PER_YEAR.get(step, 1)
    season = Season.of(process.dates(0, len(observed)), step)
    maps = (SeriesMap.between(run[:, :, i], own, season, year) for i, own in enumerate(observed.T))
    return ClimateMap(step, tuple(maps))


def free_run(process: Process, shocks: str, steps: int) -> Floats:
    """Records on the calibrated dates, of about so many steps in all. No seed bears on them."""
    length, generator = int(process.calibrated.sum()), generator_of(0, _RUN_STREAM)
    sizes = batches(process, length, min(-(-steps // length), _MOST_RECORDS))
    drawn = (process.records(length, size, generator, shocks).levels for size in sizes)
    return np.concatenate([process.in_file_units(levels) for levels in drawn])


def batches(process: Process, steps: int, count: int) -> list[int]:
    """How many of `count` records to draw at a time, to bound the memory."""
    most = max(_BATCH_CELLS // ((steps + LONGEST_WARM_UP) * process.cells.count), 1)
    return [min(most, count - first) for first in range(0, count, most)]


def _ranked(values: Floats, trace: float) -> Floats:
    """Zeros are put in order below 0, so that a model with too many can lose some: first those
    soonest after a wet step, and among them those after the wettest."""
    if not trace:
        return values
    steps = np.arange(values.shape[1])
    last_wet = np.maximum.accumulate(np.where(values > 0, steps, -RUN_STEPS), axis=1)
    last = np.take_along_axis(values, np.maximum(last_wet, 0), axis=1)
    dryness = steps - last_wet + 1 / (1 + np.log1p(last / trace))
    return np.where(values > 0, values, -trace * dryness)


def _by_season(values: Floats, monthly: tuple[QuantileMap, ...], season: Season) -> Floats:
    """Each month's map fades into the next, so that a hydrograph has no jump."""
    mapped = np.zeros(values.shape)
    for one, (rows, share) in zip(monthly, season.shares(), strict=True):
        mapped[:, rows] += share * one(values[:, rows])
    return mapped
