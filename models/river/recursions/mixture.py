"""The law of one step: a mixture of logistic regimes, and its likelihood with the exact gradient.

    chance_k ∝ exp(g_k'x)     scale_k = S(b_k'x + h)     centre_k = a_k'x + lean_k S(b_k'x)
    S(v) = floor + 1 / (exp(-v) + 1 / ceiling)           h' = beta h + alpha (12 (u - 1/2)² - 1)

x is the state, and u the place of the outcome in its own law, averaged over what the gauge would
record as that value. The memory h stays out of the centre, so that a wider law always draws u
towards 1/2 and h cannot feed on itself. Logistic regimes give an interval's chance in closed form.
"""

import math
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, compiled

# The rows of a table of regimes, which has a column for each.
CHANCE, CENTRE, SCALE = range(3)
_PLAIN_SCALE, _SCALE_SLOPE, _PLAIN_SLOPE = range(3, 6)
ROWS = 6
_LARGEST_EXPONENT = 50.0


class Mixture(NamedTuple):
    """`weights` has a row for each a_k, then each b_k, then each g_k but the first, which is 0."""

    weights: Floats
    lean: Floats
    alpha: float
    beta: float
    floor: float
    ceiling: float


@compiled
def logistic(z: float) -> tuple[float, float]:
    """The chance below z, and the density there."""
    small = math.exp(-abs(z))
    large = 1 / (1 + small)
    return large if z > 0 else small * large, small * large * large


