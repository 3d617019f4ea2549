"""The fitted river, run on from steps of its own record under other rain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Floats, Ints
from models.result import Fit
from models.river.model import Course
from models.river.parts import FlowPart
from models.river.recursions import flow

# The driest steps of all may be freaks, so "no rain" is this quantile. For days, it is 0.
_LITTLE = 0.05


@dataclass(frozen=True, eq=False)
class Trials:
    fit: Fit
    course: Course
    part: FlowPart

    @cached_property
    def least_rain(self) -> float:
        return float(np.nanquantile(self.fit.values[:, 0], _LITTLE, method="lower"))

    def starts(self, steps: int) -> Ints:
        """The scored steps from which a run of this length stays within the record."""
        return np.flatnonzero(self.fit.scored[: max(len(self.fit.index) - steps + 1, 0), -1])

    def flows(self, starts: Ints, chances: Floats, rain: float | None = None) -> Floats:
        """(paths, steps) from just before each start, at `chances` of that shape. The rain is as
        recorded, except for `rain` at the first step."""
        course, part = self.course, self.part
        steps = starts[:, None] + np.arange(chances.shape[1])
        values = self.fit.values[steps]
        if rain is not None:
            values[:, 0, 0] = rain
        levels = flow.simulate(
            part.catchment,
            part.law,
            part.ranges,
            course.runs[-1].states[starts],
            course.memories[-1][starts],
            course.outside[steps],
            np.ascontiguousarray(course.model.amounts(values)),
            np.ascontiguousarray(chances),
        )
        return part.gauge.values(levels)


def spread_over(starts: Ints, paths: int) -> Ints:
    """One start for each path, evenly among them."""
    return starts[np.arange(paths) * len(starts) // paths]


def even_chances(paths: int, steps: int) -> Floats:
    """Always the same, so that two runs differ only by their rain. Each step fills its law."""
    ranks = np.broadcast_to(np.arange(paths)[:, None], (paths, steps))
    return (np.random.default_rng(0).permuted(ranks, axis=0) + 0.5) / paths
