"""The state of a catchment, and flow drawn from it. Levels are cube roots of multiples of the mean.

The record says nothing of what lies outside it. So the state holds each level to the record's
range, each term is held to its own, and what lies beyond drains away from step to step.
"""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, compiled
from models.river.recursions import rain
from models.river.recursions.mixture import (
    CENTRE,
    CHANCE,
    ROWS,
    SCALE,
    Mixture,
    draw,
    predict,
    set_regimes,
)
from models.river.recursions.pace import WAVES
from models.river.recursions.rain import Weather, squash

POWER = 3
# The state follows the rain's. It ends with a running mean and a cold store for each regressor.
LEVEL, _STEP, _STEP_BEFORE, BASE_FLOW, _ROUGHNESS, GAP, _MEANS = range(rain.STATE, rain.STATE + 7)
_STORES = _MEANS + 3

OWN_TERMS = (
    *("1", "level", "log level", "high level", "dry"),
    *("rise", "fall", "log rise", "log fall", "step[t-2]", "roughness"),
    *("above mean1", "above mean2", "above mean3", "quick flow", "log quick flow"),
    *("rise*level", "fall*level", "quick flow*level", *WAVES, "level*sin1", "level*cos1"),
)
_OF_AN_AMOUNT = ("", "^2", " at all", "*level", "*wetness2", "^2*level", "^2*wetness2")
RAIN_TERMS = (
    *(f"rain[{t}]{form}" for t in ("t", "t-1") for form in (*_OF_AN_AMOUNT, "*sin1", "*cos1")),
    *("rain[t]*rain[t-1]", "rain[t-1]*rise", "rain[t-3]"),
    *(f"rain[t-2]{form}" for form in ("", "^2", "*level", "*step")),
    *("wetness1", "wetness2", "wetness3"),
)
REGRESSOR_TERMS = ("", " change", " store", " melt", "*rain[t]", "*rain[t-1]", " store*rain[t]")
_OWN, _WITH_RAIN, _EACH = len(OWN_TERMS), len(OWN_TERMS) + len(RAIN_TERMS), len(REGRESSOR_TERMS)
# A store fills while its regressor is this many standard deviations below the mean, as snow does.
_FREEZING = -0.7

# The trapezium rule on the logistic law, reaching far enough for the mean of a sixth power.
_NODES = np.arange(-12.0, 24.0, 1.5)
_NODE_WEIGHTS = 1 / np.cosh(_NODES / 2) ** 2 / (1 / np.cosh(_NODES / 2) ** 2).sum()


class Catchment(NamedTuple):
    """The record's levels, and its pace. A step is measured in `step`, their standard deviation."""

    mean: float
    spread: float
    log_mean: float
    log_spread: float
    step: float
    lowest: float
    highest: float
    zero: float
    dry: float
    rates: tuple[float, float, float]
    drain: float
    melt: float
    weather: Weather


def resting(catchment: Catchment, regressors: int) -> Floats:
    """The state before a record, as after a very long gap."""
    state = np.zeros(_STORES + 2 * regressors)
    state[: rain.STATE] = rain.resting(catchment.weather)
    state[[LEVEL, BASE_FLOW, *range(_MEANS, _STORES)]] = catchment.mean
    state[_ROUGHNESS], state[GAP] = 0.2, 1e6
    return state


@compiled
def _held(catchment: Catchment, level: float) -> float:
    return min(max(level, catchment.lowest), catchment.highest)


@compiled
def footing(catchment: Catchment, state: Floats) -> float:
    """The level from which the next step is taken."""
    return state[LEVEL] + catchment.drain * (_held(catchment, state[LEVEL]) - state[LEVEL])


@compiled
def _thaw(catchment: Catchment, regressor: float) -> float:
    return min(catchment.melt * max(regressor - _FREEZING, 0.0), 1.0)