@compiled
def predict(weights: Floats, terms: Floats, predictors: Floats) -> None:
    for row in range(len(weights)):
        # Four sums side by side, as one would wait for each addition in turn.
        a = b = c = d = 0.0
        for j in range(0, len(terms) - 3, 4):
            a += weights[row, j] * terms[j]
            b += weights[row, j + 1] * terms[j + 1]
            c += weights[row, j + 2] * terms[j + 2]
            d += weights[row, j + 3] * terms[j + 3]
        for j in range(len(terms) // 4 * 4, len(terms)):
            a += weights[row, j] * terms[j]
        predictors[row] = a + b + c + d


@compiled
def set_regimes(law: Mixture, predictors: Floats, memory: float, table: Floats) -> None:
    count, total, widening = len(law.lean), 0.0, math.exp(memory)
    for k in range(count):
        odds = math.exp(min(predictors[2 * count + k - 1], _LARGEST_EXPONENT)) if k else 1.0
        table[CHANCE, k] = odds
        total += odds
        size = math.exp(min(predictors[count + k], _LARGEST_EXPONENT))
        plain, wide = 1 / (1 + size / law.ceiling), 1 / (1 + size * widening / law.ceiling)
        table[_PLAIN_SCALE, k] = law.floor + size * plain
        table[_PLAIN_SLOPE, k] = size * plain * plain
        table[SCALE, k] = law.floor + size * widening * wide
        table[_SCALE_SLOPE, k] = size * widening * wide * wide
        table[CENTRE, k] = predictors[k] + law.lean[k] * table[_PLAIN_SCALE, k]
    for k in range(count):
        table[CHANCE, k] /= total


@compiled
def below(table: Floats, value: float) -> tuple[float, float]:
    """The chance of `value` or less, and the density there."""
    chance = density = 0.0
    for k in range(table.shape[1]):
        own, slope = logistic((value - table[CENTRE, k]) / table[SCALE, k])
        chance += table[CHANCE, k] * own
        density += table[CHANCE, k] * slope / table[SCALE, k]
    return chance, density


@compiled
def quantile(table: Floats, level: float) -> float:
    """By Newton's method on the log odds, between the regimes' own quantiles."""
    z, low, high, value, weight = math.log(level / (1 - level)), math.inf, -math.inf, 0.0, 0.0
    for k in range(table.shape[1]):
        own, pull = table[CENTRE, k] + z * table[SCALE, k], table[CHANCE, k] / table[SCALE, k]
        low, high = min(low, own), max(high, own)
        value, weight = value + pull * own, weight + pull
    value /= weight
    for _ in range(60):
        chance, density = below(table, value)
        miss = math.log(chance / (1 - chance)) - z
        moved = value - miss * chance * (1 - chance) / density
        if abs(miss) < 3e-3:
            # Between regimes far apart the density is next to nothing, and the step absurd.
            return moved if abs(moved - value) * weight < 0.1 else value
        low, high = (value, high) if chance < level else (low, value)
        value = moved if low < moved < high else (low + high) / 2
    return value


@compiled
def surprise(lower: float, upper: float) -> float:
    """The mean of 12 (u - 1/2)² - 1 between two chances. Under the model it averages 0."""
    a, b = lower - 0.5, upper - 0.5
    return 4 * (a * a + a * b + b * b) - 1


@compiled
def draw(
    law: Mixture, table: Floats, level: float, dry: float, memory: float
) -> tuple[float, float]:
    """The outcome at `level`, or minus infinity if that is below `dry`; and the next memory."""
    chance = below(table, dry)[0]
    if level <= chance:
        return -math.inf, law.beta * memory + law.alpha * surprise(0.0, chance)
    return quantile(table, level), law.beta * memory + law.alpha * surprise(level, level)


@compiled
def score(
    law: Mixture, predictors: Floats, lower: Floats, upper: Floats, opening: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """Outcomes known to lie between `lower` and `upper`, which is NaN where none is scored.

    Gives each step's log chance; the memory, from `opening`, before each step and after the last;
    the chances below `lower` and `upper`; and the slope of the whole sum along each step's
    predictors, leans, alpha and beta.
    """
    steps, width = predictors.shape
    count = len(law.lean)
    logs, memory, places = np.zeros(steps), np.zeros(steps + 1), np.zeros((steps, 2))
    memory[0] = opening
    # The last column is along the step's own memory.
    slopes, stirs = np.zeros((steps, width + count + 3)), np.zeros((steps, width + count + 3))
    table, ends = np.zeros((ROWS, count)), np.zeros((7, count))
    for t in range(steps):
        memory[t + 1] = law.beta * memory[t]
        if math.isnan(upper[t]):
            places[t, 0] = places[t, 1] = math.nan
            continue
        set_regimes(law, predictors[t], memory[t], table)
        within, first, last = 1e-300, 0.0, 0.0
        for k in range(count):
            a = max((lower[t] - table[CENTRE, k]) / table[SCALE, k], -700.0)
            b = (upper[t] - table[CENTRE, k]) / table[SCALE, k]
            # In the upper tail, the chances above keep the digits that those below have lost.
            side = -1.0 if a > 0 else 1.0
            (at_a, ends[0, k]), (at_b, ends[1, k]) = logistic(side * a), logistic(side * b)
            ends[2, k], ends[3, k], ends[4, k] = a, b, side * (at_b - at_a)
            ends[5, k], ends[6, k] = (1 - at_a, 1 - at_b) if a > 0 else (at_a, at_b)
            within += table[CHANCE, k] * ends[4, k]
            first += table[CHANCE, k] * ends[5, k]
            last += table[CHANCE, k] * ends[6, k]
        logs[t], places[t, 0], places[t, 1] = math.log(within), first, last
        memory[t + 1] += law.alpha * surprise(first, last)
        by_first, by_last = 8 * first + 4 * last - 6, 8 * last + 4 * first - 6
        for k in range(count):
            _along_regime(law, table, ends, k, -1 / within, 1 / within, slopes[t])
            _along_regime(law, table, ends, k, by_first, by_last, stirs[t])
            if k:
                chance, gate = table[CHANCE, k], 2 * count + k - 1
                slopes[t, gate] = chance * (ends[4, k] / within - 1)
                moved = by_first * (ends[5, k] - first) + by_last * (ends[6, k] - last)
                stirs[t, gate] = chance * moved
    later = 0.0
    for t in range(steps - 1, -1, -1):
        for j in range(width + count + 3):
            slopes[t, j] += later * law.alpha * stirs[t, j]
        if not math.isnan(upper[t]):
            slopes[t, width + count] = later * surprise(places[t, 0], places[t, 1])
        slopes[t, width + count + 1] = later * memory[t]
        later = later * law.beta + slopes[t, width + count + 2]
    return logs, memory, places, slopes[:, :-1]


@compiled
def _along_regime(
    law: Mixture, table: Floats, ends: Floats, k: int, at_a: float, at_b: float, slopes: Floats
) -> None:
    """The slopes of at_a F(lower) + at_b F(upper) along regime k's centre and scale."""
    count, weight = len(law.lean), -table[CHANCE, k] / table[SCALE, k]
    centre = weight * (at_a * ends[0, k] + at_b * ends[1, k])
    scale = weight * (at_a * ends[0, k] * ends[2, k] + at_b * ends[1, k] * ends[3, k])
    scale *= table[_SCALE_SLOPE, k]
    slopes[k] = centre
    slopes[count + k] = scale + centre * law.lean[k] * table[_PLAIN_SLOPE, k]
    slopes[3 * count - 1 + k] = centre * table[_PLAIN_SCALE, k]
    slopes[4 * count + 1] += scale
