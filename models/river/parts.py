"""The two halves of the model, rain and flow: how each is set up on a record, and run along one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Flags, Floats
from models.river.gauge import Gauge
from models.river.likelihood import Design, Likelihood, Regime
from models.river.recursions import flow, rain
from models.river.recursions.mixture import Mixture, score
from models.river.recursions.pace import WAVES, Pace

# Added to flow, as a share of its mean, so that the last trickle does not rule the likelihood.
_OFFSET = 0.005
_RISE_RIDGE, _RAIN_RIDGE = 50.0, 30.0
# A regime's scale stays below the record's largest step over this, which keeps floods believable.
_SCALES_IN_LARGEST_STEP = 5
_LEAST_FLOW_SCALE, _LEAST_RAIN_SCALE = 0.01, 0.02


@dataclass(frozen=True, eq=False)
class Run:
    """One half along a record: the state and terms of each step, and where its outcome lay."""

    design: Design
    states: Floats  # (T + 1, n)
    terms: Floats  # (T, p)
    lower: Floats
    upper: Floats  # NaN where a step is not scored

    @property
    def scored(self) -> Flags:
        return np.isfinite(self.upper)

    def likelihood(self) -> Likelihood:
        return Likelihood(self.design, self.terms, self.lower, self.upper)

    def score(self, law: Mixture, opening: float = 0.0) -> tuple[Floats, Floats, Floats]:
        """Each step's log chance, the memory, and the chances below its interval's two ends."""
        return score(law, self.terms @ law.weights.T, self.lower, self.upper, opening)[:3]


@dataclass(frozen=True, eq=False)
class Part:
    gauge: Gauge
    design: Design
    theta: Floats

    @cached_property
    def law(self) -> Mixture:
        return self.design.mixture(self.theta)


@dataclass(frozen=True, eq=False)
class RainPart(Part):
    """`edges` cut the amounts into the classes over which a step's rain is summed out."""

    weather: rain.Weather
    edges: Floats

    @classmethod
    def of(
        cls, values: Floats, pace: Pace, regressors: dict[str, bool], unknown: tuple[str, ...]
    ) -> "RainPart":
        """`regressors` says of each whether it bears on this half, and `unknown` names the
        waves that the record is too short for. `theta` is still to be found."""
        gauge = Gauge.of(values, float(values[values > 0].mean()), 2, 0.0)
        roots = gauge.roots(values[np.isfinite(values)])
        light, heavy = np.quantile(roots, 0.25) or -0.3, np.quantile(roots[roots > 0], 0.6)
        regimes = (
            Regime("light", float(light), -1.7, 0.0, _RAIN_RIDGE),
            Regime("heavy", float(heavy), -1.4, -0.5, _RAIN_RIDGE),
        )
        used = [*(not term.endswith(unknown) for term in rain.TERMS), *regressors.values()]
        terms, ceiling = (*rain.TERMS, *regressors), float(roots.max() / _SCALES_IN_LARGEST_STEP)
        design = Design(
            regimes, terms, np.array(used), _LEAST_RAIN_SCALE, ceiling, pace.longest_memory
        )
        weather = rain.Weather(float(np.mean(roots**2)), gauge.dry, pace.rain)
        edges = gauge.dry + 1.5 * roots.max() * np.linspace(0, 1, 25) ** 1.5
        return cls(gauge, design, np.empty(0), weather, edges)

    def run(self, values: Floats, outside: Floats, start: Floats | None = None) -> Run:
        start = rain.resting(self.weather) if start is None else start
        states, terms = rain.follow(self.weather, start, self.gauge.roots(values), outside)
        return Run(self.design, states, terms, *self.gauge.interval(values))


@dataclass(frozen=True, eq=False)
class FlowPart(Part):
    """`ranges` holds the least and the greatest of each term in the fitted record."""

    catchment: flow.Catchment
    ranges: Floats

    @classmethod
    def of(
        cls,
        values: Floats,
        pace: Pace,
        regressors: dict[str, bool],
        unknown: tuple[str, ...],
        weather: rain.Weather | None,
        amounts: Floats,
        outside: Floats,
    ) -> "FlowPart":
        gauge = Gauge.of(values, float(np.nanmean(values)), flow.POWER, _OFFSET)
        levels = gauge.roots(values)
        steps, logs = np.diff(levels), np.log(levels)
        moments = (np.nanmean(levels), np.nanstd(levels), np.nanmean(logs), np.nanstd(logs))
        limits = (np.nanstd(steps), np.nanmin(levels), np.nanmax(levels))
        catchment = flow.Catchment._make(
            [
                *np.array([*moments, *limits, gauge.zero, gauge.dry]).tolist(),
                *(pace.flow, pace.drain, pace.melt, weather or rain.Weather(1.0, 0.0, pace.rain)),
            ]
        )
        terms = [*flow.OWN_TERMS, *flow.RAIN_TERMS]
        used = [
            not one.endswith(unknown) and bool(weather or one in flow.OWN_TERMS) for one in terms
        ]
        for name, bears in regressors.items():
            terms += [name + form for form in flow.REGRESSOR_TERMS]
            used += [bears and bool(weather or "rain" not in form) for form in flow.REGRESSOR_TERMS]
        ceiling = float(np.nanmax(np.abs(steps)) / catchment.step / _SCALES_IN_LARGEST_STEP)
        design = Design(
            _flow_regimes(pace, with_rain=weather is not None),
            terms,
            np.array(used),
            _LEAST_FLOW_SCALE,
            max(ceiling, 1.0),
            pace.longest_memory,
            leading=flow.RAIN_TERMS[:2],
        )
        part = cls(gauge, design, np.empty(0), catchment, np.array([[-np.inf], [np.inf]]))
        run = part.run(values, amounts, outside)
        seen = run.terms[run.scored]
        return replace(part, ranges=np.array([seen.min(axis=0), seen.max(axis=0)]))

    def run(
        self, values: Floats, amounts: Floats, outside: Floats, start: Floats | None = None
    ) -> Run:
        """A step is scored where its flow, the flow before it and its rain are all known."""
        catchment, levels = self.catchment, self.gauge.roots(values)
        start = flow.resting(catchment, outside.shape[1] - len(WAVES)) if start is None else start
        states, terms, footings = flow.follow(catchment, start, levels, amounts, outside)
        lower, upper = ((end - footings) / catchment.step for end in self.gauge.interval(values))
        upper[(states[:-1, flow.GAP] > 0) | np.isnan(amounts)] = np.nan
        return Run(self.design, states, np.clip(terms, *self.ranges, out=terms), lower, upper)


def _flow_regimes(pace: Pace, with_rain: bool) -> tuple[Regime, ...]:
    """Without the rain, a third regime stands for the storms that nothing announced."""
    ridge = pace.recession_ridge
    if with_rain:
        return Regime("recession", -0.1, -2.5, 0.0, ridge), Regime(
            "rise", 0.3, -0.5, -1.0, _RISE_RIDGE
        )
    return (
        Regime("recession", -0.1, -3.0, 0.0, ridge),
        Regime("rise", 0.0, -1.7, -0.3, (ridge * _RISE_RIDGE) ** 0.5),
        Regime("flood", 0.5, -0.5, -1.5, _RISE_RIDGE),
    )
