"""The marginal likelihood of every possible segment of a series.

Within a segment, y_t = (level + rise x_t) + spread_t u_t, where x runs from -1/2 to 1/2 and u is a
stationary AR(1) process with the segment's own variance. Normal priors on the level and the rise,
and an inverse gamma on the variance, integrate out in closed form. No maintained library gives
these with gaps and autocorrelation, and running sums make each one cost a few operations.
"""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints, compiled

# What a segment's mean may be: 0, a level, a line, or either of the last two.
ZERO, FLAT, SLOPED, EITHER = range(4)
# Prior variances, in units of the series' variance. One trend that made up the whole of that
# variance would have a squared rise of 12.
LEVEL_PRIOR, RISE_PRIOR = 1.0, 6.0
VARIANCE_SHAPE = 1.0


@dataclass(frozen=True, eq=False)
class Points:
    """The observed steps, with `values` standardised. Segments start and stop only at `edges`.

    `unseen` is a variance that a value hides, as a zero does of how dry a river is. Without it, a
    chance run of zeros would be a segment with no variance, and so overwhelming evidence.
    `slope_chance` is the prior probability of a line, in a segment that may have either shape.
    """

    steps: Ints
    values: Floats
    spread: Floats
    edges: Ints
    unseen: Floats | float = 0.0
    slope_chance: float = 0.5

    @property
    def time(self) -> Floats:
        return (self.steps - self.steps[0]) / (self.steps[-1] - self.steps[0]) - 0.5

    def noise(self, phi: float) -> float:
        """The variance of the shocks, judged from differences, which a change hardly touches."""
        return float(np.mean(np.diff(self.values / self.spread) ** 2) * (1 + phi) / 2)


def whiten(columns: Floats, steps: Ints, phi: float) -> tuple[Floats, Floats]:
    """The AR(1) shocks of each row after the first, across gaps too, and their log Jacobians."""
    carried = phi ** np.diff(steps)
    weight = np.sqrt((1 - phi**2) / (1 - carried**2))
    return (columns[..., 1:] - carried * columns[..., :-1]) * weight, np.log(weight)


def segment_evidence(
    points: Points, shape: int, shortest: int, phi: float = 0.0, weight: float = 1.0
) -> tuple[Floats, np.ndarray]:
    """[i, j]: the log evidence of the segment from edge i to edge j, and whether it slopes.

    Each value counts as `weight` of an observation. Segments that are too short get -inf.
    """
    columns = np.array([np.ones(len(points.steps)), points.time, points.values]) / points.spread
    shocks, jacobian = whiten(columns, points.steps, phi)
    first, second = np.triu_indices(3)
    later = np.vstack([shocks[first] * shocks[second], jacobian])
    opening = np.vstack(
        [(1 - phi**2) * columns[first] * columns[second], np.full(len(points.steps), 0.0)]
    )
    opening[-1] = np.log1p(-(phi**2)) / 2
    later = np.pad(later, ((0, 0), (1, 0)))
    for sums in (opening, later):
        sums[5] += (1 - phi**2) * points.unseen
    totals = np.cumsum(later, axis=1)
    starts, ends = points.edges[:-1], points.edges[1:] - 1
    return _evidence(
        np.ascontiguousarray(weight * (opening - totals)[:, starts].T),
        np.ascontiguousarray(weight * totals[:, ends].T),
        points.edges,
        points.time,
        shape,
        shortest,
        points.noise(phi),
        weight,
        points.slope_chance,
    )


@compiled
def _evidence(
    heads: Floats,
    tails: Floats,
    edges: Ints,
    time: Floats,
    shape: int,
    shortest: int,
    noise: float,
    weight: float,
    slope_chance: float,
) -> tuple[Floats, np.ndarray]:
    count = len(edges)
    evidence, slopes = np.full((count, count), -np.inf), np.zeros((count, count), dtype=np.bool_)
    level_precision, rise_precision = noise / LEVEL_PRIOR, noise / RISE_PRIOR
    prior = VARIANCE_SHAPE * noise
    constants = np.empty(len(time) + 1)
    for n in range(len(constants)):
        constants[n] = (
            math.lgamma(VARIANCE_SHAPE + weight * n / 2)
            - math.lgamma(VARIANCE_SHAPE)
            + VARIANCE_SHAPE * math.log(prior)
            - weight * n / 2 * math.log(2 * math.pi)
        )
    for i in range(count - 1):
        for j in range(i + 1, count):
            n = edges[j] - edges[i]
            if n < shortest:
                continue
            power = VARIANCE_SHAPE + weight * n / 2
            base = constants[n] + heads[i, 6] + tails[j - 1, 6]
            yy = heads[i, 5] + tails[j - 1, 5]
            if shape == ZERO:
                evidence[i, j] = base - power * math.log(prior + max(yy, 0.0) / 2)
                continue
            ones, y = heads[i, 0] + tails[j - 1, 0], heads[i, 2] + tails[j - 1, 2]
            pivot = ones + level_precision
            squares = max(yy - y * y / pivot, 0.0)
            base -= math.log(pivot / level_precision) / 2
            flat = base - power * math.log(prior + squares / 2)
            if shape == FLAT:
                evidence[i, j] = flat
                continue
            begin, end = time[edges[i]], time[edges[j] - 1]
            middle, length = (begin + end) / 2, end - begin
            t, tt = heads[i, 1] + tails[j - 1, 1], heads[i, 3] + tails[j - 1, 3]
            x = (t - middle * ones) / length
            xx = (tt - 2 * middle * t + middle**2 * ones) / length**2 - x * x / pivot
            xx = max(xx, 0.0) + rise_precision
            xy = (heads[i, 4] + tails[j - 1, 4] - middle * y) / length - x * y / pivot
            squares = max(squares - xy * xy / xx, 0.0)
            sloped = (
                base - math.log(xx / rise_precision) / 2 - power * math.log(prior + squares / 2)
            )
            if shape == SLOPED:
                evidence[i, j], slopes[i, j] = sloped, True
                continue
            flat, sloped = flat + math.log(1 - slope_chance), sloped + math.log(slope_chance)
            evidence[i, j], slopes[i, j] = np.logaddexp(flat, sloped), sloped > flat
    return evidence, slopes