@compiled
def advance(
    catchment: Catchment, state: Floats, level: float, amount: float, outside: Floats
) -> None:
    rain.advance(catchment.weather, state, amount)
    for j in range(len(outside) - 4):
        value, at = outside[4 + j], _STORES + 2 * j
        state[at] += catchment.rates[0] * (value - state[at])
        cold = 0.5 - squash(2 * (value - _FREEZING), 0.5)
        state[at + 1] *= (1 - _thaw(catchment, value)) * (1 - catchment.rates[2] / 10)
        state[at + 1] += cold * catchment.rates[1] * state[0] ** 2 / catchment.weather.usual
    if math.isnan(level):
        state[GAP], state[_STEP], state[_STEP_BEFORE] = state[GAP] + 1, 0.0, 0.0
        return
    held, catching_up = _held(catchment, level), 1 + state[GAP] / 2
    step = 0.0 if state[GAP] else (held - _held(catchment, state[LEVEL])) / catchment.step
    state[_ROUGHNESS] += catchment.rates[0] / 2 * (abs(step - state[_STEP]) - state[_ROUGHNESS])
    state[LEVEL], state[_STEP], state[_STEP_BEFORE], state[GAP] = level, step, state[_STEP], 0.0
    for j in range(3):
        state[_MEANS + j] += min(catchment.rates[j] * catching_up, 1.0) * (held - state[_MEANS + j])
    rising = min(catchment.rates[1] * catching_up, 1.0) * (held - state[BASE_FLOW])
    state[BASE_FLOW] = min(held, state[BASE_FLOW] + rising)


@compiled
def set_terms(
    catchment: Catchment, state: Floats, amount: float, outside: Floats, terms: Floats
) -> None:
    """In the order of OWN_TERMS, RAIN_TERMS, and REGRESSOR_TERMS for each regressor."""
    c, held = catchment, _held(catchment, state[LEVEL])
    level, log_level = (held - c.mean) / c.spread, (math.log(held) - c.log_mean) / c.log_spread
    rise, fall, mild = max(state[_STEP], 0.0), max(-state[_STEP], 0.0), squash(log_level, 2.0)
    quick = max(held - state[BASE_FLOW], 0.0) / c.step
    log_step = math.log(1 + 20 * (rise + fall)) / 2
    terms[0], terms[1], terms[2], terms[3] = 1.0, level, log_level, max(level - 1.5, 0.0)
    terms[4], terms[5], terms[6] = state[LEVEL] < c.dry, rise, fall
    terms[7], terms[8] = log_step * (rise > 0), log_step * (fall > 0)
    terms[9], terms[10] = state[_STEP_BEFORE], math.log(state[_ROUGHNESS] + 0.02) + 1.5
    for j in range(3):
        terms[11 + j] = (held - state[_MEANS + j]) / (c.spread if j else c.step)
    terms[14], terms[15] = quick / 2, math.log(1 + 5 * quick) / 2
    terms[16], terms[17], terms[18] = rise * mild / 2, fall * mild / 2, quick * mild / 4
    for j in range(4):
        terms[19 + j] = outside[j]
    terms[23], terms[24] = level * outside[0], level * outside[1]

    amount = math.sqrt(c.weather.usual) if math.isnan(amount) else amount
    now, last, before = squash(amount, 6.0), squash(state[0], 6.0), squash(state[1], 6.0)
    wet = squash(rain.wetness(c.weather, state, 1), 1.0)
    for j in range(2):
        own, at = last if j else now, _OWN + 9 * j
        terms[at], terms[at + 1], terms[at + 2] = own, own * own / 3, squash(3 * own, 1.0)
        terms[at + 3], terms[at + 4] = own * mild, own * wet
        terms[at + 5], terms[at + 6] = own * own * mild / 3, own * own * wet / 3
        terms[at + 7], terms[at + 8] = own * outside[0], own * outside[1]
    at = _OWN + 18
    terms[at], terms[at + 1], terms[at + 2] = now * last / 2, last * squash(rise, 1.0), state[2]
    terms[at + 3], terms[at + 4], terms[at + 5] = before, before * before / 3, before * mild
    terms[at + 6] = before * squash(state[_STEP], 1.0)
    for j in range(3):
        terms[at + 7 + j] = rain.wetness(c.weather, state, j)

    for j in range(len(outside) - 4):
        value, at = outside[4 + j], _WITH_RAIN + _EACH * j
        store = math.sqrt(state[_STORES + 2 * j + 1])
        terms[at], terms[at + 1], terms[at + 2] = value, 2 * (value - state[_STORES + 2 * j]), store
        terms[at + 3] = store * math.sqrt(_thaw(c, value) / c.melt)
        cold = squash(value - _FREEZING, 1.0)
        terms[at + 4], terms[at + 5], terms[at + 6] = cold * now, cold * last, terms[at + 3] * now


