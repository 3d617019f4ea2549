"""Nelson's exponential GARCH.

    ln h_t = omega + sum alpha_i (|z_{t-i}| - E|z|) + sum gamma_i z_{t-i} + sum beta_j ln h_{t-j}

In a gap and before the first step, both shock terms are their expectation, 0.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np

from models.arrays import Flags, Floats, compiled, copy_to_front, unsigned
from models.estimation.layout import BELOW_ONE, VARIANCE_FLOOR, Constraint, Slot, Values, numbered
from models.estimation.polynomials import shock_weights, stable
from models.garch.variance.base import (
    SHORT_RECORD,
    VARIANCE_CEILING,
    Path,
    VarianceModel,
    along_shape,
    check_order,
)
from models.garch.variance.forward import Forward, History
from models.mean.mean_and_season import Record
from models.result import Fit, FitWarning
from models.spec import Spec
from models.writing.equations import SeriesSymbols

LOG_FLOOR, LOG_CEILING = math.log(VARIANCE_FLOOR), math.log(VARIANCE_CEILING)
_KNOTS = 64  # to each unit of ln h
_FIRST_KNOT = math.floor(LOG_FLOOR) * _KNOTS
_INVERSE_ROOTS = np.exp(np.arange(_FIRST_KNOT, (LOG_CEILING + 1) * _KNOTS) / (-2 * _KNOTS))
# Adding this leaves no digits for anything finer than a knot.
_TO_KNOT = 1.5 * 2**52 / _KNOTS
_NEGATIVE_ALPHA = FitWarning(
    "negative_alpha",
    "Alpha, or the sum of the alphas, is negative. So large shocks of one sign lower the variance, "
    "and a run of them could make it collapse. For forecasts, choose the restricted fit or TGARCH.",
)


class ExponentialGarch(VarianceModel):
    title = "EGARCH"
    summary = "Models the log of the variance, so shocks scale it up or down, by size and sign."
    settings = (*VarianceModel.settings, "asymmetric", "restricted")
    region = "where no shock lowers the variance for being larger (α ≥ |γ| and β ≥ 0)"
    warm_up: ClassVar = {"asymmetric": False}
    can_explode = False
    trusts_one_peak = True
    gamma_favours_rises = True
    memory_scale = "the log variance"

    def declare(self) -> None:
        check_order(self.spec)
        self.gammas = self.p if self.spec.asymmetric else 0
        self.first_beta = 1 + self.p + self.gammas
        limit = BELOW_ONE if self.q == 1 else np.inf
        self.slots = [
            Slot("omega", size=0.1),
            *(Slot(name, size=0.1) for name in numbered("alpha", self.p)),
            *(Slot(name, size=0.1) for name in numbered("gamma", self.gammas)),
            *(Slot(name, -limit, limit, size=0.1, reach=0.2) for name in numbered("beta", self.q)),
        ]
        self.constraints = stable(self.first_beta, self.q)
        if self.spec.restricted:
            self._restrict()

    def _restrict(self) -> None:
        """Wintenberger's region, in which ln h has a floor and the filter forgets its start."""
        self.slow_to_fit = True
        for i in (*[1] * (not self.gammas), *range(self.first_beta, len(self.slots))):
            self.slots[i] = replace(self.slots[i], lower=0.0)
        if pins := tuple(range(1 if self.gammas else 2, self.first_beta)):
            self.constraints.append(Constraint(tuple(range(len(self.slots))), self._rising, pins))

    def _rising(self, theta: Floats) -> Floats:
        """The weight, lag by lag, of a rise's size and of a fall's."""
        alpha, gamma, beta = self.weights(theta)
        rise, fall = (shock_weights(alpha + sign * gamma, beta) for sign in (1, -1))
        return np.concatenate([rise, fall]) if self.gammas else rise[1:]

    def weights(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """The alphas, gammas and betas."""
        gamma = theta[1 + self.p : self.first_beta] if self.gammas else np.zeros(self.p)
        return theta[1 : 1 + self.p], gamma, theta[self.first_beta :]

    def mean_size(self, shape: Floats) -> float:
        return sum(self.law.half_moments(1, shape))

    def run(self, theta: Floats, shocks: Floats, record: Record, shape: Floats) -> Path:
        return self.run_with_log(theta, shocks, record, shape)[0]

    def run_with_log(
        self, theta: Floats, shocks: Floats, record: Record, shape: Floats
    ) -> tuple[Path, Floats]:
        weights = self.weights(theta)
        weighted = record.weights * shocks
        mean_square = weighted @ shocks
        before, centre = float(np.log(mean_square)), self.mean_size(shape)
        state, shrink, variance = _recur(theta[0], *weights, shocks, record.known, centre, before)

        def pull_back(along: Floats) -> tuple[Floats, Floats, Floats]:
            d_omega, d_alpha, d_gamma, d_beta, d_shocks, d_centre, d_before = _recur_adjoint(
                along, variance, state, shrink, *weights, record.known
            )
            d_shocks += 2 * d_before / mean_square * weighted
            return (
                np.concatenate([[d_omega], d_alpha, d_gamma[: self.gammas], d_beta]),
                d_shocks,
                along_shape(lambda at: (self.mean_size(at),), shape, np.array([d_centre])),
            )

        return (variance, pull_back), state[2, -len(shocks) :].copy()

    def start(self, alpha: float, beta: float) -> Values:
        return {"omega": 0.0, "alpha1": min(2 * alpha, 0.8), "beta1": (alpha + beta) * (beta > 0)}

    def nested(self) -> list[Spec]:
        return [*super().nested(), *[replace(self.spec, asymmetric=False)] * bool(self.gammas)]

    def adopt(self, smaller: Spec, values: Values) -> Values:
        if smaller.model == "constant":
            return {**values, "omega": math.log(values["omega"])}
        return values

    def rescale(self, theta: Floats, factor: float) -> Floats:
        shift = 2 * math.log(factor) * (1 - theta[self.first_beta :].sum())
        return np.concatenate([[theta[0] + shift], theta[1:]])

    def persistence(self, theta: Floats, shape: Floats) -> float:
        return float(theta[self.first_beta :].sum())

    def news_impact(
        self, theta: Floats, shape: Floats, shocks: Floats, usual: float, spread: float
    ) -> Floats:
        alpha, gamma, beta = self.weights(theta)
        z = shocks / math.sqrt(usual)
        news = alpha[0] * (np.abs(z) - self.mean_size(shape)) + gamma[0] * z
        return np.exp(theta[0] + news + beta.sum() * math.log(usual))

    def is_kinked(self, theta: Floats) -> bool:
        return True

    def shock_response(self, theta: Floats, shape: Floats) -> tuple[Floats, Floats]:
        """Of a rise and a fall, the one that moves the variance more."""
        alpha, gamma, beta = self.weights(theta)
        return alpha + np.sign(gamma[0]) * gamma, beta

    def forward(self, theta: Floats, shape: Floats, history: History) -> Forward:
        return _Exponential(self, theta, shape, history)

    def equation(self, symbols: SeriesSymbols) -> str:
        alphas, gammas = (symbols.numbered(stem, self.p) for stem in ("alpha", "gamma"))
        news = [(v, rf"(|{symbols.at('z', i)}| - \mathrm{{E}}|z|)") for i, v in alphas]
        return symbols.recursion(news + [(v, symbols.at("z", i)) for i, v in gammas], r"\ln h")

    @classmethod
    def flaw(cls, fit: Fit) -> str:
        """On a short record such a peak is nearly always chance, however high it stands."""
        term = "alpha" if _shrinks_after_shocks(fit) else "beta" if _seesaws(fit) else ""
        flawed = bool(term) and fit.nobs <= SHORT_RECORD
        return f"gave a negative {term}, under which the variance can collapse" * flawed

    @classmethod
    def warnings(cls, fit: Fit) -> list[FitWarning]:
        return [_NEGATIVE_ALPHA] if fit.converged and _shrinks_after_shocks(fit) else []

    @classmethod
    def why_not_converged(cls, fit: Fit) -> str:
        return (
            "at these values the EGARCH recursion amplifies its own errors (it is not invertible), "
            "which makes the likelihood jagged. Use GARCH or TGARCH, or a fuller mean model."
        ) * _amplifies_errors(fit)


class _Exponential(Forward):
    def __init__(
        self, model: ExponentialGarch, theta: Floats, shape: Floats, history: History
    ) -> None:
        super().__init__(model, history)
        self.weights, self.centre = (theta[0], *model.weights(theta)), model.mean_size(shape)

    def run(self, origin: int, z: Floats) -> Floats:
        shocks, variance = self.recent(origin)
        past = shocks / np.sqrt(variance)
        start = np.column_stack([np.abs(past) - self.centre, past, np.log(variance)])
        return _run_forward(z, np.nan_to_num(start), *self.weights, self.centre, self.limits)


def _shrinks_after_shocks(fit: Fit) -> bool:
    """Whether size lowers some EGARCH ln h: at once, or over all the steps that follow."""
    return any(min(alphas[0], sum(alphas)) < 0 for alphas, _ in _free_weights(fit))


def _seesaws(fit: Fit) -> bool:
    """Whether some ln h swings to and fro. A variance that is too low makes the next shock seem
    larger, which widens the swing."""
    return any(sum(betas) < 0 for _, betas in _free_weights(fit))


def _free_weights(fit: Fit) -> Iterator[list[list[float]]]:
    """The alphas and betas of each series whose EGARCH is not restricted."""
    for i, name in enumerate(fit.series):
        own, prefix = fit.spec.of(i), f"{name}." * (len(fit.series) > 1)
        if own.model == "egarch" and not own.restricted:
            terms = map(numbered, ("alpha", "beta"), own.order)
            yield [[fit.estimates[prefix + term] for term in lags] for lags in terms]


def _amplifies_errors(fit: Fit) -> bool:
    """Whether an error in some EGARCH ln h grows a hundredfold over some stretch of the record."""
    estimates = fit.estimates
    for i, name in enumerate(fit.series):
        prefix = f"{name}." if len(fit.series) > 1 else ""
        alpha, gamma, beta = (estimates.get(f"{prefix}{s}1", 0) for s in ("alpha", "gamma", "beta"))
        z = np.nan_to_num(fit.standardised_residuals[:, i])
        growth = np.cumsum(np.log(np.abs(beta - (alpha * np.abs(z) + gamma * z) / 2) + 1e-300))
        if (growth - np.minimum.accumulate(growth)).max() > np.log(100):
            return True
    return False


@compiled
def _inverse_root(log_h: float) -> float:
    """h^-1/2 to rounding, between the floor and the ceiling. Each step of the recursion waits for
    it, and a call of `exp` would make that a quarter slower."""
    knot = log_h + _TO_KNOT - _TO_KNOT
    r = knot - log_h
    square = r * r
    higher = (1 / 8 + r * (1 / 48)) + square * (1 / 384 + r * (1 / 3840))
    at_knot = float(_INVERSE_ROOTS[unsigned(int(knot * _KNOTS) - _FIRST_KNOT)])
    return at_knot * ((1 + 0.5 * r) + square * higher)


@compiled
def _recur(
    omega: float,
    alpha: Floats,
    gamma: Floats,
    beta: Floats,
    shocks: Floats,
    known: Flags,
    centre: float,
    before: float,
) -> tuple[Floats, Floats, Floats]:
    """Rows |z| - E|z|, z and ln h, each led by its pre-sample values; h^-1/2; and h."""
    lead = max(len(alpha), len(beta))
    state, shrink = np.empty((3, lead + len(shocks))), np.empty(len(shocks))
    variance = np.empty(len(shocks))
    size, z, log_h = state[0], state[1], state[2]
    for t in range(lead):
        size[t], z[t], log_h[t] = 0.0, 0.0, before
    size_now, z_now, log_h_now = size[lead:], z[lead:], log_h[lead:]
    first_alpha, first_gamma, first_beta = alpha[0], gamma[0], beta[0] if len(beta) else 0.0
    # Only the product of `news` and `factor` has to wait for the exponential.
    value, factor, news, usual = before, 0.0, 0.0, 0.0
    for t in range(len(shocks)):
        older = omega - usual + first_beta * value
        if lead > 1:
            for j in range(1, len(beta)):
                older += beta[j] * log_h[unsigned(lead + t - 1 - j)]
            for i in range(1, len(alpha)):
                earlier = unsigned(lead + t - 1 - i)
                older += alpha[i] * size[earlier] + gamma[i] * z[earlier]
        value = older + news * factor
        if not LOG_FLOOR < value < LOG_CEILING:
            value = LOG_CEILING if value >= LOG_CEILING else LOG_FLOOR
        factor = _inverse_root(value)
        log_h_now[t], shrink[t], variance[t] = value, factor, 1 / (factor * factor)
        news = usual = z_now[t] = size_now[t] = 0.0
        if known[t]:
            z_now[t], size_now[t] = shocks[t] * factor, abs(shocks[t]) * factor - centre
            news = first_alpha * abs(shocks[t]) + first_gamma * shocks[t]
            usual = first_alpha * centre
    return state, shrink, variance


@compiled
def _recur_adjoint(
    along_h: Floats,
    variance: Floats,
    state: Floats,
    shrink: Floats,
    alpha: Floats,
    gamma: Floats,
    beta: Floats,
    known: Flags,
) -> tuple[float, Floats, Floats, Floats, Floats, float, float]:
    """Gradients along omega, alpha, gamma, beta, the shocks, E|z| and the pre-sample ln h."""
    steps = len(shrink)
    lead = state.shape[1] - steps
    size, z, log_h = state[0], state[1], state[2]
    z_now, log_h_now = z[lead:], log_h[lead:]
    total, along_shocks = np.zeros(steps + lead), np.empty(steps)
    first_alpha, first_gamma, first_beta = alpha[0], gamma[0], beta[0] if len(beta) else 0.0
    value = along_omega = along_centre = along_before = 0.0
    for back in range(steps):
        t = unsigned(steps - 1 - back)
        sign = math.copysign(1.0, z_now[t]) * (z_now[t] != 0)
        slope = first_alpha * sign + first_gamma
        along_size, along_z, direct = first_alpha * value, 0.0, along_h[t] * variance[t]
        if lead > 1:
            for i in range(1, len(alpha)):
                later = total[unsigned(steps - back + i)]
                along_size += alpha[i] * later
                along_z += (alpha[i] * sign + gamma[i]) * later
            for j in range(1, len(beta)):
                direct += beta[j] * total[unsigned(steps - back + j)]
            direct -= 0.5 * z_now[t] * along_z
        along_centre -= along_size * known[t]
        along_shocks[t] = (along_z + slope * value) * shrink[t] * known[t]
        value = direct + (first_beta - 0.5 * z_now[t] * slope) * value
        if not LOG_FLOOR < log_h_now[t] < LOG_CEILING:
            value = 0.0
        total[t] = value
        along_omega += value
    own, early = total[:steps], 0.0
    along_alpha, along_gamma = np.empty(len(alpha)), np.empty(len(alpha))
    along_beta = np.empty(len(beta))
    for i in range(lead):
        first, early = lead - 1 - i, early + total[i]
        if i < len(alpha):
            along_alpha[i] = np.dot(own, size[first : first + steps])
            along_gamma[i] = np.dot(own, z[first : first + steps])
        if i < len(beta):
            along_beta[i] = np.dot(own, log_h[first : first + steps])
            along_before += beta[i] * early
    return (
        along_omega,
        along_alpha,
        along_gamma,
        along_beta,
        along_shocks,
        along_centre,
        along_before,
    )


@compiled
def _run_forward(
    z: Floats,
    start: Floats,
    omega: float,
    alpha: Floats,
    gamma: Floats,
    beta: Floats,
    centre: float,
    limits: Floats,
) -> Floats:
    """Variances under EGARCH. The state is (|z| - E|z|, z, ln h)."""
    lead, steps = len(start), z.shape[1]
    state, variance = np.empty((lead + steps, 3)), np.empty(z.shape)
    copy_to_front(state, start)
    floor, ceiling = math.log(limits[0]), math.log(limits[1])
    for n in range(len(z)):
        for t in range(lead, lead + steps):
            value = omega
            for i in range(len(alpha)):
                value += alpha[i] * state[t - 1 - i, 0] + gamma[i] * state[t - 1 - i, 1]
            for j in range(len(beta)):
                value += beta[j] * state[t - 1 - j, 2]
            value = min(max(value, floor), ceiling)
            shock = z[n, t - lead]
            state[t, 0], state[t, 1], state[t, 2] = abs(shock) - centre, shock, value
            variance[n, t - lead] = math.exp(value)
    return variance
