"""Sums over every way to cut a series into segments, by Fearnhead's (2006) recursion.

Half of the prior is on no change, and each further change halves it again. Given their number,
every admissible set of dates is equally likely.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from models.arrays import Floats, compiled


@dataclass(frozen=True, eq=False)
class Posterior:
    """`by_count[k]` is the log evidence given k changes.

    `by_edge[k, c]` is the part of it that has a change at edge c.
    """

    by_count: Floats
    by_edge: Floats

    @property
    def _log_prior(self) -> Floats:
        prior = 0.5 ** np.arange(len(self.by_count))
        prior[1:] /= prior[1:].sum()
        return np.log(prior / 2)

    @property
    def log_weights(self) -> Floats:
        return self.by_count + self._log_prior

    @property
    def log_evidence(self) -> float:
        return float(special.logsumexp(self.log_weights))

    @property
    def count_probabilities(self) -> Floats:
        return np.exp(self.log_weights - self.log_evidence)

    @property
    def edge_probabilities(self) -> Floats:
        return np.exp(self.by_edge + self._log_prior[:, None] - self.log_evidence).sum(axis=0)


def log_arrangements(evidence: Floats, most: int) -> Floats:
    """The log of the number of ways to place 0, 1, ... changes, as far as there are any."""
    counts = _sums(np.where(np.isfinite(evidence), 0.0, -np.inf), most)[:, -1]
    return counts[np.isfinite(counts)]


def posterior(evidence: Floats, arrangements: Floats) -> Posterior:
    most = len(arrangements) - 1
    before = _sums(evidence, most)
    after = _sums(np.ascontiguousarray(evidence[::-1, ::-1].T), most - 1)[:, ::-1]
    by_edge = np.full(before.shape, -np.inf)
    for count in range(1, most + 1):
        by_edge[count] = np.logaddexp.reduce(before[:count] + after[:count][::-1], axis=0)
    return Posterior(before[:, -1] - arrangements, by_edge - arrangements[:, None])


def average(posteriors: list[Posterior]) -> Posterior:
    """Over equally likely values of something that the segments share."""
    share = np.log(len(posteriors))
    return Posterior(
        np.logaddexp.reduce([one.by_count for one in posteriors]) - share,
        np.logaddexp.reduce([one.by_edge for one in posteriors]) - share,
    )


def best_cut(evidence: Floats, count: int) -> list[int]:
    """The edges of the most probable segments with `count` changes, the two ends included."""
    best, origins = evidence[0], []
    for _ in range(count):
        extended = best[:, None] + evidence
        origins.append(extended.argmax(axis=0))
        best = extended.max(axis=0)
    cut = [len(evidence) - 1]
    for origin in origins[::-1]:
        cut.append(int(origin[cut[-1]]))
    return [0, *cut[::-1]]


@compiled
def _sums(evidence: Floats, most: int) -> Floats:
    """[k, c]: the log evidence of everything before edge c, summed over its cuts with k changes."""
    count = len(evidence)
    sums = np.full((most + 1, count), -np.inf)
    sums[0] = evidence[0]
    for k in range(1, most + 1):
        peak, total = np.full(count, -np.inf), np.zeros(count)
        for i in range(count):
            for j in range(i + 1, count):
                peak[j] = max(peak[j], sums[k - 1, i] + evidence[i, j])
        for i in range(count):
            for j in range(i + 1, count):
                gap = sums[k - 1, i] + evidence[i, j] - peak[j]
                if gap > -40:
                    total[j] += math.exp(gap)
        for j in range(count):
            if total[j] > 0:
                sums[k, j] = peak[j] + math.log(total[j])
    return sums
