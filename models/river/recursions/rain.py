"""The state of the rain, and rain drawn from it. Amounts are roots of multiples of a wet step's."""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, compiled
from models.river.recursions.mixture import ROWS, Mixture, draw, predict, set_regimes
from models.river.recursions.pace import WAVES

# The state: the last three amounts, then three running means of the amounts, the quickest first.
STATE, WETNESS = 6, 3
TERMS = (
    *("1", "rain[t-1]", "rain[t-2]", "wet[t-1]", "wet[t-2]", "wetness1", "wetness2", "wetness3"),
    *WAVES,
    *("rain[t-1]*sin1", "rain[t-1]*cos1"),
)
_OWN = len(TERMS)


class Weather(NamedTuple):
    """`usual` is the mean amount, as a multiple of a wet step's, and `dry` the least recorded."""

    usual: float
    dry: float
    rates: tuple[float, float, float]


@compiled
def squash(value: float, reach: float) -> float:
    """Near `value` while that is small, and never beyond ±`reach`. Far quicker than tanh."""
    return value / math.sqrt(1 + value * value / (reach * reach))


def resting(weather: Weather) -> Floats:
    return np.repeat([math.sqrt(weather.usual), weather.usual], WETNESS)


@compiled
def advance(weather: Weather, state: Floats, amount: float) -> None:
    """A gap counts as the usual amount."""
    amount = math.sqrt(weather.usual) if math.isnan(amount) else amount
    state[2], state[1], state[0] = state[1], state[0], amount
    for j in range(3):
        state[WETNESS + j] += weather.rates[j] * (amount * amount - state[WETNESS + j])


@compiled
def wetness(weather: Weather, state: Floats, j: int) -> float:
    """A running mean's departure from the usual. Slower means vary less, and so are magnified."""
    return (state[WETNESS + j] - weather.usual) * (1 << j)


@compiled
def set_terms(weather: Weather, state: Floats, outside: Floats, terms: Floats) -> None:
    """`outside` holds the step's seasonal waves, and then its regressors."""
    last = squash(state[0], 2.0)
    terms[0], terms[1], terms[2] = 1.0, last, squash(state[1], 2.0)
    terms[3], terms[4] = state[0] > 0, state[1] > 0
    for j in range(3):
        terms[5 + j] = squash(wetness(weather, state, j), 1.0)
    for j in range(4):
        terms[8 + j] = outside[j]
    terms[12], terms[13] = last * outside[0], last * outside[1]
    for j in range(len(outside) - 4):
        terms[_OWN + j] = outside[4 + j]


@compiled
def follow(
    weather: Weather, start: Floats, amounts: Floats, outside: Floats
) -> tuple[Floats, Floats]:
    """The state before each step and after the last, and each step's terms."""
    steps, state = len(amounts), start.copy()
    states, terms = np.empty((steps + 1, STATE)), np.empty((steps, _OWN + outside.shape[1] - 4))
    for t in range(steps + 1):
        for j in range(STATE):
            states[t, j] = state[j]
        if t < steps:
            set_terms(weather, state, outside[t], terms[t])
            advance(weather, state, amounts[t])
    return states, terms


@compiled
def simulate(
    weather: Weather,
    law: Mixture,
    start: Floats,
    memory: float,
    outside: Floats,
    given: Floats,
    levels: Floats,
) -> Floats:
    """Amounts (paths, steps) at the chances `levels`, except at the steps that are `given`."""
    amounts, table = np.empty(levels.shape), np.empty((ROWS, len(law.lean)))
    terms, predictors = np.empty(law.weights.shape[1]), np.empty(len(law.weights))
    for path in range(len(levels)):
        state, held = start.copy(), memory
        for t in range(levels.shape[1]):
            if math.isnan(given[t]):
                set_terms(weather, state, outside[path % len(outside), t], terms)
                predict(law.weights, terms, predictors)
                set_regimes(law, predictors, held, table)
                amount, held = draw(law, table, levels[path, t], weather.dry, held)
            else:
                amount, held = given[t], law.beta * held
            amounts[path, t] = max(amount, 0.0)
            advance(weather, state, amounts[path, t])
    return amounts
