"""The search for several series estimated jointly."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from models.arrays import Floats
from models.estimation.layout import Values, prefixed
from models.estimation.race import Race, Solution
from models.garch.covariance.base import JointRecord
from models.garch.likelihood import SeriesLikelihood, SystemLikelihood
from models.garch.search.series import SeriesSearch
from models.garch.variance.base import SHORT_RECORD
from models.mean.mean_and_season import Margin
from models.spec import Spec

# How many of the starts from one set of separate estimates are climbed.
_CLIMBS = 4
# A series' lesser peak can win jointly only if the link repays its shortfall, per step.
_RIVAL_SHORTFALL = 0.05


class SystemSearch:
    def __init__(
        self, margins: Sequence[Margin], record: JointRecord, on_climb: Callable[[Spec], None]
    ) -> None:
        self.margins, self.record, self.on_climb = margins, record, on_climb
        self.separate = [SeriesSearch(margin, on_climb) for margin in margins]
        self._solved: dict[Spec, Solution] = {}

    def solve(self, spec: Spec) -> Solution:
        if spec not in self._solved:
            self._solved[spec] = self._search(SystemLikelihood(spec, self.margins, self.record))
        return self._solved[spec]

    def standardised(self, specs: Sequence[Spec], own: Sequence[Values]) -> Floats:
        """(T, k): each series' shocks over their own standard deviation, and 0 in gaps."""
        columns = []
        for spec, margin, values in zip(specs, self.margins, own, strict=True):
            likelihood = SeriesLikelihood(spec, margin)
            shocks, variance = likelihood.shocks(likelihood.theta(values))
            columns.append(shocks[:, 0] / np.sqrt(variance[:, 0, 0]))
        return np.column_stack(columns)

    def _search(self, likelihood: SystemLikelihood) -> Solution:
        spec, model, law = likelihood.spec, likelihood.model, likelihood.law
        race = Race(likelihood, lambda: self.on_climb(spec))
        if max(spec.order) <= 1 or spec.model == "ccc":
            for rank, starts in enumerate(self._fresh_starts(likelihood)):
                shaped = ({**start, **law.starts[-1]} for start in starts)
                race.run(shaped, most=1 if rank else _CLIMBS)
        if law.nests:
            simpler = self.solve(replace(spec, dist=law.nests))
            race.run({**simpler.values, **shape} for shape in law.starts)
            race.nest(simpler)
        long_record = self.record.together.sum() > SHORT_RECORD
        for smaller in model.nested():
            if long_record and spec.order[1] == 1 and smaller.order[1] == 0:
                continue
            self._start_from(self.solve(smaller), partial(model.adopt, smaller), race)
        return race.finish()

    def _start_from(
        self, smaller: Solution, adopt: Callable[[Values], list[Values]], race: Race
    ) -> None:
        starts = adopt(smaller.values)
        race.run(starts, most=len(starts))
        for rival in smaller.rivals(1):
            race.run(adopt(rival)[:1])
        race.nest(smaller, lambda values: adopt(values)[0])

    def _fresh_starts(self, likelihood: SystemLikelihood) -> Iterator[list[Values]]:
        """Starts from the best separate fits; then with one series at a lesser peak of its own."""
        specs = [likelihood.model.own_spec(i) for i in range(len(self.margins))]
        solutions = [search.solve(specs[i]) for i, search in enumerate(self.separate)]
        best = [solution.values for solution in solutions]
        z = self.standardised(specs, best)[self.record.together]
        size = np.sqrt((z**2).sum(axis=0))
        correlation = z.T @ z / np.outer(size, size)
        choices = [best]
        for i, solution in enumerate(solutions):
            rivals = solution.rivals(2, within=10 + _RIVAL_SHORTFALL * len(z))
            choices += [[*best[:i], rival, *best[i + 1 :]] for rival in rivals]
        for own in choices:
            means: Values = {}
            for margin, values in zip(self.margins, own, strict=True):
                means |= prefixed(f"{margin.name}.", values)
            yield [{**means, **start} for start in likelihood.model.starts(own, correlation)]
