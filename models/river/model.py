"""A model of rain, of flow or of both, and its course along a record."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.river import one_step
from models.river.parts import FlowPart, Part, RainPart, Run
from models.river.recursions.pace import waves
from models.series.timeaxis import Step

_NO_LEVELS = np.empty(0)
# In standard deviations. A regressor further out than this counts for little more.
_REACH = 4.0


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What a step has beside the series: its season, and regressors of these means and spreads."""

    step: Step
    means: Floats
    spreads: Floats

    def at(self, index: pd.Index, regressors: Floats) -> Floats:
        """(..., T, 4 + m) from (..., T, m). A regressor's gaps count as its mean."""
        scores = np.nan_to_num((regressors - self.means) / self.spreads).astype(np.float32)
        season = np.broadcast_to(waves(index, self.step), (*scores.shape[:-1], 4))
        return np.concatenate([season, scores / np.hypot(1, scores / _REACH)], axis=-1)


@dataclass(frozen=True, eq=False)
class Model:
    """Series stand in the order rain, flow."""

    rain: RainPart | None
    flow: FlowPart | None
    surroundings: Surroundings

    @property
    def parts(self) -> list[Part]:
        return [part for part in (self.rain, self.flow) if part]

    def amounts(self, values: Floats) -> Floats:
        """The rain that the flow sees. With none on record, it is always the usual."""
        return self.rain.gauge.roots(values[..., 0]) if self.rain else np.ones(values.shape[:-1])

    def runs(
        self, values: Floats, outside: Floats, starts: list[Floats] | None = None
    ) -> list[Run]:
        first, last = (starts[0], starts[-1]) if starts else (None, None)
        found = [self.rain.run(values[:, 0], outside, first)] if self.rain else []
        if self.flow:
            found.append(self.flow.run(values[:, -1], self.amounts(values), outside, last))
        return found


class Course:
    """A model along a record, from rest or from where another course stood `after` some step."""

    def __init__(
        self,
        model: Model,
        values: Floats,
        outside: Floats,
        after: tuple["Course", int] | None = None,
    ) -> None:
        self.model, self.outside = model, outside
        starts, openings = after[0].after(after[1]) if after else (None, [0.0] * len(model.parts))
        self.runs = model.runs(values, outside, starts)
        each = zip(self.runs, model.parts, openings, strict=True)
        scores = [run.score(part.law, opening) for run, part, opening in each]
        self.logs, self.memories, self.places = zip(*scores, strict=True)

    def after(self, step: int) -> tuple[list[Floats], list[float]]:
        """Each half's state and memory once `step` is known."""
        states = [run.states[step + 1] for run in self.runs]
        return states, [float(memory[step + 1]) for memory in self.memories]

    def summaries(
        self, levels: Floats = _NO_LEVELS, of: int | None = None
    ) -> list[one_step.Summary]:
        """For each series, up to the one `of` which the quantiles at `levels` are wanted."""
        rain, flow, found = self.model.rain, self.model.flow, []
        classes = one_step.Classes.of_no_rain(len(self.outside))
        if rain:
            own = levels if of == 0 else _NO_LEVELS
            summary, classes = one_step.of_rain(
                rain, self.runs[0], self.memories[0], self.places[0], own
            )
            found.append(summary)
        if flow and of in (None, len(found)):
            run, memory = self.runs[-1], self.memories[-1]
            found.append(one_step.of_flow(flow, run, memory, self.outside, classes, levels))
        return found


def covariance_of(summaries: list[one_step.Summary]) -> Floats:
    """(T, k, k)."""
    count = len(summaries)
    matrix = np.tile(summaries[-1].covariance[:, None, None], (1, count, count))
    for i, one in enumerate(summaries):
        matrix[:, i, i] = one.variance
    return matrix
