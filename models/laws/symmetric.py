"""The normal law, Student's t and the generalised error law (GED)."""

import math

import numpy as np
from scipy import special

from models.arrays import Floats, compiled
from models.estimation.layout import Slot
from models.laws.base import Law, Score
from models.laws.student import student_score

LOG_2PI = math.log(2 * math.pi)
DEGREES_OF_FREEDOM = Slot("nu", 2.05, 500.0, neutral=500.0, size=1.0, reach=5.0)
# Stands in for a moment that heavy tails make infinite, so that the search can back away from it.
HUGE_MOMENT = 1e3


class Normal(Law):
    title = "normal"

    def score(
        self, shocks: Floats, variance: Floats, log_h: Floats, counted: Floats, shape: Floats
    ) -> Score:
        by_step = _normal_score(log_h, shocks, variance, counted)
        return by_step, lambda: _normal_slopes(shocks, variance, counted)

    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        return special.ndtri(probability)

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        return special.ndtr(z)

    def half_moments(self, power: float, shape: Floats) -> tuple[float, float]:
        half = 2 ** (power / 2 - 1) * math.gamma((power + 1) / 2) / math.sqrt(math.pi)
        return half, half


@compiled
def _normal_score(log_h: Floats, e: Floats, h: Floats, counted: Floats) -> Floats:
    for t in range(len(e)):
        log_h[t] = -0.5 * (LOG_2PI + log_h[t] + e[t] * e[t] / h[t]) * counted[t]
    return log_h


@compiled
def _normal_slopes(e: Floats, h: Floats, counted: Floats) -> tuple[Floats, Floats, Floats]:
    along_e, along_h = np.empty(len(e)), np.empty(len(e))
    for t in range(len(e)):
        precision = counted[t] / h[t]
        along_e[t] = -e[t] * precision
        along_h[t] = -0.5 * precision * (1 + along_e[t] * e[t])
    return along_e, along_h, np.empty(0)


class Student(Law):
    title = "Student's t"
    slots = (DEGREES_OF_FREEDOM,)
    starts = ({"nu": 3.5}, {"nu": 8.0})
    nests = "normal"

    def score(
        self, shocks: Floats, variance: Floats, log_h: Floats, counted: Floats, shape: Floats
    ) -> Score:
        by_step, slopes = student_score(shocks, variance, log_h, counted, float(shape[0]))

        def pull_back() -> tuple[Floats, Floats, Floats]:
            along_shocks, along_variance, along_shape = slopes()
            return along_shocks, along_variance, along_shape[:1]

        return by_step, pull_back

    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        return special.stdtrit(shape[0], probability) * np.sqrt(1 - 2 / shape[0])

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        return special.stdtr(shape[0], z / np.sqrt(1 - 2 / shape[0]))

    def half_moments(self, power: float, shape: Floats) -> tuple[float, float]:
        nu = float(shape[0])
        if power >= nu:
            return HUGE_MOMENT, HUGE_MOMENT
        gammas = math.lgamma((power + 1) / 2) + math.lgamma((nu - power) / 2) - math.lgamma(nu / 2)
        half = min((nu - 2) ** (power / 2) * math.exp(gammas) / math.sqrt(4 * math.pi), HUGE_MOMENT)
        return half, half


class Ged(Law):
    """Density proportional to exp(-abs(z / width)^nu): normal at nu = 2, Laplace at nu = 1.

    Below 1 the likelihood has a spike at every observation, so nu stops there.
    """

    title = "generalised error (GED)"
    slots = (Slot("nu", 1.0, 20.0, neutral=2.0, size=1.0),)
    starts = ({"nu": 1.2}, {"nu": 1.7})
    nests = "normal"

    def score(
        self, shocks: Floats, variance: Floats, log_h: Floats, counted: Floats, shape: Floats
    ) -> Score:
        nu = float(shape[0])
        log_width, log_deviation = _ged_log_width(nu), log_h / 2
        log_size = np.log(np.maximum(np.abs(shocks), 1e-300)) - log_deviation - log_width
        tail = np.exp(nu * log_size) * counted

        def slopes() -> tuple[Floats, Floats, Floats]:
            width_slope = (3 * special.digamma(3 / nu) - special.digamma(1 / nu)) / (2 * nu**2)
            constant_slope = 1 / nu - width_slope + special.digamma(1 / nu) / nu**2
            along_nu = constant_slope * counted.sum() - tail @ (log_size - nu * width_slope)
            along_shocks = -nu * tail / np.where(shocks == 0, np.inf, shocks)
            return along_shocks, (nu * tail - counted) / (2 * variance), np.array([along_nu])

        constant = math.log(nu / 2) - log_width - math.lgamma(1 / nu)
        return (constant - log_deviation) * counted - tail, slopes

    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        nu = float(shape[0])
        tail = special.gammainccinv(1 / nu, 2 * np.minimum(probability, 1 - probability))
        return np.sign(probability - 0.5) * math.exp(_ged_log_width(nu)) * tail ** (1 / nu)

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        nu = float(shape[0])
        beyond = special.gammaincc(1 / nu, (np.abs(z) / math.exp(_ged_log_width(nu))) ** nu) / 2
        return np.where(z < 0, beyond, 1 - beyond)

    def half_moments(self, power: float, shape: Floats) -> tuple[float, float]:
        nu = float(shape[0])
        gammas = math.lgamma((power + 1) / nu) - math.lgamma(1 / nu)
        half = math.exp(power * _ged_log_width(nu) + gammas) / 2
        return half, half

    def is_kinked(self, shape: Floats) -> bool:
        return bool(shape[0] < 1.7)


def _ged_log_width(nu: float) -> float:
    return (math.lgamma(1 / nu) - math.lgamma(3 / nu)) / 2
