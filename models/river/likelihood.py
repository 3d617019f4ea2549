"""The penalised likelihood of one series' mixture, and the search for its peak."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from models.arrays import Flags, Floats
from models.estimation.climb import climb
from models.estimation.layout import Group, Layout, Slot
from models.estimation.objective import Evaluation
from models.river.recursions.mixture import Mixture, score

_LOOSE_RIDGE, _SPREAD_RIDGE, _CHANCE_RIDGE = 0.1, 30.0, 10.0
_MOST_ALPHA, _USUAL_ALPHA, _ALPHA_RIDGE, _BETA_RIDGE = 0.5, 0.05, 10.0, 30.0
# Each ascent stops at a rise this small, and the next starts from the curvature found there.
_TOLERANCES = (10.0, 0.3, 1e-5, 1e-5, 1e-5)
# Converged: a step along the slope would gain less than this.
_GAIN = 1e-3
_BLOCK = 4096


@dataclass(frozen=True)
class Regime:
    """Where its intercepts start, and the ridge on the other coefficients of its centre."""

    name: str
    centre: float
    log_scale: float
    log_odds: float
    ridge: float


@dataclass(frozen=True, eq=False)
class Design:
    """All of a mixture but its coefficients. `used` marks the terms that have any.

    The `leading` terms are known to move the centres a long way, so are penalised less there.
    """

    regimes: Sequence[Regime]
    terms: Sequence[str]
    used: Flags
    floor: float
    ceiling: float
    longest_memory: float
    leading: tuple[str, ...] = ()

    @property
    def rows(self) -> list[tuple[str, float, float]]:
        """For each predictor: its name, its intercept's start, and its ridge."""
        return [
            *((f"{one.name}.centre", one.centre, one.ridge) for one in self.regimes),
            *((f"{one.name}.scale", one.log_scale, _SPREAD_RIDGE) for one in self.regimes),
            *((f"{one.name}.odds", one.log_odds, _CHANCE_RIDGE) for one in self.regimes[1:]),
        ]

    @property
    def size(self) -> int:
        return len(self.rows) * int(self.used.sum()) + len(self.regimes) + 2

    def slots(self) -> list[Slot]:
        """The penalty is a normal prior, centred on each `neutral` with a deviation of `reach`."""
        terms = [term for term, used in zip(self.terms, self.used, strict=True) if used]
        slots = []
        for row, start, ridge in self.rows:
            slots.append(Slot(f"{row}({terms[0]})", neutral=start, reach=_LOOSE_RIDGE**-0.5))
            for term in terms[1:]:
                leads = term in self.leading and row.endswith("centre")
                slots.append(Slot(f"{row}({term})", reach=ridge**-0.5 * (4 if leads else 1)))
        beta = 0.85 * self.longest_memory
        return [
            *slots,
            *(Slot(f"{one.name}.lean", reach=1.0) for one in self.regimes),
            Slot("memory.alpha", 0, _MOST_ALPHA, _USUAL_ALPHA, reach=_ALPHA_RIDGE**-0.5),
            Slot("memory.beta", 0, self.longest_memory, beta, reach=_BETA_RIDGE**-0.5),
        ]

    def mixture(self, theta: Floats) -> Mixture:
        count = len(self.regimes)
        weights = np.zeros((3 * count - 1, len(self.used)))
        weights[:, self.used] = theta[: -count - 2].reshape(len(weights), -1)
        lean, (alpha, beta) = theta[-count - 2 : -2].copy(), theta[-2:].tolist()
        return Mixture(weights, lean, alpha, beta, self.floor, self.ceiling)


@dataclass(frozen=True, eq=False)
class Estimate:
    """`covariance` is that of the posterior which the penalty implies."""

    theta: Floats
    covariance: Floats
    converged: bool
    effective_count: float


class Likelihood:
    """An Objective. The penalty stands as one more step, after the last."""

    def __init__(self, design: Design, terms: Floats, lower: Floats, upper: Floats) -> None:
        self.design, self.layout = design, Layout([("", Group(design.slots()))])
        self._terms = np.ascontiguousarray(terms[:, design.used])
        self._lower, self._upper = lower, upper
        self._prior, self._ridge = self.layout.vector({}), self.layout.reach**-2.0
        self._width = 3 * len(design.regimes) - 1

    def run(self, theta: Floats) -> Evaluation:
        logs, slopes = self._score(theta)
        away = theta - self._prior

        def gradient() -> Floats:
            weights = slopes[:, : self._width].T @ self._terms
            rest = slopes[:, self._width :].sum(axis=0)
            return np.concatenate([weights.ravel(), rest]) - self._ridge * away

        return np.append(logs, -0.5 * self._ridge @ away**2), gradient

    def is_kinked(self, theta: Floats) -> bool:
        return False

    def estimate(self, report: Callable[[float], None]) -> Estimate:
        theta = self._prior
        basis = self._whitening(theta)
        for number, tolerance in enumerate(_TOLERANCES):
            report(number / len(_TOLERANCES))
            theta = climb(self, theta, basis, tolerance).theta
            basis = self._whitening(theta)
            if converged := self._gain(theta, basis) < _GAIN:
                break
        covariance = basis @ basis.T
        effective = len(theta) - float(self._ridge @ covariance.diagonal())
        return Estimate(theta, covariance, converged, effective)

    def _score(self, theta: Floats) -> tuple[Floats, Floats]:
        law = self.design.mixture(theta)
        predictors = self._terms @ law.weights[:, self.design.used].T
        logs, _, _, slopes = score(law, predictors, self._lower, self._upper, 0.0)
        return logs, slopes

    def _whitening(self, theta: Floats) -> Floats:
        """Of the outer product of the steps' slopes, with the ridge. In blocks, to spare memory."""
        slopes, information = self._score(theta)[1], np.diag(self._ridge)
        for first in range(0, len(slopes), _BLOCK):
            own, terms = slopes[first : first + _BLOCK], self._terms[first : first + _BLOCK]
            weights = (own[:, : self._width, None] * terms[:, None, :]).reshape(len(own), -1)
            steps = np.hstack([weights, own[:, self._width :]])
            information += steps.T @ steps
        information[np.diag_indices(len(theta))] *= 1 + 1e-9
        basis = linalg.solve_triangular(linalg.cholesky(information), np.eye(len(theta)))
        # In any other order, the ascent's kernels would be compiled a second time.
        return np.ascontiguousarray(basis)

    def _gain(self, theta: Floats, basis: Floats) -> float:
        gradient = self.run(theta)[1]()
        bound = np.where(gradient < 0, self.layout.lower, self.layout.upper)
        pull = np.where(np.abs(theta - bound) < 1e-7, 0, gradient) @ basis
        return float(pull @ pull / 2)
