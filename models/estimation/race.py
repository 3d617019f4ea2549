"""Climbs of one likelihood from many starts, and the distinct peaks that they reach."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, partial
from typing import Protocol

import numpy as np

from models.arrays import Floats
from models.errors import ModelError
from models.estimation.climb import Peak, climb
from models.estimation.layout import Values
from models.estimation.objective import Objective, loglik_at
from models.estimation.optimum import Optimum, best_optimum

# Peaks closer than this in log-likelihood are taken to be one.
SAME_PEAK = 0.01
# More than finishing a peak can add to it.
_CLEAR_LEAD = 50.0


class Named(Objective, Protocol):
    def values(self, theta: Floats) -> Values: ...

    def theta(self, values: Values) -> Floats: ...


@dataclass(frozen=True)
class Solution:
    """The named values and heights of the peaks, the best first.

    Most serve only as starts for a larger model, so the best is finished and checked on demand.
    """

    objective: Named
    peaks: list[Values]
    heights: list[float]
    check: Callable[[], Optimum]

    @property
    def values(self) -> Values:
        return self.peaks[0]

    @property
    def optimum(self) -> Optimum:
        return self.check()

    @property
    def estimates(self) -> Values:
        return self.objective.values(self.optimum.theta)

    def rivals(self, count: int, within: float = np.inf) -> list[Values]:
        pairs = zip(self.peaks[1 : 1 + count], self.heights[1:], strict=False)
        return [values for values, height in pairs if height > self.heights[0] - within]


class Race:
    def __init__(self, objective: Named, on_climb: Callable[[], None]) -> None:
        self.objective, self._on_climb = objective, on_climb
        self.peaks: list[Peak] = []
        self._floor = -np.inf
        self._tried: set[bytes] = set()

    @property
    def height(self) -> float:
        return self.peaks[0].loglik if self.peaks else -np.inf

    @property
    def leader(self) -> Values:
        return self.objective.values(self.peaks[0].theta)

    def score(self, starts: Iterable[Values]) -> list[Peak]:
        thetas = map(self.objective.theta, starts)
        return [Peak(theta, loglik_at(self.objective, theta)) for theta in thetas]

    def run(self, starts: Iterable[Values], most: int = 1) -> None:
        """Score the starts, and climb from the most promising."""
        for start in sorted(self.score(starts), key=lambda peak: -peak.loglik)[:most]:
            self.climb(start)

    def keep_above(self, nested: Values) -> None:
        """Make sure of ending no lower than this start."""
        (start,) = self.score([nested])
        self._floor = max(self._floor, start.loglik)
        if start.loglik > self.height:
            self.climb(start)

    def nest(self, smaller: Solution, adopt: Callable[[Values], Values] = dict) -> None:
        """Make sure of ending no lower than a nested model's own fit."""
        if self.height > smaller.heights[0] + _CLEAR_LEAD:
            self._floor = max(self._floor, smaller.heights[0])
        else:
            self.keep_above(adopt(smaller.estimates))

    def climb(self, start: Peak) -> None:
        if start.theta.tobytes() in self._tried:
            return
        self._tried.add(start.theta.tobytes())
        self._on_climb()
        peak = climb(self.objective, start.theta, known=self.peaks)
        if not np.isfinite(peak.loglik) or peak in self.peaks:
            return
        ranked = sorted([*self.peaks, peak], key=lambda one: -one.loglik)
        self.peaks = ranked[:1]
        for one in ranked[1:]:
            if one.loglik < self.peaks[-1].loglik - SAME_PEAK:
                self.peaks.append(one)

    def finish(self) -> Solution:
        if not self.peaks:
            raise ModelError(
                "The likelihood is not defined at any starting point. Check that no series is a "
                "copy or a sum of the others, or choose a simpler model."
            )
        objective, peaks = self.objective, self.peaks
        check = cache(partial(best_optimum, objective, peaks, self._floor - 1e-6))
        if not (peaks[0].level or objective.is_kinked(peaks[0].theta)):
            optimum = check()
            lesser = [peak for peak in peaks[1:] if peak.loglik < optimum.loglik - SAME_PEAK]
            peaks = [Peak(optimum.theta, optimum.loglik), *lesser]
        values = [objective.values(peak.theta) for peak in peaks]
        return Solution(objective, values, [peak.loglik for peak in peaks], check)
