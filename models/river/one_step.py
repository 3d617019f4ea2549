"""The law of the next step given the past alone: that of flow is summed over the rain's."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, compiled
from models.river.parts import FlowPart, RainPart, Run
from models.river.recursions import flow
from models.river.recursions.mixture import CHANCE, ROWS, Mixture, below, quantile, set_regimes

# A class of rain with less chance than this is left out.
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class Summary:
    """One series' law at each step, in the file's units. `covariance` is that with the rain.

    `places` are the chances below the two ends of the interval that was recorded.
    """

    mean: Floats
    variance: Floats
    covariance: Floats
    places: Floats  # (T, 2)
    quantiles: Floats  # (T, levels)


@dataclass(frozen=True, eq=False)
class Classes:
    """The next step's rain in classes, each with its root, its value and its chance (T, n)."""

    roots: Floats
    values: Floats
    chances: Floats

    @classmethod
    def of_no_rain(cls, steps: int) -> "Classes":
        return cls(np.ones(1), np.zeros(1), np.ones((steps, 1)))


def of_rain(
    part: RainPart, run: Run, memory: Floats, places: Floats, levels: Floats
) -> tuple[Summary, Classes]:
    law, edges = part.law, part.edges
    reached, quantiles = _rain(law, run.terms @ law.weights.T, memory, edges[:-1].copy(), levels)
    roots = np.append(0.0, (edges[1:] + edges[:-1]) / 2)
    classes = Classes(roots, part.gauge.values(roots), np.diff(reached, prepend=0, append=1))
    mean = classes.chances @ classes.values
    variance = _with_rounding(part, classes.chances @ classes.values**2 - mean**2)
    return Summary(mean, variance, variance, places, part.gauge.values(quantiles)), classes


def of_flow(
    part: FlowPart, run: Run, memory: Floats, outside: Floats, rain: Classes, levels: Floats
) -> Summary:
    moments, places, quantiles = _flow(
        part.catchment,
        part.law,
        part.ranges,
        run.states,
        memory,
        outside,
        rain.roots,
        rain.chances,
        np.column_stack([run.lower, run.upper]),
        levels,
    )
    unit = part.gauge.unit
    mean, square = unit * moments[0].sum(axis=1), unit**2 * moments[1].sum(axis=1)
    covariance = unit * moments[0] @ rain.values - mean * (rain.chances @ rain.values)
    variance = _with_rounding(part, square - mean**2)
    return Summary(mean, variance, covariance, places, part.gauge.values(quantiles))


def _with_rounding(part: RainPart | FlowPart, variance: Floats) -> Floats:
    """A value is known only to the gauge's resolution, so even a dry step has some variance."""
    return np.maximum(variance, 0) + (part.gauge.resolution * part.gauge.unit) ** 2 / 12


@compiled
def _rain(
    law: Mixture, predictors: Floats, memory: Floats, edges: Floats, levels: Floats
) -> tuple[Floats, Floats]:
    steps, table = len(predictors), np.empty((ROWS, len(law.lean)))
    reached, quantiles = np.empty((steps, len(edges))), np.empty((steps, len(levels)))
    for t in range(steps):
        set_regimes(law, predictors[t], memory[t], table)
        for i in range(len(edges)):
            reached[t, i] = below(table, edges[i])[0]
        for i in range(len(levels)):
            quantiles[t, i] = quantile(table, levels[i])
    return reached, quantiles


@compiled
def _flow(
    catchment: flow.Catchment,
    law: Mixture,
    ranges: Floats,
    states: Floats,
    memory: Floats,
    outside: Floats,
    amounts: Floats,
    chances: Floats,
    ends: Floats,
    levels: Floats,
) -> tuple[Floats, Floats, Floats]:
    """Each class's share of the first two moments, the places of `ends`, and the quantiles."""
    steps, count = len(chances), len(law.lean)
    moments, places = np.zeros((2, steps, len(amounts))), np.empty((steps, 2))
    quantiles = np.empty((steps, len(levels)))
    table, work = np.empty((ROWS, count)), np.empty((2, law.weights.shape[1]))
    for t in range(steps):
        likely = 0
        for i in range(len(amounts)):
            likely += chances[t, i] > _NEGLIGIBLE
        every, column = np.empty((3, likely * count)), 0
        for i in range(len(amounts)):
            if chances[t, i] > _NEGLIGIBLE:
                state, around = states[t], outside[t]
                flow.set_law(
                    catchment, law, ranges, state, memory[t], amounts[i], around, work, table
                )
                _, first, second = flow.moments(catchment, table)
                moments[0, t, i], moments[1, t, i] = chances[t, i] * first, chances[t, i] * second
                for k in range(count):
                    for row in range(3):
                        every[row, column] = table[row, k]
                    every[CHANCE, column] *= chances[t, i]
                    column += 1
        start = flow.footing(catchment, states[t])
        for i in range(2):
            places[t, i] = below(every, start + catchment.step * ends[t, i])[0]
        for i in range(len(levels)):
            quantiles[t, i] = quantile(every, levels[i])
    return moments, places, quantiles
