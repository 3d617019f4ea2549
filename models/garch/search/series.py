"""The search for one series."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial

from models.estimation.layout import Values
from models.estimation.race import Race, Solution
from models.garch.likelihood import SeriesLikelihood
from models.garch.variance.base import SHORT_RECORD
from models.mean.mean_and_season import Margin
from models.spec import Spec

Solved = dict[tuple, Solution]
_memory: ContextVar[dict[bytes, Solved] | None] = ContextVar("memory", default=None)


@contextmanager
def remembering() -> Iterator[None]:
    """Inside, no series has the same model fitted to it twice. Results are unchanged."""
    token = _memory.set({})
    try:
        yield
    finally:
        _memory.reset(token)


class SeriesSearch:
    """Fits any variance model and law to one margin, remembering each so that none is run twice."""

    def __init__(self, margin: Margin, on_climb: Callable[[Spec], None]) -> None:
        self.margin, self._on_climb = margin, on_climb
        memory = _memory.get()
        self._solved: Solved = {} if memory is None else memory.setdefault(margin.fingerprint(), {})

    def solve(self, spec: Spec) -> Solution:
        likelihood = SeriesLikelihood(spec, self.margin)
        power = likelihood.model.fixed_power(spec)
        stationary = spec.stationary and likelihood.model.clusters
        restricted = spec.restricted and "restricted" in likelihood.model.settings
        key = (spec.model, spec.dist, power, stationary, restricted, *likelihood.layout.names)
        if key not in self._solved:
            self._solved[key] = self._search(likelihood)
        return self._solved[key]

    def _search(self, likelihood: SeriesLikelihood) -> Solution:
        spec, model, law = likelihood.spec, likelihood.model, likelihood.law
        race = Race(likelihood, lambda: self._on_climb(spec))
        smallest = spec.model == "constant" and not law.slots
        means = self.margin.mean.starts() if smallest else self._means(spec)
        fresh = [
            [{**start, **shape} for start in family for shape in law.starts]
            for family in model.start_families()
        ]
        if max(model.p, model.q) <= 1:
            for family in fresh:
                race.run({**means[0], **start} for start in family)
            for mean in means[1:]:
                race.run({**mean, **start} for family in fresh for start in family)

        if law.nests:
            simpler = self.solve(replace(spec, dist=law.nests))
            race.run({**simpler.values, **shape} for shape in law.starts)
            race.nest(simpler)
        for smaller in [] if self._is_settled(likelihood, race) else model.nested():
            self._start_from(smaller, likelihood, race, means[0])
        if model.p == 1 and model.q <= 1 and race.peaks:
            self._try_other_levels(race)
        return race.finish()

    def _is_settled(self, likelihood: SeriesLikelihood, race: Race) -> bool:
        """The simplest kind of fit, of a long record, in which every start led to one peak."""
        model, mean = likelihood.model, self.margin.mean
        return bool(
            model.trusts_one_peak
            and (model.p, model.q) == (1, 1)
            and not (likelihood.spec.restricted or likelihood.law.slots)
            and not (len(mean.ma.lags) or self.margin.season.slots or len(mean.other_levels()))
            and mean.fitted_on.sum() > SHORT_RECORD
            and len(race.peaks) == 1
            and race.peaks[0].level
        )

    def _means(self, spec: Spec) -> list[Values]:
        """The optima of the mean under a constant variance; least squares, where that is one."""
        mean = self.margin.mean
        if not len(mean.ma.lags) and not self.margin.season.slots:
            return mean.starts()
        plain = self.solve(replace(spec, model="constant", dist="normal"))
        return [plain.values, *plain.rivals(2)]

    def _start_from(
        self, smaller: Spec, likelihood: SeriesLikelihood, race: Race, mean: Values
    ) -> None:
        model = likelihood.model
        long_record = self.margin.mean.fitted_on.sum() > SHORT_RECORD
        if smaller.model == "constant" and long_record and not likelihood.law.slots:
            race.keep_above(model.adopt(smaller, {"omega": 1.0, **mean}))
            return
        # A start without memory stands in for the nested model without betas.
        lags, betas = smaller.order
        if long_record and model.q == 1 and not betas and (lags == 1 or model.slow_to_fit):
            return
        solution = self.solve(smaller)
        start = model.adopt(smaller, solution.values)
        if smaller.model != "constant":
            race.run([start])
        if max(model.p, model.q) > 1 and smaller.order != likelihood.spec.order:
            for rival in solution.rivals(1):
                race.run([model.adopt(smaller, rival)])
            race.run(model.variations(start), most=2)
        race.nest(solution, partial(model.adopt, smaller))

    def _try_other_levels(self, race: Race) -> None:
        """Climb from each level of mu that stands above its neighbours."""
        levels = self.margin.mean.other_levels()
        if not len(levels):
            return
        leader = race.leader
        scored = race.score({**leader, "mu": level} for level in levels)
        summits = [
            start
            for i, start in enumerate(scored)
            if start.loglik >= max(near.loglik for near in scored[max(i - 1, 0) : i + 2])
        ]
        for start in sorted(summits, key=lambda one: -one.loglik)[:4]:
            race.climb(start)
