"""The mapping of whole records: the climate's map, and what a map of single values cannot mend.

Where the free run falls short, its series are first turned into normal scores. A slow swing is
added to those whose years are too much alike, and several are mixed until they are correlated as
the observed scores are.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Floats
from models.registry import family_of
from models.series.timeaxis import STEPS_PER_YEAR
from models.simulation import Process
from models.simulation.noise import generator_of
from models.synthesis.climate import Season, SeriesMap, free_run
from models.synthesis.swings import Swings
from models.synthesis.years import Years

_FEWEST_YEARS = 8
# A swing is added only if no more than this share of records vary as much as the observed years.
# Most records of a skewed series vary less than the usual, and swinging those loses their floods.
_RARELY = 0.1
# The sizes of swing that are tried, beside normal scores of unit spread, and on how many steps.
_SIZES, _TRIAL_STEPS = (0.2, 0.5, 1.0), 150_000
# Series are mixed only if a correlation is off by more than this.
_LINK_ERROR = 0.03
_SWING_STREAM = 2


@dataclass(frozen=True, eq=False)
class RecordMap:
    """Each series' `scores` are None where it needs neither a swing nor `mixing`."""

    process: Process
    scores: list[SeriesMap | None]
    swings: Swings
    sizes: Floats
    mixing: Floats | None
    climate: list[SeriesMap]

    def __call__(self, values: Floats, generator: np.random.Generator) -> Floats:
        """(records, steps, k), from the fit's first date."""
        count, steps, _ = values.shape
        season = Season.of(self.process.dates(0, steps), self.process.fit.step)
        values = _each(self.scores, values, season)
        if self.sizes.any():
            values += self.sizes * self.swings.draw(count, steps, generator)
        return _each(self.climate, values if self.mixing is None else values @ self.mixing, season)


def record_map(process: Process, shocks: str, steps: int) -> RecordMap:
    """From a free run of about so many steps."""
    run, target, spec = free_run(process, shocks, steps), _Target(process), process.fit.spec
    observed, season, every = target.observed, target.season, range(run.shape[2])
    climate = [target.map(run[..., i], i) for i in every]
    mapped, swings = _each(climate, run, season), Swings.like(target.yearly.T, target.year)
    alike = [target.too_alike(mapped[..., i], i) for i in every]
    # What one series does to another that it drives is the model's own affair.
    mixable = len(every) > 1 and not family_of(spec).driving(spec)
    error = np.abs(_correlation(mapped + 0 * observed) - _correlation(observed)).max()
    mixed = mixable and (any(alike) or error > _LINK_ERROR)
    scores = [target.scores(run[..., i]) if mixed or alike[i] else None for i in every]
    run, sizes, mixing = _each(scores, run, season), np.zeros(len(every)), None
    if any(alike):
        drawn = swings.draw(len(run), len(observed), generator_of(0, _SWING_STREAM))
        sizes[alike] = [target.swing(run[..., i], drawn[..., i], i) for i in every if alike[i]]
        run += sizes * drawn
    if mixed:
        wanted = _correlation(
            _each([target.scores(one[None]) for one in observed.T], observed[None], season)
        )
        spreads = run.std(axis=(0, 1))[:, None]
        mixing = _power(_correlation(run), -0.5) @ _power(wanted, 0.5) / spreads
        run = run @ mixing
    climate = [target.map(run[..., i], i) if scores[i] else climate[i] for i in every]
    return RecordMap(process, scores, swings, sizes, mixing, climate)


class _Target:
    """The calibrated steps. Each `run` is one series' (records, steps), on their dates."""

    def __init__(self, process: Process) -> None:
        step, self.observed = process.fit.step, process.fit.values[process.calibrated]
        length, self.year = len(self.observed), STEPS_PER_YEAR.get(step, 1)
        self.season, self.years = Season.of(process.dates(0, length), step), Years.of(length, step)
        self.yearly, self.few = self.years.means(self.observed.T), -(-_TRIAL_STEPS // length)

    def map(self, run: Floats, i: int) -> SeriesMap:
        return SeriesMap.between(run, self.observed[:, i], self.season, self.year)

    def scores(self, run: Floats) -> SeriesMap:
        """On to values that fill the normal law evenly in every month."""
        known = np.isfinite(run[0])
        places = pd.Series(known).groupby(self.season.month)
        normal = special.ndtri((places.cumsum() - 0.5) / places.transform("sum")).where(known)
        return SeriesMap.between(run[: self.few], normal.to_numpy(), self.season, self.year)

    def too_alike(self, mapped: Floats, i: int) -> bool:
        if self.year == 1 or np.isfinite(self.yearly[i]).sum() < _FEWEST_YEARS:
            return False
        return bool(np.mean(self._variances(mapped, i) >= np.nanvar(self.yearly[i])) <= _RARELY)

    def swing(self, run: Floats, drawn: Floats, i: int) -> float:
        """The size that gives the mapped years the observed variance."""
        sizes, found = np.array([0, *_SIZES]), []
        for size in sizes:
            swung = run[: self.few] + size * drawn[: self.few]
            found.append(self._variances(self.map(swung, i)(swung, self.season), i).mean())
        rising = np.maximum.accumulate(found)
        return float(np.sqrt(np.interp(np.nanvar(self.yearly[i]), rising, sizes**2)))

    def _variances(self, mapped: Floats, i: int) -> Floats:
        return np.nanvar(self.years.means(mapped + 0 * self.observed[:, i]), axis=1)


def _each(maps: Sequence[SeriesMap | None], values: Floats, season: Season) -> Floats:
    columns = zip(maps, np.moveaxis(values, -1, 0), strict=True)
    return np.stack([one(own, season) + 0 * own if one else own for one, own in columns], axis=-1)


def _correlation(values: Floats) -> Floats:
    table = pd.DataFrame(values.reshape(-1, values.shape[-1]))
    return np.where(np.eye(table.shape[1]), 1, table.corr().fillna(0))


def _power(correlation: Floats, power: float) -> Floats:
    """The symmetric one, which leaves each series as near to itself as can be."""
    values, vectors = np.linalg.eigh(correlation)
    return vectors * np.maximum(values, 1e-4) ** power @ vectors.T
