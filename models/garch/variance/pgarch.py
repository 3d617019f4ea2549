"""Power GARCH, the asymmetric power ARCH of Ding, Granger and Engle.

    s_t^delta = omega + sum alpha_i (|e_{t-i}| - gamma_i e_{t-i})^delta + sum beta_j s_{t-j}^delta

Before the first step, s^delta is mean(e^2)^(delta/2), and each shock term is its own sample mean.

Below delta = 1, |e|^delta has a cusp at 0, which puts a spike in the likelihood wherever a residual
is zero. So there it is rounded off, as e^2 (e^2 + w^2)^(delta/2 - 1).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.arrays import Floats
from models.errors import ModelError
from models.estimation.layout import BELOW_ONE, Slot, Values, numbered
from models.garch.variance.base import Path, along_shape
from models.garch.variance.garch import LIMITS, Garch
from models.garch.variance.two_sided import recur, recur_adjoint
from models.mean.mean_and_season import Record
from models.result import Fit, FitWarning
from models.series.traits import Traits
from models.spec import Spec
from models.writing.equations import SeriesSymbols
from models.writing.latex import added, number

DELTA = Slot("delta", 0.2, 4.0, neutral=2.0, size=1.0)
# w over 1 - delta, as a share of the shocks' root mean square, so that units do not matter.
ROUNDING = 0.1
_CUSPS = FitWarning(
    "cusps",
    "With delta below 1 the likelihood has a spike wherever a residual is zero. They were rounded "
    "off, and this fit is the highest peak that was found, but there may be higher ones, and the "
    "mean's standard errors are rough. For a firm estimate, fix delta at 1.",
)


class PowerGarch(Garch):
    title = "PGARCH"
    summary = "Lets the data choose the power of the standard deviation that has a memory."
    settings = (*Garch.settings, "asymmetric", "delta", "restricted")
    region = "where δ is 1 or more"
    special_cases = ("tgarch", "garch", "constant")
    warm_up = None
    linear_gammas = False
    slow_to_fit = True
    memory_scale = "the standard deviation to the power δ"

    def gamma_slots(self) -> list[Slot]:
        names = numbered("gamma", self.p if self.spec.asymmetric else 0)
        return [Slot(name, -BELOW_ONE, BELOW_ONE, size=0.1, reach=0.3) for name in names]

    def power_slots(self) -> list[Slot]:
        if self.spec.delta is None:
            return [replace(DELTA, lower=1.0) if self.spec.restricted else DELTA]
        if not DELTA.lower <= self.spec.delta <= DELTA.upper:
            raise ModelError(
                f"delta must lie from {DELTA.lower:g} to {DELTA.upper:g}; got {self.spec.delta:g}."
            )
        if self.spec.restricted and self.spec.delta < 1:
            raise ModelError(f"A restricted fit has a delta of 1 or more; got {self.spec.delta:g}.")
        return []

    def power(self, theta: Floats) -> float:
        return float(theta[-1]) if self.spec.delta is None else self.spec.delta

    def rounding(self, theta: Floats) -> float:
        return ROUNDING * max(1 - self.power(theta), 0)

    def sides(self, theta: Floats) -> tuple[Floats, Floats]:
        alpha, power = theta[1 : 1 + self.p], self.power(theta)
        rise, fall = self._tilts(theta)
        return alpha * rise**power, alpha * fall**power

    def moments(self, theta: Floats, shape: Floats) -> Floats:
        return np.array(self.law.half_moments(self.power(theta), shape))

    def run(self, theta: Floats, shocks: Floats, record: Record, shape: Floats) -> Path:
        up, down = self.sides(theta)
        beta, power, known = theta[self.betas], self.power(theta), record.known
        squares = shocks * shocks
        spread = float(np.sqrt(record.calibration @ squares))
        width = self.rounding(theta) * spread
        rounded = squares + max(width**2, 1e-120)
        log_size = np.log(rounded) / 2
        size = np.exp(power * log_size)
        if width:
            size *= squares / rounded
        rising = record.weights * (shocks > 0)
        falling = record.weights - rising
        mean_square = record.weights @ squares
        before = np.array([rising @ size, falling @ size, mean_square ** (power / 2)])
        moments = np.zeros(2) if record.complete else self.moments(theta, shape)
        state = recur(theta[0], up, down, beta, size, shocks, known, moments, before, *LIMITS)
        powered = state[2, -len(shocks) :]
        log_variance = 2 / power * np.log(powered)
        variance = np.maximum(np.exp(log_variance), LIMITS[0])

        def pull_back(along: Floats) -> tuple[Floats, Floats, Floats]:
            along_log = along * variance * (variance > LIMITS[0])
            d_omega, d_up, d_down, d_beta, d_size, d_moments, d_before = recur_adjoint(
                2 / power * along_log / powered,
                *(state, up, down, beta, shocks, known, moments, *LIMITS),
            )
            d_log_size = (d_size + d_before[0] * rising + d_before[1] * falling) * size
            d_start = d_before[2] * before[2]
            rise, fall = self._tilts(theta)
            through_law = along_shape(
                lambda at: self.law.half_moments(at[0], at[1:]), np.append(power, shape), d_moments
            )
            d_power = (
                d_log_size @ log_size
                - along_log @ log_variance / power
                + d_start * np.log(mean_square) / 2
                + (d_up * up) @ np.log(rise)
                + (d_down * down) @ np.log(fall)
                + through_law[0]
            )
            d_shocks = power * d_log_size / np.where(shocks == 0, np.inf, shocks)
            d_shocks += power * d_start / mean_square * record.weights * shocks
            if width:
                d_log_width = d_log_size * (power - 2) * width**2 / rounded
                d_power -= d_log_width.sum() / (1 - power)
                d_shocks -= d_log_width / np.where(shocks == 0, np.inf, shocks)
                d_shocks += d_log_width.sum() / spread**2 * record.calibration * shocks
            gradient = np.concatenate(
                [
                    [d_omega],
                    d_up * rise**power + d_down * fall**power,
                    (power * (d_down * down / fall - d_up * up / rise))[: self.gammas],
                    d_beta,
                    [d_power] * (self.spec.delta is None),
                ]
            )
            return gradient, d_shocks, through_law[1:]

        return variance, pull_back

    def start(self, alpha: float, beta: float) -> Values:
        return {**super().start(alpha, beta), "delta": 1.2}

    def nested(self) -> list[Spec]:
        smaller = super().nested()
        if self.gammas:
            smaller.append(replace(self.spec, asymmetric=False))
        if self.spec.delta in (None, 2):
            model = "tgarch" if self.gammas else "garch"
            smaller.append(replace(self.spec, model=model, asymmetric=True, delta=None))
        return smaller

    def adopt(self, smaller: Spec, values: Values) -> Values:
        if smaller.model != "tgarch":
            return values
        adopted = dict(values)
        for alpha, gamma in zip(numbered("alpha", self.p), numbered("gamma", self.p), strict=True):
            sides = np.array([values[alpha], values[alpha] + values[gamma]])
            # One alpha serves both sides here, so they must share a sign.
            sign = np.sign(sides.sum())
            rise, fall = np.sqrt(np.maximum(sign * sides, 0))
            adopted[alpha] = sign * ((rise + fall) / 2) ** 2
            adopted[gamma] = (fall - rise) / (fall + rise) if sign else 0.0
        return adopted

    def rescale(self, theta: Floats, factor: float) -> Floats:
        return np.concatenate([[theta[0] * factor ** self.power(theta)], theta[1:]])

    def long_run(self, theta: Floats, shape: Floats) -> float | None:
        return super().long_run(theta, shape) if self.power(theta) == 2 else None

    def is_kinked(self, theta: Floats) -> bool:
        return self.power(theta) < 1.25

    def equation(self, symbols: SeriesSymbols) -> str:
        delta = number(symbols.own.get("delta") or self.spec.delta or 2)
        gammas, news = dict(symbols.numbered("gamma", self.p)), []
        for i, alpha in symbols.numbered("alpha", self.p):
            e = symbols.at(symbols.shock, i)
            tilt = [(-gammas[i], e)] if gammas else []
            news.append((alpha, f"({added([(1, f'|{e}|'), *tilt])})^{{{delta}}}"))
        return symbols.recursion(news, suffix=f"^{{{delta}/2}}")

    @classmethod
    def tailor(cls, spec: Spec, traits: Sequence[Traits]) -> tuple[Spec, list[str]]:
        if not traits[0].extreme_tailed:
            return spec, []
        reason = "Delta is fixed at 1; left free, it falls to where the fit is unsteady."
        return replace(spec, delta=1.0), [reason]

    @classmethod
    def can_restrict(cls, spec: Spec) -> bool:
        return spec.delta is None

    @classmethod
    def why_not_converged(cls, fit: Fit) -> str:
        return (
            "with delta below 1 the likelihood has a spike wherever a residual is zero. Fix delta "
            "at 1 or 2."
        ) * _has_cusps(fit)

    @classmethod
    def warnings(cls, fit: Fit) -> list[FitWarning]:
        return [_CUSPS] if fit.converged and _has_cusps(fit) else []

    def _tilts(self, theta: Floats) -> tuple[Floats, Floats]:
        gamma = theta[1 + self.p : self.first_beta] if self.gammas else np.zeros(self.p)
        return np.maximum(1 - gamma, 0), np.maximum(1 + gamma, 0)


def _has_cusps(fit: Fit) -> bool:
    deltas = [value for name, value in fit.estimates.items() if name.split(".")[-1] == "delta"]
    return min(deltas, default=fit.spec.delta or 2) < 1
