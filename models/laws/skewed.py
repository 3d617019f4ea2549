"""Hansen's skewed t: w = (b z + a) / (1 +- skew) is Student's t, with a and b from the moments."""

import math

import numpy as np

from models.arrays import Floats
from models.estimation.layout import Slot
from models.laws.base import Law, Score
from models.laws.student import student_constant, student_score
from models.laws.symmetric import DEGREES_OF_FREEDOM, HUGE_MOMENT, Student

_STUDENT = Student()
_LOG_STEP = 0.05
_LOG_GRID = np.arange(-16, 16, _LOG_STEP)


class SkewedStudent(Law):
    title = "skewed t"
    slots = (DEGREES_OF_FREEDOM, Slot("skew", -0.995, 0.995, reach=0.2))
    starts = ({"nu": 3.5, "skew": 0.3}, {"nu": 8.0, "skew": 0.0})
    nests = "t"

    def score(
        self, shocks: Floats, variance: Floats, log_h: Floats, counted: Floats, shape: Floats
    ) -> Score:
        nu, skew = map(float, shape)
        a, b, lean = _centring(nu, skew)
        by_step, slopes = student_score(shocks, variance, log_h, counted, nu, (skew, a, b))

        def pull_back() -> tuple[Floats, Floats, Floats]:
            along_shocks, along_variance, (along_nu, along_skew, along_a, along_b) = slopes()
            a_nu = a * (student_constant(nu)[1] + 1 / (nu - 2) - 1 / (nu - 1))
            along_nu += (along_a - along_b * a / b) * a_nu
            along_skew += along_a * lean + along_b * (3 * skew - a * lean) / b
            return along_shocks, along_variance, np.array([along_nu, along_skew])

        return by_step, pull_back

    def quantile(self, probability: Floats, shape: Floats) -> Floats:
        skew = shape[1]
        a, b, _ = _centring(*shape)
        left = probability < (1 - skew) / 2
        stretch = np.where(left, 1 - skew, 1 + skew)
        inner = np.where(left, probability, probability + skew) / stretch
        return (_STUDENT.quantile(inner, shape) * stretch - a) / b

    def cdf(self, z: Floats, shape: Floats) -> Floats:
        skew = shape[1]
        a, b, _ = _centring(*shape)
        left = b * z + a < 0
        stretch = np.where(left, 1 - skew, 1 + skew)
        return _STUDENT.cdf((b * z + a) / stretch, shape) * stretch - np.where(left, 0, skew)

    def half_moments(self, power: float, shape: Floats) -> tuple[float, float]:
        """By the trapezoid rule in log abs(z), on which the far tails are a geometric series."""
        if power >= shape[0]:
            return HUGE_MOMENT, HUGE_MOMENT
        ratio = math.exp((power - shape[0]) * _LOG_STEP)

        def half(sign: float) -> float:
            log_density = self.log_density(sign * np.exp(_LOG_GRID), shape)
            terms = np.exp(log_density + (power + 1) * _LOG_GRID)
            return min(_LOG_STEP * (terms.sum() + terms[-1] * ratio / (1 - ratio)), HUGE_MOMENT)

        return half(1), half(-1)


def _centring(nu: float, skew: float) -> tuple[float, float, float]:
    """Hansen's a and b, and a's slope along the skew."""
    lean = 4 * math.exp(student_constant(nu)[0]) * (nu - 2) / (nu - 1)
    return lean * skew, math.sqrt(1 + 3 * skew**2 - (lean * skew) ** 2), lean
