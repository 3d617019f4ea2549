"""Nelson's exponential GARCH.

    ln h_t = omega + sum alpha_i (|z_{t-i}| - E|z|) + sum gamma_i z_{t-i} + sum beta_j ln h_{t-j}

In a gap and before the first step, both shock terms are their expectation, 0.
"""

import math
from dataclasses import replace

import numpy as np

from models.arrays import Flags, Floats, compiled
from models.estimation.layout import BELOW_ONE, VARIANCE_FLOOR, Slot, Values, numbered
from models.margin import Record
from models.polynomials import stable
from models.spec import Spec
from models.variance.base import VARIANCE_CEILING, Path, VarianceModel, along_shape, check_order

LOG_FLOOR, LOG_CEILING = math.log(VARIANCE_FLOOR), math.log(VARIANCE_CEILING)


class ExponentialGarch(VarianceModel):
    title = "EGARCH"
    summary = "Models the log of the variance, so shocks scale it up or down, by size and sign."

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

    def weights(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """The alphas, gammas and betas."""
        gamma = theta[1 + self.p : self.first_beta] if self.gammas else np.zeros(self.p)
        return theta[1 : 1 + self.p], gamma, theta[self.first_beta :]

    def mean_size(self, shape: Floats) -> float:
        return sum(self.law.half_moments(1, shape))

    def run(self, theta: Floats, shocks: Floats, record: Record, shape: Floats) -> Path:
        weights = self.weights(theta)
        mean_square = record.weights @ (shocks * shocks)
        before, centre = float(np.log(mean_square)), self.mean_size(shape)
        state, shrink = _recur(theta[0], *weights, shocks, record.known, centre, before)
        variance = 1 / (shrink * shrink)

        def pull_back(along: Floats) -> tuple[Floats, Floats, Floats]:
            d_omega, d_alpha, d_gamma, d_beta, d_shocks, d_centre, d_before = _recur_adjoint(
                along * variance, state, shrink, *weights, record.known
            )
            return (
                np.concatenate([[d_omega], d_alpha, d_gamma[: self.gammas], d_beta]),
                d_shocks + 2 * d_before / mean_square * record.weights * shocks,
                along_shape(lambda at: (self.mean_size(at),), shape, np.array([d_centre])),
            )

        return variance, pull_back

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

    def news_impact(self, theta: Floats, shape: Floats, shocks: Floats, usual: float) -> Floats:
        alpha, gamma, beta = self.weights(theta)
        z = shocks / math.sqrt(usual)
        news = alpha[0] * (np.abs(z) - self.mean_size(shape)) + gamma[0] * z
        return np.exp(theta[0] + news + beta.sum() * math.log(usual))

    def is_kinked(self, theta: Floats) -> bool:
        return True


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
) -> tuple[Floats, Floats]:
    """Rows |z| - E|z|, z and ln h, each led by its pre-sample values; and h^-1/2."""
    lead = max(len(alpha), len(beta))
    state, shrink = np.zeros((3, lead + len(shocks))), np.empty(len(shocks))
    size, z, log_h = state[0], state[1], state[2]
    log_h[:lead] = before
    for t in range(lead, lead + len(shocks)):
        value = omega
        for j in range(len(beta) - 1, -1, -1):
            value += beta[j] * log_h[t - 1 - j]
        for i in range(len(alpha) - 1, -1, -1):
            value += alpha[i] * size[t - 1 - i] + gamma[i] * z[t - 1 - i]
        if not LOG_FLOOR < value < LOG_CEILING:
            value = LOG_CEILING if value >= LOG_CEILING else LOG_FLOOR
        log_h[t] = value
        factor = math.exp(-0.5 * value)
        shrink[t - lead] = factor
        if known[t - lead]:
            standardised = shocks[t - lead] * factor
            z[t], size[t] = standardised, abs(standardised) - centre
    return state, shrink


@compiled
def _recur_adjoint(
    along_log_h: Floats,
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
    total, along_shocks = np.zeros(steps + 2 * lead), np.zeros(steps)
    along_centre = along_before = 0.0
    for t in range(steps + lead - 1, -1, -1):
        carried = along_size = along_z = 0.0
        for j in range(len(beta)):
            carried += beta[j] * total[t + 1 + j]
        if t < lead:
            along_before += carried
            continue
        if known[t - lead]:
            for i in range(len(alpha)):
                along_size += alpha[i] * total[t + 1 + i]
                along_z += gamma[i] * total[t + 1 + i]
            along_z += along_size * np.sign(z[t])
            along_centre -= along_size
            along_shocks[t - lead] = along_z * shrink[t - lead]
        if LOG_FLOOR < log_h[t] < LOG_CEILING:
            total[t] = along_log_h[t - lead] + carried - 0.5 * along_z * z[t]
    own = total[lead : lead + steps]
    along_alpha, along_gamma = np.empty(len(alpha)), np.empty(len(alpha))
    along_beta = np.empty(len(beta))
    for i in range(len(alpha)):
        along_alpha[i] = np.dot(own, size[lead - 1 - i : lead - 1 - i + steps])
        along_gamma[i] = np.dot(own, z[lead - 1 - i : lead - 1 - i + steps])
    for j in range(len(beta)):
        along_beta[j] = np.dot(own, log_h[lead - 1 - j : lead - 1 - j + steps])
    return own.sum(), along_alpha, along_gamma, along_beta, along_shocks, along_centre, along_before
