"""A monotone map from one sample's distribution on to another's, with tails that are fitted.

Beyond its last few values a sample is continued as a three-parameter lognormal, which is the normal
where its shape is 0. The quantile mappers of climate libraries hold a ratio or a difference
constant out there, which fails where a season's quantiles are near zero.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Floats

# The normal scores at which two distributions are paired. Nothing is mapped beyond the last.
_SCORES = np.linspace(-5.5, 5.5, 111)
_SHAPES = np.linspace(1e-6, 1, 21)
# The steps of normal score over which a tail's moments are summed.
_BEYOND = np.arange(0.025, 6, 0.05)
# A tail is fitted to the root of the number of values, but to no more than these.
_MOST_IN_TAIL = 60
# With fewer, the shape of a tail says little, and leans to this one.
_USUAL_SHAPE, _SHAPE_WEIGHT = 0.3, 10
# A run that collapses on a log scale has values so close that a slope between two overflows.
_TINY = 1e-200


@dataclass(frozen=True, eq=False)
class QuantileMap:
    drawn: Floats
    observed: Floats

    @classmethod
    def between(cls, drawn: Floats, observed: Floats) -> "QuantileMap":
        """Both samples are free of gaps."""
        scores = _SCORES
        if observed.min() == 0 and (dry := np.mean(observed == 0)) < 1:
            edge = special.ndtri(dry) + np.array([-0.5, 0.5]) / len(observed)
            scores = np.union1d(scores, edge)
        found = quantiles(drawn, scores)
        knots, tie = np.unique(np.where(np.abs(found) < _TINY, 0, found), return_inverse=True)
        weights = np.exp(-(scores**2) / 2)
        targets = np.bincount(tie, weights * quantiles(observed, scores))
        return cls(knots, targets / np.bincount(tie, weights))

    def __call__(self, values: Floats) -> Floats:
        return np.interp(values, self.drawn, self.observed)


def quantiles(sample: Floats, scores: Floats) -> Floats:
    """At rising normal scores. A sample that is never negative gives no negative quantile."""
    ranked, count = np.sort(sample, axis=None), sample.size
    found = np.interp(special.ndtr(scores) * count - 0.5, np.arange(count), ranked)
    size = min(int(np.sqrt(count)), _MOST_IN_TAIL)
    # A season that is nearly always dry has few wet values, and only they make its tail.
    wet = min(size, int((ranked > ranked[0]).sum()))
    found = _with_tail(found, ranked, scores, wet)
    if ranked[0] > 0:
        found = np.exp(-_with_tail(-np.log(found), -np.log(ranked[::-1]), -scores, size))
    elif ranked[0] < 0:
        found = -_with_tail(-found, -ranked[::-1], -scores, size)
    return np.maximum.accumulate(found)


def _with_tail(found: Floats, ranked: Floats, scores: Floats, size: int) -> Floats:
    """The `size` largest values give way to a tail of the same mean, and of like spread."""
    if not size or ranked[-1] == ranked[-size - 1]:
        return found
    threshold, start = ranked[-size - 1], -special.ndtri(size / len(ranked))
    excess = ranked[-size:] - threshold
    weights = special.softmax(-((start + _BEYOND) ** 2) / 2)
    curves = np.expm1(np.outer(_SHAPES, _BEYOND))
    spreads = curves**2 @ weights / (curves @ weights) ** 2
    shape = np.interp(np.mean((excess / excess.mean()) ** 2), spreads, _SHAPES)
    shape += (_USUAL_SHAPE - shape) * _SHAPE_WEIGHT / (_SHAPE_WEIGHT + size)
    scale = excess.mean() / (np.expm1(shape * _BEYOND) @ weights)
    return np.where(scores > start, threshold + scale * np.expm1(shape * (scores - start)), found)
