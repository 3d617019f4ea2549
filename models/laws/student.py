"""The density that Student's t and Hansen's skewed t share, with its backward pass.

w = (b z + a) / (1 + skew) above the mode, and (b z + a) / (1 - skew) below, is t with variance 1.
"""

import math

import numpy as np
from scipy import special

from models.arrays import Floats, compiled
from models.laws.base import Score


def student_constant(nu: float, count: int = 1) -> tuple[float, float]:
    """The log normalising constant of a unit-variance t in `count` dimensions, and its slope."""
    value = math.lgamma((nu + count) / 2) - math.lgamma(nu / 2)
    slope = (special.digamma((nu + count) / 2) - special.digamma(nu / 2)) / 2
    return value - count / 2 * math.log(math.pi * (nu - 2)), slope - count / (2 * (nu - 2))


def student_score(
    shocks: Floats,
    variance: Floats,
    log_h: Floats,
    counted: Floats,
    nu: float,
    skewing: tuple[float, float, float] = (0.0, 0.0, 1.0),
) -> Score:
    """`skewing` is (skew, a, b). The law's gradient is along nu and those three, taken as free."""
    constant, constant_slope = student_constant(nu)
    z, spread = _spread(shocks, variance, nu, *skewing)
    log_spread = np.log(spread)
    by_step = _combined(log_h, log_spread, counted, constant + math.log(skewing[2]), nu)

    def slopes() -> tuple[Floats, Floats, Floats]:
        along_shocks, along_variance, pull, tilt = _slopes(z, variance, counted, nu, *skewing)
        _, a, b = skewing
        count, along_a, along_b = counted.sum(), pull.sum(), pull @ z
        along_spread = (b * along_b + a * along_a) / (2 * (nu - 2))
        along_nu = count * constant_slope - log_spread @ counted / 2 - along_spread
        along_shape = np.array([along_nu, -(pull @ tilt), along_a, along_b + count / b])
        return along_shocks, along_variance, along_shape

    return by_step, slopes


@compiled
def _spread(
    e: Floats, h: Floats, nu: float, skew: float, a: float, b: float
) -> tuple[Floats, Floats]:
    """z, and 1 + w^2 / (nu - 2)."""
    z, spread = np.empty(len(e)), np.empty(len(e))
    below, above = 1 / ((nu - 2) * (1 - skew) ** 2), 1 / ((nu - 2) * (1 + skew) ** 2)
    for t in range(len(e)):
        z[t] = e[t] / np.sqrt(h[t])
        centred = b * z[t] + a
        spread[t] = 1 + centred * centred * (below if centred < 0 else above)
    return z, spread


@compiled
def _combined(
    log_h: Floats, log_spread: Floats, counted: Floats, constant: float, nu: float
) -> Floats:
    for t in range(len(log_h)):
        log_h[t] = (constant - 0.5 * (log_h[t] + (nu + 1) * log_spread[t])) * counted[t]
    return log_h


@compiled
def _slopes(
    z: Floats, h: Floats, counted: Floats, nu: float, skew: float, a: float, b: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """Slopes along the shocks, their variances and b z + a; and abs(w)."""
    along_e, along_h = np.empty(len(z)), np.empty(len(z))
    pull, tilt = np.empty(len(z)), np.empty(len(z))
    below, above = 1 / (1 - skew), 1 / (1 + skew)
    for t in range(len(z)):
        centred = b * z[t] + a
        shrink = below if centred < 0 else above
        w, precision = centred * shrink, 1 / h[t]
        pull[t], tilt[t] = -(nu + 1) * w * shrink / (nu - 2 + w * w) * counted[t], abs(w)
        along_e[t] = b * pull[t] * np.sqrt(precision)
        along_h[t] = -0.5 * (b * pull[t] * z[t] + counted[t]) * precision
    return along_e, along_h, pull, tilt
