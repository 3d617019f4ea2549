"""The multivariate normal and t densities of shocks u_t with covariance H_t.

A symmetric matrix is held as its upper triangle, row by row: (11, 12, ..., 1k, 22, ...).
"""

from collections.abc import Callable

import numpy as np

from models.arrays import Flags, Floats, compiled
from models.laws.symmetric import LOG_2PI, student_constant

# H_t counts as singular when a series is explained by the others to within this share.
SINGULAR = 1e-9

# The log density of each step, and a function giving the gradient of their sum along the shocks
# (T, k), the covariances (T, m) and the law's parameters.
JointDensity = tuple[Floats, Callable[[], tuple[Floats, Floats, Floats]]]


def joint_density(
    shocks: Floats, covariance: Floats, known: Flags, shape: Floats
) -> JointDensity | None:
    """Each step is scored on the series known there. None unless every H_t is positive definite.

    `shape` is empty for the normal law, and holds nu for the t.
    """
    solve = _solve_pair if shocks.shape[1] == 2 else _solve
    definite, determinant, distance, counts, solved, inverse = solve(shocks, covariance, known)
    if not definite:
        return None
    log_determinant = np.log(determinant)
    if not len(shape):
        return -0.5 * (LOG_2PI * counts + log_determinant + distance), lambda: (
            *_slopes(solved, inverse, np.ones(len(shocks))),
            np.empty(0),
        )

    nu = float(shape[0])
    constant, constant_slope = np.array(
        [student_constant(nu, count) for count in range(shocks.shape[1] + 1)]
    ).T
    log_spread = np.log(1 + distance / (nu - 2))

    def slopes() -> tuple[Floats, Floats, Floats]:
        weight = (nu + counts) / (nu - 2 + distance)
        along_nu = constant_slope[counts] - log_spread / 2 + weight * distance / (2 * (nu - 2))
        return *_slopes(solved, inverse, weight), np.array([along_nu.sum()])

    return constant[counts] - 0.5 * (log_determinant + (nu + counts) * log_spread), slopes


@compiled
def _solve_pair(u: Floats, h: Floats, known: Flags) -> tuple:
    """`_solve` written out for two series, which is the usual case and several times faster."""
    steps = len(u)
    determinant, distance = np.ones(steps), np.zeros(steps)
    counts = np.zeros(steps, dtype=np.int64)
    solved, inverse = np.zeros((steps, 2)), np.zeros((steps, 3))
    for t in range(steps):
        h11, h12, h22 = h[t, 0], h[t, 1], h[t, 2]
        det = h11 * h22 - h12 * h12
        if not (h11 > 0 and det > SINGULAR * h11 * h22 and h22 > 0):
            return False, determinant, distance, counts, solved, inverse
        if known[t, 0] and known[t, 1]:
            determinant[t], counts[t], scale = det, 2, 1 / det
            inverse[t, 0], inverse[t, 1], inverse[t, 2] = h22 * scale, -h12 * scale, h11 * scale
        elif known[t, 0]:
            determinant[t], counts[t], inverse[t, 0] = h11, 1, 1 / h11
        elif known[t, 1]:
            determinant[t], counts[t], inverse[t, 2] = h22, 1, 1 / h22
        solved[t, 0] = inverse[t, 0] * u[t, 0] + inverse[t, 1] * u[t, 1]
        solved[t, 1] = inverse[t, 1] * u[t, 0] + inverse[t, 2] * u[t, 1]
        distance[t] = solved[t, 0] * u[t, 0] + solved[t, 1] * u[t, 1]
    return True, determinant, distance, counts, solved, inverse


@compiled
def _solve(u: Floats, h: Floats, known: Flags) -> tuple:
    """det H, u'H^-1 u, the count, H^-1 u and H^-1 over the known series, by sweeping each H_t."""
    steps, k = u.shape
    determinant, distance = np.ones(steps), np.zeros(steps)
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
                    return False, determinant, distance, counts, solved, inverse
                if wanted:
                    determinant[t] *= pivot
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
    return True, determinant, distance, counts, solved, inverse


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
