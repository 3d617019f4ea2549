"""What is done to a series before looking for changes: transform, season and candidate dates."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Floats
from models.change.evidence import FLAT, Points, segment_evidence
from models.change.recursion import best_cut, log_arrangements
from models.diagnostics.distribution import skewness_and_kurtosis
from models.errors import ModelError
from models.series import timeaxis
from models.series.transforms import settle_transform

MOST_DATES = 1000
FEWEST_VALUES = 12
_HARMONICS = 4
_SEASON_LEVEL = 0.01
# Of the other steps' variance, what a dry step is taken to hide.
_UNSEEN_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class Prepared:
    """A series ready for the search. `spread` is its seasonal spread, 1 on average.

    `dry` marks the steps at its lowest value, if several are.
    """

    values: pd.Series
    spread: Floats
    step: timeaxis.Step
    label: str
    seasonal: bool
    notes: tuple[str, ...]
    dry: pd.Series

    @property
    def known(self) -> Floats:
        return self.values.dropna().to_numpy()

    def points(self, most_dates: int = MOST_DATES) -> Points:
        steps, known = np.flatnonzero(self.values.notna()), self.known
        edges = np.append(np.arange(0, len(steps), -(-len(steps) // most_dates)), len(steps))
        values, spread = (known - known.mean()) / known.std(), self.spread[steps]
        dry = self.dry.to_numpy()[steps]
        # Only where dry spells come and go can one of them be a chance run.
        spells = np.count_nonzero(np.diff(dry * 1, prepend=0) > 0)
        hidden = (1 - 1 / spells) * np.var((values / spread)[~dry]) if spells > 1 else 0.0
        return Points(steps, values, spread, edges, _UNSEEN_SHARE * hidden * dry)


def transformed(series: pd.Series, kind: str) -> Prepared:
    """ "auto" takes the square root or the log of a skewed series that is never negative."""
    name, values = str(series.name), series.to_numpy()
    known = values[np.isfinite(values)]
    notes: tuple[str, ...] = ()
    if kind == "auto":
        kind = "none"
        if known.min() >= 0 and skewness_and_kurtosis(known)[0] > 1:
            kinds = ("sqrt", "log" if known.min() > 0 else "log+c")
            shaped = [settle_transform(name, known, one).apply(known) for one in kinds]
            kind = kinds[int(np.argmin([abs(skewness_and_kurtosis(one)[0]) for one in shaped]))]
            scale = "square-root" if kind == "sqrt" else "log"
            notes = (f"The values are skewed, so the search runs on the {scale} scale.",)
    transform = settle_transform(name, values, kind)
    shaped_series = pd.Series(transform.apply(values), series.index, name=name)
    step = timeaxis.step_of(series.index)
    lowest = series == known.min()
    dry, label = lowest & (lowest.sum() > 2), transform.describe(name)
    return Prepared(shaped_series, np.ones(len(values)), step, label, False, notes, dry)


def without_season(prepared: Prepared) -> Prepared:
    """Less its annual cycle of mean and spread, each only where the record shows one."""
    per_year = timeaxis.STEPS_PER_YEAR.get(prepared.step, 1)
    if per_year == 1:
        return prepared
    if len(prepared.values) < 1.95 * per_year:
        note = "The record is under two years long, so a change cannot be told from the season."
        return replace(prepared, notes=(*prepared.notes, note))
    mean_cycle, residuals = _cycle(prepared)
    if (
        mean_cycle is not None
        and (prepared.values - mean_cycle).std() < 1e-9 * prepared.known.std()
    ):
        raise ModelError(
            f"“{prepared.values.name}” repeats exactly every year, so nothing in it can change. "
            "Choose a measured series."
        )
    noisy = np.abs(residuals).std() > 1e-9 * prepared.known.std()
    sizes = prepared.values.copy()
    sizes[sizes.notna()] = np.abs(residuals)
    spread_cycle = _cycle(replace(prepared, values=sizes))[0] if noisy else None
    removed = []
    if mean_cycle is not None:
        prepared = replace(prepared, values=prepared.values - mean_cycle, seasonal=True)
        removed.append("mean")
    if spread_cycle is not None:
        spread = np.maximum(1 + spread_cycle / sizes.mean(), 0.2)
        prepared = replace(prepared, spread=spread, seasonal=True)
        removed.append("spread")
    if not removed:
        return prepared
    note = f"The annual cycle of the {' and the '.join(removed)} is taken out first."
    label = prepared.label + ", season removed" * (mean_cycle is not None)
    return replace(prepared, label=label, notes=(*prepared.notes, note))


def monthly(prepared: Prepared) -> Prepared:
    """The means of the months that have at least half of their steps."""
    groups = prepared.values.resample("MS")
    enough = groups.count() >= timeaxis.STEPS_PER_YEAR[prepared.step] / 24
    means = groups.mean().where(enough)
    note = (
        f"Values by {prepared.step} are too heavy-tailed or persistent to weigh one by one, so "
        "they are aggregated to monthly means, and dates are found to the month."
    )
    spread = pd.Series(prepared.spread, prepared.values.index).resample("MS").mean().to_numpy()
    label = f"{prepared.label}, monthly mean"
    dry = prepared.dry.resample("MS").sum() == groups.count()
    return Prepared(means, spread, "month", label, prepared.seasonal, (*prepared.notes, note), dry)


def _cycle(prepared: Prepared) -> tuple[Floats | None, Floats]:
    """The annual cycle at every step, if there is one, and the residuals of the observed steps.

    A shift must not pass for a season, nor a season for shifts. So the cycle is fitted beside
    levels that each last a year or more, and must also beat two shifts placed freely.
    """
    points, known, index = prepared.points(200), prepared.known, prepared.values.index
    count = len(known)
    if prepared.step == "month":
        waves = np.eye(12)[index.month - 1]
    else:
        waves = timeaxis.harmonics(index, prepared.step, _HARMONICS)
    waves = waves - waves[points.steps].mean(axis=0)

    def levels(values: Floats, shortest: int, most: int) -> Floats:
        centred = replace(points, values=(values - values.mean()) / known.std(), unseen=0.0)
        evidence = segment_evidence(centred, FLAT, shortest)[0]
        possible = len(log_arrangements(evidence, most)) - 1
        cut = points.edges[best_cut(evidence, possible)]
        rows = np.arange(count)
        return np.column_stack([(first <= rows) & (rows < stop) for first, stop in pairwise(cut)])

    def regress(*blocks: Floats) -> tuple[Floats, Floats, int]:
        design = np.column_stack([*blocks, points.time])
        terms, _, rank, _ = np.linalg.lstsq(design, known, rcond=1e-8)
        return terms, known - design @ terms, int(rank)

    per_year = count * timeaxis.STEPS_PER_YEAR[prepared.step] / len(index)
    terms, residuals, _ = regress(waves[points.steps], np.ones(count))
    if residuals.std() < 1e-9 * known.std():
        return waves @ terms[:-2], residuals
    shortest, most = (
        min(max(round(per_year), count // 10), count),
        min(3, int(count / per_year / 2)),
    )
    slow = levels(residuals + terms[-1] * points.time, shortest, most)
    _, plain, plain_rank = regress(slow)
    terms, residuals, rank = regress(waves[points.steps], slow)
    if rank == plain_rank or count < rank + 5:
        return None, plain
    rival = min(float(plain @ plain), float(np.sum(regress(levels(known, 2, 2))[1] ** 2)))
    squares = max(float(residuals @ residuals), 1e-20 * count * float(known.var()))
    # Persistence raises the noise at the annual frequency, by the spectrum of an AR(1).
    phi = max(float(residuals[1:] @ residuals[:-1] / squares), 0.0)
    noise = (1 - phi**2) / (1 + phi**2 - 2 * phi * np.cos(2 * np.pi / per_year))
    ratio = (rival - squares) / (rank - plain_rank) / (squares / (count - rank)) / max(noise, 1)
    if special.fdtrc(rank - plain_rank, count - rank, max(ratio, 0.0)) > _SEASON_LEVEL:
        return None, plain
    if prepared.step == "month":
        # On a few years, twelve free means would take up part of a shift and blur its date.
        def bic(cycle: Floats) -> float:
            _, left, used = regress(cycle[points.steps], slow)
            return float(count * np.log(left @ left + 1e-300) + used * np.log(count))

        smooth = (timeaxis.harmonics(index, "month", n) for n in range(1, _HARMONICS + 1))
        waves = min([*(one - one[points.steps].mean(axis=0) for one in smooth), waves], key=bic)
        terms, residuals, _ = regress(waves[points.steps], slow)
    return waves @ terms[: waves.shape[1]], residuals
