"""The Process of the river family: rain is drawn first, and then the flow that it brings."""

from functools import cached_property, partial

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.errors import ModelError
from models.river.model import Course, covariance_of
from models.river.recursions import flow, rain
from models.river.result import RiverFit
from models.series.timeaxis import STEPS_PER_YEAR
from models.simulation import Outlook, Paths, Process
from models.simulation.drivers import Drivers
from models.simulation.noise import SOURCES
from models.simulation.process import LONGEST_WARM_UP

_WARM_UP_YEARS = 5
# Covariances are worked out for about this many simulated steps, on at least _FEWEST_PATHS.
_COVARIANCE_STEPS, _FEWEST_PATHS = 10_000, 40
_EDGE = 1e-10


class RiverProcess(Process):
    fit: RiverFit
    drifts = True

    def __init__(self, fit: RiverFit, frame: pd.DataFrame | None) -> None:
        super().__init__(fit)
        self._model, self._drivers = fit.model, Drivers(fit, frame, self.calibrated)
        labels = [term.regressor.label for term in self._drivers.terms]
        wanted = dict.fromkeys(one.label for one in fit.spec.regressors)
        self._terms = [labels.index(label) for label in wanted]

    def records(
        self, steps: int, count: int, generator: np.random.Generator, shocks: str = "law"
    ) -> Paths:
        return self.rainier_records(1.0, steps, count, generator, shocks)

    def rainier_records(
        self, factor: float, steps: int, count: int, generator: np.random.Generator, shocks: str
    ) -> Paths:
        warm = min(round(_WARM_UP_YEARS * STEPS_PER_YEAR[self.fit.step]), LONGEST_WARM_UP)
        regressors = self._drivers.recorded_values(-warm, warm + steps)
        outside = self._outside(-warm, warm + steps, regressors)
        chances = self._chances(generator, count, warm + steps, shocks, stratified=False)
        values = self._values(-1, outside, chances, np.full(warm + steps, np.nan), factor)
        return Paths(values[:, warm:], lambda: self._cells(-1, outside, values)[:, warm:])

    def outlook(
        self,
        origin: int,
        steps: int,
        count: int,
        generator: np.random.Generator,
        shocks: str = "law",
        future: pd.DataFrame | None = None,
    ) -> Outlook:
        regressors, _, drawn = self._drivers.values_ahead(origin, steps, count, generator, future)
        outside = self._outside(origin + 1, steps, regressors)
        chances = self._chances(generator, count, steps, shocks, stratified=True)
        given, first = np.full(steps, np.nan), self.fit.series[0]
        if self.cells.k > 1 and future is not None and first in future:
            given = future[first].reindex(self.dates(origin + 1, steps)).to_numpy(dtype=float)
        values = self._values(origin, outside, chances, given)
        values[:, :, 0] = np.where(np.isnan(given), values[:, :, 0], given)
        paths = Paths(values, partial(self._cells, origin, outside, values))
        return Outlook(paths, values.mean(axis=0), drawn=frozenset(drawn))

    @cached_property
    def _course(self) -> Course:
        return self.fit.course()

    def _outside(self, first: int, steps: int, regressors: list[Floats]) -> Floats:
        """(1 or paths, steps, 4 + m)."""
        columns = np.broadcast_arrays(np.zeros((1, steps)), *(regressors[i] for i in self._terms))
        return self._model.surroundings.at(self.dates(first, steps), np.stack(columns, -1)[..., 1:])

    def _chances(
        self, generator: np.random.Generator, count: int, steps: int, shocks: str, stratified: bool
    ) -> Floats:
        """(k, paths, steps): where each outcome falls in its law. Strata fill the law evenly."""
        if shocks not in SOURCES:
            raise ModelError(f"The shocks come from {' or '.join(SOURCES)}; got {shocks!r}.")
        chances = generator.random((self.cells.k, count, steps))
        if stratified:
            ranks = np.broadcast_to(np.arange(count)[:, None], chances.shape)
            chances = (generator.permuted(ranks, axis=1) + chances) / count
        if shocks == "resample":
            seen = np.flatnonzero(self.calibrated & self.fit.scored.all(axis=1))
            rows = generator.choice(seen, (count, steps))
            lower, upper = np.moveaxis(np.stack(self._course.places)[:, rows], -1, 0)
            chances = lower + (upper - lower) * chances
        return np.ascontiguousarray(np.clip(chances, _EDGE, 1 - _EDGE))

    def _values(
        self, origin: int, outside: Floats, chances: Floats, given: Floats, factor: float = 1.0
    ) -> Floats:
        """(paths, steps, k) in the file's units. `given` is the rain, where that is not drawn."""
        (states, memories), columns = self._course.after(origin), []
        amounts = np.ones((1, len(given)))
        if part := self._model.rain:
            known = part.gauge.roots(given)
            amounts = rain.simulate(
                part.weather, part.law, states[0], memories[0], outside, known, chances[0]
            )
            columns.append(factor * part.gauge.values(amounts))
            amounts *= factor ** (1 / part.gauge.power)
        if river := self._model.flow:
            start = states[-1][None].copy(), np.array(memories[-1:])
            levels = flow.simulate(
                river.catchment, river.law, river.ranges, *start, outside, amounts, chances[-1]
            )
            columns.append(river.gauge.values(levels))
        return np.stack(columns, axis=-1)

    def _cells(self, origin: int, outside: Floats, values: Floats) -> Floats:
        count = max(_COVARIANCE_STEPS // values.shape[1], _FEWEST_PATHS)
        courses = (
            Course(self._model, own, outside[path % len(outside)], (self._course, origin))
            for path, own in enumerate(values[:count])
        )
        return np.array([self.cells.triangle(covariance_of(one.summaries())) for one in courses])
