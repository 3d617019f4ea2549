"""The multivariate normal and t densities of shocks u_t with covariance H_t.

A symmetric matrix is held as its upper triangle, row by row: (11, 12, ..., 1k, 22, ...).
"""

import math
from collections.abc import Callable

import numpy as np

from models.arrays import Flags, Floats, Ints, compiled, unsigned
from models.estimation.cells import cells_of
from models.laws.student import student_constant
from models.laws.symmetric import LOG_2PI

# H_t counts as singular when a series is explained by the others to within this share.
SINGULAR = 1e-9
_TAU = 2 * math.pi
# So many steps are swept side by side, which lets the processor do several at once.
_LANES = 64

# The log density of each step, and a function giving the gradient of their sum along the shocks
# (T, k), the covariances (T, m) and the law's parameters.
JointDensity = tuple[Floats, Callable[[], tuple[Floats, Floats, Floats]]]


def joint_density(
    shocks: Floats, covariance: Floats, known: Flags, shape: Floats
) -> JointDensity | None:
    """Each step is scored on the series known there. None unless every H_t is positive definite.

    `shape` is empty for the normal law, and holds nu for the t.
    """
    steps, k = shocks.shape
    # Flat, so that for two series the strides are constants and the loops are vectorised.
    u, h, seen = shocks.ravel(), covariance.ravel(), known.ravel()
    volume, distance, counts = np.empty(steps), np.empty(steps), np.empty(steps, dtype=np.int64)
    if k == 2:
        definite = _measure_pair(u, h, seen, volume, distance, counts)
    else:
        definite = _measure(shocks, covariance, known, volume, distance, counts)

    def slopes_at(weight: Floats) -> tuple[Floats, Floats]:
        along_u, along_h = np.empty(shocks.shape), np.empty(covariance.shape)
        if k == 2:
            _slopes_pair(u, h, seen, weight, along_u.ravel(), along_h.ravel())
        else:
            _slopes(shocks, covariance, known, cells_of(k).at, weight, along_u, along_h)
        return along_u, along_h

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
def _measure_pair(
    u: Floats, h: Floats, known: Flags, volume: Floats, distance: Floats, counts: Ints
) -> bool:
    """`_measure` written out for two series, which is the usual case and several times faster."""
    steps = len(volume)
    valid = 0
    for t in range(steps):
        h11, h12, h22 = h[3 * t], h[3 * t + 1], h[3 * t + 2]
        first, second = known[2 * t], known[2 * t + 1]
        valid += (h11 > 0) & (h12 * h12 < (1 - SINGULAR) * h11 * h22)
        u1, u2, h11, h12, h22 = _known_part(u[2 * t], u[2 * t + 1], h11, h12, h22, first, second)
        det = h11 * h22 - h12 * h12
        volume[t], counts[t] = _TAU * _TAU * det, first + second
        distance[t] = (u1 * (h22 * u1 - h12 * u2) + u2 * (h11 * u2 - h12 * u1)) / det
    return valid == steps


@compiled
def _slopes_pair(
    u: Floats, h: Floats, known: Flags, weight: Floats, d_u: Floats, d_h: Floats
) -> None:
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


def _measure(
    u: Floats, h: Floats, known: Flags, volume: Floats, distance: Floats, counts: Ints
) -> bool:
    """Sets det 2 pi H, u'H^-1 u and the count over the known series. True if each H is definite."""
    at = cells_of(u.shape[1]).at
    if not _measure_known(u, h, known, at, volume, distance, counts):
        return False
    gaps = np.flatnonzero(counts < len(at))
    whole = u[gaps], h[gaps], np.ones_like(known[gaps])
    return _measure_known(*whole, at, volume[gaps], distance[gaps], counts[gaps])


@compiled
def _measure_known(
    u: Floats, h: Floats, known: Flags, at: Ints, volume: Floats, distance: Floats, counts: Ints
) -> bool:
    for first in range(0, len(u), _LANES):
        _, solved, pivots = _sweep(u, h, known, at, first, np.bool_(False))
        for n in range(min(_LANES, len(u) - first)):
            t = first + n
            volume[t], distance[t], counts[t] = 1.0, 0.0, 0
            for i in range(len(at)):
                if known[t, i]:
                    if not pivots[i, n] > SINGULAR * h[t, at[i, i]] > 0:
                        return False
                    volume[t] *= _TAU * pivots[i, n]
                    distance[t] += solved[i, n] * solved[i, n] * pivots[i, n]
                    counts[t] += 1
    return True


@compiled
def _slopes(
    u: Floats, h: Floats, known: Flags, at: Ints, weight: Floats, d_u: Floats, d_h: Floats
) -> None:
    for first in range(0, len(u), _LANES):
        work, solved, _ = _sweep(u, h, known, at, first, np.bool_(True))
        for i in range(len(at)):
            for n in range(min(_LANES, len(u) - first)):
                d_u[unsigned(first + n), i] = -weight[unsigned(first + n)] * solved[i, n]
            for j in range(i + 1):
                cell, share = unsigned(at[i, j]), 0.5 if i == j else 1.0
                for n in range(min(_LANES, len(u) - first)):
                    t = unsigned(first + n)
                    d_h[t, cell] = share * known[t, i] * (work[cell, n] - d_u[t, i] * solved[j, n])


@compiled
def _sweep(
    u: Floats, h: Floats, known: Flags, at: Ints, first: int, invert: np.bool_
) -> tuple[Floats, Floats, Floats]:
    """The cells of -H^-1, H^-1 u and the pivots, with a column for each step from `first` on.

    A missing series stands apart with a variance of 1. Unless it is to `invert`, this only
    eliminates, in a third of the time, which leaves D^-1 L^-1 u for H = LDL'.
    """
    k, lanes = len(at), min(_LANES, len(u) - first)
    work, solved = np.empty((h.shape[1], lanes)), np.empty((k, lanes))
    pivots, ratios = np.empty((k, lanes)), np.empty((k, lanes))
    for i in range(k):
        for n in range(lanes):
            solved[i, n] = u[unsigned(first + n), i] if known[unsigned(first + n), i] else 0.0
        for j in range(i + 1):
            cell = unsigned(at[i, j])
            for n in range(lanes):
                t = unsigned(first + n)
                work[cell, n] = h[t, cell] if known[t, i] and known[t, j] else 1.0 * (i == j)
    for p in range(k):
        own, start = unsigned(at[p, p]), 0 if invert else p + 1
        for n in range(lanes):
            pivots[p, n] = work[own, n]
            work[own, n] = -1 / work[own, n]
        for i in range(start, k):
            if i == p:
                continue
            across, row = unsigned(at[i, p]), unsigned(i)
            for n in range(lanes):
                ratios[row, n] = -work[across, n] * work[own, n]
            for n in range(lanes):
                solved[row, n] -= ratios[row, n] * solved[p, n]
            for j in range(start, i + 1):
                if j != p:
                    cell, other = unsigned(at[i, j]), unsigned(j)
                    for n in range(lanes):
                        work[cell, n] -= work[across, n] * ratios[other, n]
            for n in range(lanes):
                work[across, n] = ratios[row, n]
        for n in range(lanes):
            solved[p, n] *= -work[own, n]
    return work, solved, pivots