@compiled
def follow(
    catchment: Catchment, start: Floats, levels: Floats, amounts: Floats, outside: Floats
) -> tuple[Floats, Floats, Floats]:
    """The state before each step and after the last, and each step's terms and footing."""
    steps, state = len(levels), start.copy()
    states, footings = np.empty((steps + 1, len(state))), np.empty(steps)
    terms = np.empty((steps, _WITH_RAIN + _EACH * (outside.shape[1] - 4)))
    for t in range(steps + 1):
        for j in range(len(state)):
            states[t, j] = state[j]
        if t < steps:
            footings[t] = footing(catchment, state)
            set_terms(catchment, state, amounts[t], outside[t], terms[t])
            advance(catchment, state, levels[t], amounts[t], outside[t])
    return states, terms, footings


@compiled
def set_law(
    catchment: Catchment,
    law: Mixture,
    ranges: Floats,
    state: Floats,
    memory: float,
    amount: float,
    outside: Floats,
    work: Floats,
    table: Floats,
) -> None:
    """The regimes of the next level, given that step's rain. `work` holds two rows of terms."""
    terms, predictors = work[0], work[1]
    set_terms(catchment, state, amount, outside, terms)
    for j in range(len(terms)):
        terms[j] = min(max(terms[j], ranges[0, j]), ranges[1, j])
    predict(law.weights, terms, predictors)
    set_regimes(law, predictors, memory, table)
    start = footing(catchment, state)
    for k in range(table.shape[1]):
        table[CENTRE, k] = start + catchment.step * table[CENTRE, k]
        table[SCALE, k] *= catchment.step


@compiled
def moments(catchment: Catchment, table: Floats) -> tuple[float, float, float]:
    """The mean level; and the mean and mean square of flow, in multiples of the record's mean."""
    level = first = second = 0.0
    offset = catchment.zero**POWER
    for k in range(table.shape[1]):
        for i in range(len(_NODES)):
            own = table[CENTRE, k] + table[SCALE, k] * _NODES[i]
            own = own if own >= catchment.dry else catchment.zero
            weight, flow = table[CHANCE, k] * _NODE_WEIGHTS[i], own**POWER - offset
            level, first = level + weight * own, first + weight * flow
            second += weight * flow * flow
    return level, first, second


@compiled
def simulate(
    catchment: Catchment,
    law: Mixture,
    ranges: Floats,
    starts: Floats,
    memories: Floats,
    outside: Floats,
    amounts: Floats,
    chances: Floats,
) -> Floats:
    """Levels (paths, steps) at these `chances`. Inputs with fewer rows than paths are repeated.

    Where a chance is NaN, the level is that of the mean flow, and the path goes on from the mean
    level. That gives the river's usual answer to rain with no noise of sampling.
    """
    levels, table = np.empty(chances.shape), np.empty((ROWS, len(law.lean)))
    work = np.empty((2, law.weights.shape[1]))
    for path in range(len(chances)):
        state, memory = starts[path % len(starts)].copy(), memories[path % len(memories)]
        for t in range(chances.shape[1]):
            amount, around = amounts[path % len(amounts), t], outside[path % len(outside), t]
            set_law(catchment, law, ranges, state, memory, amount, around, work, table)
            if math.isnan(chances[path, t]):
                level, mean, _ = moments(catchment, table)
                levels[path, t] = (mean + catchment.zero**POWER) ** (1 / POWER)
                memory *= law.beta
            else:
                level, memory = draw(law, table, chances[path, t], catchment.dry, memory)
                levels[path, t] = level = max(level, catchment.zero)
            advance(catchment, state, level, amount, around)
    return levels
