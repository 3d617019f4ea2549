"""The multivariate normal and t densities of shocks u_t with covariance H_t.

A symmetric matrix is held as its upper triangle, row by row: (11, 12, ..., 1k, 22, ...).
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from models.arrays import Flags, Floats, compiled
from models.laws.student import student_constant
from models.laws.symmetric import LOG_2PI

# H_t counts as singular when a series is explained by the others to within this share.
SINGULAR = 1e-9
_TAU = 2 * math.pi

# The log density of each step, and a function giving the gradient of their sum along the shocks
# (T, k), the covariances (T, m) and the law's parameters.
JointDensity = tuple[Floats, Callable[[], tuple[Floats, Floats, Floats]]]


def joint_density(
    shocks: Floats, covariance: Floats, known: Flags, shape: Floats
) -> JointDensity | None:
    """Each step is scored on the series known there. None unless every H_t is positive definite.

    `shape` is empty for the normal law, and holds nu for the t.
    """
    if shocks.shape[1] == 2:
        definite, volume, distance, counts = _measure_pair(shocks, covariance, known)
        slopes_at = partial(_slopes_pair, shocks, covariance, known)
    else:
        definite, volume, distance, counts, solved, inverse = _solve(shocks, covariance, known)
        slopes_at = partial(_slopes, solved, inverse)
    if not definite:
        return None
    log_volume = np.log(volume, out=volume)
    if not len(shape):
        return -0.5 * (log_volume + distance), lambda: (*slopes_at(np.ones(len(shocks))), shape)

    nu = float(shape[0])
    sizes = range(shocks.shape[1] + 1)
    constant, constant_slope = np.array([student_constant(nu, count) for count in sizes]).T
    constant += LOG_2PI / 2 * np.array(sizes)
    log_spread, power = np.log(1 + distance / (nu - 2)), nu + counts

    def slopes() -> tuple[Floats, Floats, Floats]:
        weight = power / (nu - 2 + distance)
        along_nu = constant_slope[counts] - log_spread / 2 + weight * distance / (2 * (nu - 2))
        return *slopes_at(weight), np.array([along_nu.sum()])

    return constant[counts] - 0.5 * (log_volume + power * log_spread), slopes


@compiled
def _known_part(
    u1: float, u2: float, h11: float, h12: float, h22: float, first: bool, second: bool
) -> tuple[float, float, float, float, float]:
    """A pair's shocks and cells, in which a missing series stands apart with a density of 1."""
    if first and second:
        return u1, u2, h11, h12, h22
    if first:
        return u1, 0.0, h11, 0.0, 1 / _TAU
    return 0.0, u2 if second else 0.0, 1 / _TAU, 0.0, h22 if second else 1 / _TAU


@compiled
def _measure_pair(u: Floats, h: Floats, known: Flags) -> tuple:
    """`_solve` written out for two series, which is the usual case and several times faster."""
    steps = len(u)
    volume, distance, counts = np.empty(steps), np.empty(steps), np.empty(steps, dtype=np.int64)
    # Flat, so that the strides are constants and the loop is vectorised.
    u, h, known = u.ravel(), h.ravel(), known.ravel()
    valid = 0
    for t in range(steps):
        h11, h12, h22 = h[3 * t], h[3 * t + 1], h[3 * t + 2]
        first, second = known[2 * t], known[2 * t + 1]
        valid += (h11 > 0) & (h12 * h12 < (1 - SINGULAR) * h11 * h22)
        u1, u2, h11, h12, h22 = _known_part(u[2 * t], u[2 * t + 1], h11, h12, h22, first, second)
        det = h11 * h22 - h12 * h12
        volume[t], counts[t] = _TAU * _TAU * det, int(first) + int(second)
        distance[t] = (u1 * (h22 * u1 - h12 * u2) + u2 * (h11 * u2 - h12 * u1)) / det
    return valid == steps, volume, distance, counts


@compiled
def _slopes_pair(u: Floats, h: Floats, known: Flags, weight: Floats) -> tuple[Floats, Floats]:
    along_u, along_h = np.empty(u.shape), np.empty(h.shape)
    u, h, known, d_u, d_h = u.ravel(), h.ravel(), known.ravel(), along_u.ravel(), along_h.ravel()
    for t in range(len(weight)):
        h11, h12, h22 = h[3 * t], h[3 * t + 1], h[3 * t + 2]
        first, second = known[2 * t], known[2 * t + 1]
        u1, u2, h11, h12, h22 = _known_part(u[2 * t], u[2 * t + 1], h11, h12, h22, first, second)
        scale = 1 / (h11 * h22 - h12 * h12)
        s1, s2 = (h22 * u1 - h12 * u2) * scale, (h11 * u2 - h12 * u1) * scale
        w1, w2 = weight[t] * s1, weight[t] * s2
        d_u[2 * t], d_u[2 * t + 1] = -w1, -w2
        d_h[3 * t] = 0.5 * (w1 * s1 - h22 * scale) if first else 0.0
        d_h[3 * t + 1] = w1 * s2 + h12 * scale
        d_h[3 * t + 2] = 0.5 * (w2 * s2 - h11 * scale) if second else 0.0
    return along_u, along_h


@compiled
def _solve(u: Floats, h: Floats, known: Flags) -> tuple:
    """det 2 pi H, u'H^-1 u, the count, H^-1 u and H^-1 over the known series, by sweeping H_t."""
    steps, k = u.shape
    volume, distance = np.ones(steps), np.zeros(steps)
    counts = np.zeros(steps, dtype=np.int64)
    solved, inverse = np.zeros((steps, k)), np.zeros(h.shape)
    work, diagonal = np.empty((k, k)), np.empty(k)
    for t in range(steps):
        cell = 0
        for i in range(k):
            diagonal[i] = h[t, cell]
            for j in range(i, k):
                work[i, j] = work[j, i] = h[t, cell]
                cell += 1
        # The known series are swept first; the rest only to check that H_t is definite.
        for wanted in (True, False):
            for p in range(k):
                if known[t, p] != wanted:
                    continue
                pivot = work[p, p]
                if not (pivot > SINGULAR * diagonal[p] and diagonal[p] > 0):
                    return False, volume, distance, counts, solved, inverse
                if wanted:
                    volume[t] *= _TAU * pivot
                    counts[t] += 1
                scale = 1 / pivot
                work[p, p] = 1.0
                for j in range(k):
                    work[p, j] *= scale
                for i in range(k):
                    if i != p:
                        factor = work[i, p]
                        work[i, p] = 0.0
                        for j in range(k):
                            work[i, j] -= factor * work[p, j]
            if wanted:
                cell = 0
                for i in range(k):
                    for j in range(k):
                        if known[t, i] and known[t, j]:
                            solved[t, i] += work[i, j] * u[t, j]
                            if j >= i:
                                inverse[t, cell] = work[i, j]
                        cell += j >= i
                    distance[t] += solved[t, i] * u[t, i]
    return True, volume, distance, counts, solved, inverse


@compiled
def _slopes(solved: Floats, inverse: Floats, weight: Floats) -> tuple[Floats, Floats]:
    steps, k = solved.shape
    along_u, along_h = np.empty((steps, k)), np.empty(inverse.shape)
    cell = 0
    for i in range(k):
        for t in range(steps):
            along_u[t, i] = -weight[t] * solved[t, i]
        for j in range(i, k):
            share = 0.5 if i == j else 1.0
            for t in range(steps):
                along_h[t, cell] = -share * (along_u[t, i] * solved[t, j] + inverse[t, cell])
            cell += 1
    return along_u, along_h
