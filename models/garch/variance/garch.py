"""GARCH and its threshold (GJR) form.

h_t = omega + sum (alpha_i + gamma_i [e_{t-i} < 0]) e^2_{t-i} + sum beta_j h_{t-j}
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from models.arrays import Floats, compiled
from models.estimation.layout import (
    BELOW_ONE,
    VARIANCE_FLOOR,
    Constraint,
    Slot,
    Values,
    numbered,
)
from models.estimation.polynomials import added_by_lag, shock_weights
from models.garch.variance.base import (
    VARIANCE_CEILING,
    Path,
    VarianceModel,
    along_shape,
    check_order,
    sum_below_one,
)
from models.garch.variance.constant import OMEGA
from models.garch.variance.forward import Forward, History
from models.garch.variance.two_sided import TwoSided, left_by_rounding, recur, recur_adjoint
from models.mean.mean_and_season import Record
from models.result import NEVER_FADES
from models.spec import Spec
from models.writing.equations import SeriesSymbols

_HALVES = np.array([0.5, 0.5])
_BEFORE = np.array([0.5, 0.5, 1.0])
# Below omega's own bound, so that the bound is met first and is reported.
LIMITS = (VARIANCE_FLOOR / 2, VARIANCE_CEILING)


class Garch(VarianceModel):
    title = "GARCH"
    summary = "Large shocks of either sign raise the variance, which then fades."
    warm_up: ClassVar[Mapping[str, Any] | None] = {"arima": (1, 0, 2), "order": (2, 1), "dist": "t"}
    gammas = 0

    @classmethod
    def label(cls, spec: Spec) -> str:
        p, q = spec.order
        return f"ARCH({p})" if cls is Garch and q == 0 else super().label(spec)

    def declare(self) -> None:
        check_order(self.spec)
        self.slots = [
            OMEGA,
            *(Slot(name, 0 if name == "alpha1" else -np.inf) for name in numbered("alpha", self.p)),
            *self.gamma_slots(),
            *(Slot(name, 0, BELOW_ONE, reach=0.2) for name in numbered("beta", self.q)),
            *self.power_slots(),
        ]
        self.gammas = len(self.gamma_slots())
        self.first_beta = 1 + self.p + self.gammas
        self.betas = slice(self.first_beta, self.first_beta + self.q)
        if self.q > 1:
            self.constraints.append(sum_below_one(range(self.first_beta, self.betas.stop)))
        self.declare_limits()

    def gamma_slots(self) -> list[Slot]:
        return []

    def power_slots(self) -> list[Slot]:
        return []

    def declare_limits(self) -> None:
        """Positivity beyond the simple bounds, and stationarity if it was asked for."""
        everything = tuple(range(len(self.slots)))
        pins = (*range(2, self.p + 1), *range(self.p + 1, self.first_beta))
        if pins:
            self.constraints.append(Constraint(everything, self._positivity, pins))
        if self.spec.stationary:
            # The law's parameters come straight after the model's own.
            with_law = tuple(range(len(self.slots) + len(self.law.slots)))
            pin = self.betas.stop - 1 if self.q else self.p
            self.constraints.append(Constraint(with_law, self._stationarity, (pin,)))

    def sides(self, theta: Floats) -> tuple[Floats, Floats]:
        """The weights of positive and of negative shocks."""
        alpha = theta[1 : 1 + self.p]
        return alpha, alpha + theta[1 + self.p : self.first_beta] if self.gammas else alpha

    def moments(self, theta: Floats, shape: Floats) -> Floats:
        """The expected size of positive and of negative shocks, over the variance."""
        return np.array(self.law.half_moments(2, shape)) if self.gammas else _HALVES

    def run(self, theta: Floats, shocks: Floats, record: Record, shape: Floats) -> Path:
        up, down = self.sides(theta)
        beta, known = theta[self.betas], record.known
        squares = shocks * shocks
        before = (record.weights @ squares) * _BEFORE
        moments = _HALVES if record.complete else self.moments(theta, shape)
        state = recur(theta[0], up, down, beta, squares, shocks, known, moments, before, *LIMITS)

        def pull_back(along: Floats) -> tuple[Floats, Floats, Floats]:
            d_omega, d_up, d_down, d_beta, d_squares, d_moments, d_before = recur_adjoint(
                along, state, up, down, beta, shocks, known, moments, *LIMITS
            )
            gradient = np.concatenate([[d_omega], d_up + d_down, d_down[: self.gammas], d_beta])
            d_shape = along_shape(lambda at: tuple(self.moments(theta, at)), shape, d_moments)
            return gradient, _along_shocks(d_squares, d_before, record.weights, shocks), d_shape

        return state[2, -len(shocks) :], pull_back

    def start(self, alpha: float, beta: float) -> Values:
        return {"omega": 1 - alpha - beta, "alpha1": alpha, "beta1": beta}

    def rescale(self, theta: Floats, factor: float) -> Floats:
        return np.concatenate([[theta[0] * factor**2], theta[1:]])

    def persistence(self, theta: Floats, shape: Floats) -> float:
        up, down = self.sides(theta)
        return float(self.moments(theta, shape) @ (up.sum(), down.sum()) + theta[self.betas].sum())

    def long_run(self, theta: Floats, shape: Floats) -> float | None:
        kept = self.persistence(theta, shape)
        return float(theta[0] / (1 - kept)) if kept < NEVER_FADES else None

    def power(self, theta: Floats) -> float:
        return 2.0

    def rounding(self, theta: Floats) -> float:
        """The width over which a shock's size is rounded off at 0, for shocks of unit spread."""
        return 0.0

    def news_impact(
        self, theta: Floats, shape: Floats, shocks: Floats, usual: float, spread: float
    ) -> Floats:
        up, down = self.sides(theta)
        power = self.power(theta)
        older = self.persistence(theta, shape) - self.moments(theta, shape) @ (up[0], down[0])
        news = np.where(shocks > 0, up[0], down[0]) * np.abs(shocks) ** power
        if width := self.rounding(theta) * spread:
            news *= left_by_rounding(shocks**2, width, power)
        return np.maximum(theta[0] + older * usual ** (power / 2) + news, 0) ** (2 / power)

    def shock_response(self, theta: Floats, shape: Floats) -> tuple[Floats, Floats]:
        news = self.moments(theta, shape) @ np.array(self.sides(theta))
        return news, added_by_lag(news, theta[self.betas])

    def forward(self, theta: Floats, shape: Floats, history: History) -> Forward:
        weights = (theta[0], *self.sides(theta), theta[self.betas])
        return TwoSided(
            self,
            weights,
            (self.power(theta), self.rounding(theta)),
            self.moments(theta, shape),
            history,
        )

    def equation(self, symbols: SeriesSymbols) -> str:
        e = partial(symbols.at, symbols.shock)
        news = [(v, f"{e(i)}^2") for i, v in symbols.numbered("alpha", self.p)]
        news += [(v, rf"{e(i)}^2\,[{e(i)} \lt 0]") for i, v in symbols.numbered("gamma", self.p)]
        return symbols.recursion(news)

    def _positivity(self, theta: Floats) -> Floats:
        up, down = self.sides(theta)
        beta = theta[self.betas]
        return np.concatenate(
            [shock_weights(up, beta)[1:], shock_weights(down, beta)[: self.gammas]]
        )

    def _stationarity(self, theta: Floats) -> Floats:
        own, shape = theta[: len(self.slots)], theta[len(self.slots) :]
        return np.array([BELOW_ONE - self.persistence(own, shape)])


class ThresholdGarch(Garch):
    title = "TGARCH"
    alias = "GJR"
    summary = "Rises and falls may move the variance differently (the GJR form, as in EViews)."
    special_cases = ("garch", "constant")
    size_terms = ("alpha", "gamma")
    warm_up = None

    @classmethod
    def method_notes(cls, spec: Spec) -> list[str]:
        return ["TGARCH is the form of Glosten, Jagannathan and Runkle."]

    @classmethod
    def is_asymmetric(cls, spec: Spec) -> bool:
        return True

    def gamma_slots(self) -> list[Slot]:
        return [Slot(name) for name in numbered("gamma", self.p)]

    def nested(self) -> list[Spec]:
        return [*super().nested(), replace(self.spec, model="garch")]


@compiled
def _along_shocks(
    along_squares: Floats, along_before: Floats, weights: Floats, shocks: Floats
) -> Floats:
    along_mean = (along_before[0] + along_before[1]) / 2 + along_before[2]
    for t in range(len(shocks)):
        along_squares[t] = 2 * shocks[t] * (along_squares[t] + along_mean * weights[t])
    return along_squares
