"""Whether a series has changed, when, and in what way."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.change.evidence import EITHER, FLAT, SLOPED, ZERO, Points
from models.change.preparing import FEWEST_VALUES, Prepared, monthly, transformed, without_season
from models.change.segmentation import Segmentation, segment
from models.diagnostics.findings import as_numbers, as_series, whole_number
from models.errors import ModelError
from models.series import timeaxis
from models.spec import TRANSFORMS

KINDS = {"any": EITHER, "level": FLAT, "trend": SLOPED, "variance": ZERO}
MOST_CHANGES = 10
# Steps shorter than a month are aggregated where each would count for less than this many values,
# provided that enough months remain.
_WORST_DISCOUNT, _FEWEST_MONTHS = 3.0, 96

Moment: TypeAlias = pd.Timestamp | int


@dataclass(frozen=True)
class Change:
    """`date` is the first step of the new regime.

    `probability` is that of a change within half the shortest segment of it, and 90 % of that
    lies from `earliest` to `latest`. `what` names the parts that differ clearly: any of "level",
    "trend" and "variance".
    """

    date: Moment
    probability: float
    earliest: Moment
    latest: Moment
    what: tuple[str, ...]


@dataclass(frozen=True)
class Segment:
    """`mean` and `deviation` are of the file's values; the rest is on the scale of the search."""

    first: Moment
    last: Moment
    count: int
    mean: float
    deviation: float
    line: tuple[float, float]
    slope: float
    scatter: float


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the record says under one assumption about its dependence.

    `changes` is empty unless a change is more likely than not, or in a short and dependent record
    twice as likely. `could_be_long_memory` marks changes that long memory would explain as well.
    `likeliest` is the best date for exactly one change, and `log_bayes_factor` weighs one change,
    at any date, against none.
    `runaway` marks a count that persistence has driven to its limit: the dates, changes and
    segments are then those given one change.
    """

    count_probabilities: Floats
    date_probabilities: pd.Series
    changes: tuple[Change, ...]
    segments: tuple[Segment, ...]
    lines: pd.Series
    likeliest: Moment
    log_bayes_factor: float
    autocorrelation: float
    discount: float
    runaway: bool
    could_be_long_memory: bool = False

    @property
    def probability_of_change(self) -> float:
        return float(min(self.count_probabilities[1:].sum(), 1.0))

    @property
    def date(self) -> Moment:
        """The one date to look at first: the change nearest to the likeliest single one."""
        dates = [change.date for change in self.changes] or [self.likeliest]
        return min(dates, key=lambda date: abs(date - self.likeliest))


@dataclass(frozen=True, eq=False)
class Detection:
    """`searched` is the series as the search saw it, which `label` and `notes` describe."""

    searched: pd.Series
    label: str
    step: timeaxis.Step
    kind: str
    shortest: int
    dependent: Evidence
    independent: Evidence
    notes: tuple[str, ...]


def detect_changes(
    series: pd.Series,
    kind: str = "any",
    transform: str = "auto",
    shortest: int | None = None,
    most: int = 5,
    progress: Callable[[float, str], None] = lambda *_: None,
) -> Detection:
    """Every segment has its own variance, and by `kind` its own level, line, or either.

    `shortest` is the fewest values in a segment; by default a tenth of the record.
    """
    series = checked(series)
    if kind not in KINDS or transform not in ("auto", *TRANSFORMS):
        raise ModelError(
            f"The kind of change is one of {', '.join(KINDS)}, and the transform one of auto, "
            f"{', '.join(TRANSFORMS)}; got {kind!r} and {transform!r}."
        )
    count = int(series.count())
    most = whole_number("The most changes", most, 1, MOST_CHANGES)
    if shortest is None:
        shortest = max(count // 10, 5)
    share = whole_number("The shortest segment", shortest, 3, count // 2) / count

    progress(0.1, "Looking for an annual cycle")
    prepared = without_season(transformed(series, transform))
    progress(0.3, "Weighing every date")
    points, length, found = _search(prepared, kind, share, most)
    fine = timeaxis.STEPS_PER_YEAR.get(prepared.step, 1) > 12
    if fine and kind != "variance" and found[1].discount > _WORST_DISCOUNT:
        coarse = monthly(prepared)
        if coarse.values.count() >= _FEWEST_MONTHS and coarse.values.std() > 0:
            progress(0.7, "Weighing every month")
            prepared = coarse
            points, length, found = _search(prepared, kind, share, most)

    notes = list(prepared.notes)
    if points.edges[1] > 1:
        notes.append(
            f"The record is long, so the candidate dates are pruned to one in {points.edges[1]} "
            f"{prepared.step}s. Every value still counts."
        )
    if missing := int(series.isna().sum()):
        notes.append(f"{missing:,} missing steps keep their place in time, and none is filled.")
    independent, dependent = (_evidence(series, prepared, points, one, length) for one in found)
    if kind == "variance":
        independent, dependent = (_of_variance(one) for one in (independent, dependent))
    return Detection(
        prepared.values, prepared.label, prepared.step, kind, length, dependent, independent,
        tuple(notes),
    )  # fmt: skip


def checked(series: pd.Series) -> pd.Series:
    """On a regular axis, from its first value to its last."""
    series = timeaxis.regular(pd.Series(series))
    name = "series" if series.name is None else str(series.name)
    task = f"A search for changes in “{name}”"
    values = as_numbers(series, task)
    as_series(values, task, FEWEST_VALUES)
    known = np.flatnonzero(np.isfinite(values))
    return pd.Series(values, series.index, name=name).iloc[known[0] : known[-1] + 1]


def _search(
    prepared: Prepared, kind: str, share: float, most: int
) -> tuple[Points, int, tuple[Segmentation, Segmentation]]:
    points = prepared.points()
    count = len(points.steps)
    room = int(np.minimum(points.edges, count - points.edges).max())
    shortest = min(max(round(share * count), 3), room)
    if kind != "variance":
        return points, shortest, segment(points, KINDS[kind], shortest, most)
    # A shift of the mean must not pass for a wider spread.
    lines = segment(points, EITHER, shortest, most)[1].lines
    if np.std(points.values - lines) < 1e-9:
        raise ModelError(
            f"“{prepared.values.name}” lies exactly on straight lines, so it has no variance to "
            "change. Look for any kind of change instead."
        )
    found = segment(replace(points, values=points.values - lines), ZERO, shortest, most)
    return points, shortest, (replace(found[0], lines=lines), replace(found[1], lines=lines))


def _evidence(
    series: pd.Series, prepared: Prepared, points: Points, found: Segmentation, shortest: int
) -> Evidence:
    dates, known = prepared.values.index[points.steps], prepared.known
    lines = found.lines * known.std() + known.mean()
    inner, chances = points.edges[1:-1], found.posterior.edge_probabilities[1:-1]
    segments = []
    for (first, stop), sloped in zip(pairwise(found.cut), found.sloped, strict=True):
        raw = series[series.index >= dates[first]]
        raw = raw[raw.index < dates[stop]] if stop < len(dates) else raw
        ends = float(lines[first]), float(lines[stop - 1])
        slope = sloped * (ends[1] - ends[0]) / float(points.steps[stop - 1] - points.steps[first])
        scatter = float(np.std((known - lines)[first:stop]))
        moments = float(raw.mean()), float(raw.std())
        span = dates[first], dates[stop - 1], stop - first
        segments.append(Segment(*span, *moments, ends, slope, scatter))

    changes = []
    for position, pair in zip(found.cut[1:-1], pairwise(segments), strict=True):
        # Two changes cannot both lie this near, so their chances add up to a probability.
        near = np.abs(inner - position) <= (shortest - 1) // 2
        mass = np.cumsum(chances[near])
        low, high = inner[near][np.searchsorted(mass, np.array([0.05, 0.95]) * mass[-1])]
        window = dates[min(low, position)], dates[max(high, position)]
        what = _differences(*pair, found)
        changes.append(Change(dates[position], float(min(mass[-1], 1.0)), *window, what))
    by_count = found.posterior.by_count
    return Evidence(
        count_probabilities=found.count_probabilities,
        date_probabilities=pd.Series(chances, dates[inner]),
        changes=tuple(changes),
        segments=tuple(segments),
        lines=pd.Series(lines, dates),
        likeliest=dates[points.edges[found.posterior.by_edge[1].argmax()]],
        log_bayes_factor=float(by_count[1] - by_count[0]),
        autocorrelation=found.phi,
        discount=found.discount,
        runaway=found.runaway,
        could_be_long_memory=found.could_be_long_memory,
    )


def _of_variance(evidence: Evidence) -> Evidence:
    changes = tuple(replace(change, what=("variance",)) for change in evidence.changes)
    return replace(evidence, changes=changes)


def _differences(before: Segment, after: Segment, found: Segmentation) -> tuple[str, ...]:
    """The parts that differ by three standard errors, or else the one that differs most."""
    phi, pair = found.phi, (before, after)
    memory = found.discount * (1 + phi) / (1 - phi)
    errors = [memory * one.scatter**2 / one.count + 1e-300 for one in pair]
    level_error = sum(e * (4 if one.slope else 1) for e, one in zip(errors, pair, strict=True))
    rises = [(one.line[1] - one.line[0]) / one.count for one in pair]
    rise_error = sum(
        12 * e / one.count**2 for e, one in zip(errors, pair, strict=True) if one.slope
    )
    ratio = np.log((after.scatter + 1e-150) / (before.scatter + 1e-150))
    ratio_error = found.discount * (1 + phi**2) / (1 - phi**2) * sum(0.5 / s.count for s in pair)
    scores = {
        "level": abs(after.line[0] - before.line[1]) / level_error**0.5,
        "trend": abs(rises[1] - rises[0]) / (rise_error or np.inf) ** 0.5,
        "variance": abs(ratio) / ratio_error**0.5,
    }
    return tuple(name for name, z in scores.items() if z >= min(3, max(scores.values())))
