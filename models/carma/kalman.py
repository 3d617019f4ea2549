"""The Kalman filter of k ARMA models with correlated shocks, and its exact gradient.

    a_t = T a_{t-1} + R e_t,    z_t = the first element of each series' block of a_t

Each block of T has the AR terms in its first column and ones above the diagonal; R holds 1 and the
MA terms. statsmodels' filter multiplies by the dense T and has no gradient, which makes long daily
records take minutes. Here, once the state is known, a step is the plain ARMA recursion.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Flags, Floats, Ints, compiled

# The state counts as known when no variance in it exceeds this; the shocks have variances near 1.
KNOWN = 1e-13
_LOG_2PI = float(np.log(2 * np.pi))


class System(NamedTuple):
    """Series i owns rows `edges[i]:edges[i + 1]` of the state. Shocks have covariance `sigma`."""

    edges: Ints
    ar: Floats
    loading: Floats
    sigma: Floats

    @property
    def owner(self) -> Ints:
        return np.repeat(np.arange(len(self.sigma)), np.diff(self.edges))

    @property
    def transition(self) -> Floats:
        size, inner = len(self.ar), self.edges[1:-1]
        matrix = np.eye(size, k=1)
        matrix[inner - 1, inner] = 0
        matrix[np.arange(size), self.edges[self.owner]] = self.ar
        return matrix

    @property
    def impact(self) -> Floats:
        """R, (m, k)."""
        return self.loading[:, None] * np.eye(len(self.sigma))[self.owner]


class Tape(NamedTuple):
    """What the backward pass needs of each step. Steady steps fill only the first three."""

    steady: Flags
    heads: Floats
    surprises: Floats
    head_rows: Floats
    gains: Floats


@dataclass(frozen=True, eq=False)
class Filtered:
    """One-step estimates, and the law of the state after the last step."""

    loglik: Floats
    predicted: Floats
    state: Floats
    state_covariance: Floats
    system: System
    values: Floats
    spread: Floats
    tape: Tape
    unsteady_covariance: Floats

    @property
    def covariance(self) -> Floats:
        """(T, k, k), of the one-step errors."""
        shocks = self.system.sigma * self.spread[:, :, None] * self.spread[:, None, :]
        return np.where(self.tape.steady[:, None, None], shocks, self.unsteady_covariance)

    def gradient(self) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
        """Along the values, the log spread, ar, loading, sigma and the starting covariance."""
        arrays: tuple[Any, ...] = (*self.system, np.linalg.inv(self.system.sigma), *self.tape)
        return _backward(self.values, self.spread, *arrays)


def run_filter(system: System, values: Floats, log_spread: Floats, start: Floats) -> Filtered:
    """Shock t has covariance sigma scaled by exp(log_spread[t]); the state before has `start`."""
    (steps, count), size = values.shape, len(system.ar)
    heads, surprises = np.empty((2, steps, count))
    head_rows, gains = np.empty((2, steps, count, size))
    tape = Tape(np.zeros(steps, dtype=bool), heads, surprises, head_rows, gains)
    spread, covariance = np.exp(log_spread), np.empty((steps, count, count))
    precision, log_det = (np.linalg.inv(system.sigma), np.linalg.slogdet(system.sigma)[1])
    last = start.copy()
    rest: tuple[Any, ...] = (*system, precision, log_det, last, covariance, *tape)
    loglik, predicted, state = _forward(values, spread, log_spread, *rest)
    return Filtered(loglik, predicted, state, last, system, values, spread, tape, covariance)


def stationary_sum(transition: Floats, shock: Floats) -> Floats:
    """The sum of T^j shock T'^j over all j, by doubling, which is safe close to a unit root."""
    for _ in range(40):
        shock = shock + transition @ shock @ transition.T
        transition = transition @ transition
        if np.abs(transition).max() < 1e-9:
            break
    return (shock + shock.T) / 2


@compiled
def _advance_rows(matrix: Floats, edges: Ints, ar: Floats, out: Floats) -> None:
    """out = (T matrix)'."""
    for i in range(len(edges) - 1):
        first, last = edges[i], edges[i + 1] - 1
        for r in range(first, last):
            for c in range(len(ar)):
                out[c, r] = ar[r] * matrix[first, c] + matrix[r + 1, c]
        for c in range(len(ar)):
            out[c, last] = ar[last] * matrix[first, c]


@compiled
def _retreat_rows(matrix: Floats, edges: Ints, ar: Floats, out: Floats) -> None:
    """out = (T' matrix)'."""
    for i in range(len(edges) - 1):
        first, stop = edges[i], edges[i + 1]
        for c in range(len(ar)):
            total = ar[stop - 1] * matrix[stop - 1, c]
            for r in range(first, stop - 1):
                total += ar[r] * matrix[r, c]
                out[c, r + 1] = matrix[r, c]
            out[c, first] = total


@compiled
def _forward(
    z: Floats,
    spread: Floats,
    log_spread: Floats,
    edges: Ints,
    ar: Floats,
    loading: Floats,
    sigma: Floats,
    precision: Floats,
    log_det: float,
    p: Floats,
    covariance: Floats,
    steady: Flags,
    heads: Floats,
    surprises: Floats,
    head_rows: Floats,
    gains: Floats,
) -> tuple[Floats, Floats, Floats]:
    (steps, k), m = z.shape, len(ar)
    loglik, predicted = np.zeros(steps), np.empty((steps, k))
    a, u, work = np.zeros(m), np.empty(k), np.empty((m, m))
    known = False
    for t in range(steps):
        complete = True
        for i in range(k):
            first, last = edges[i], edges[i + 1] - 1
            head = heads[t, i] = a[first]
            for r in range(first, last):
                a[r] = ar[r] * head + a[r + 1]
            a[last] = ar[last] * head
            predicted[t, i] = a[first]
            complete = complete and not np.isnan(z[t, i])

        if known and complete:
            steady[t] = True
            total = k * _LOG_2PI + log_det
            for i in range(k):
                v = surprises[t, i] = z[t, i] - predicted[t, i]
                for r in range(edges[i], edges[i + 1]):
                    a[r] += loading[r] * v
                u[i] = v / spread[t, i]
                total += 2 * log_spread[t, i] + precision[i, i] * u[i] ** 2
                for j in range(i):
                    total += 2 * precision[i, j] * u[i] * u[j]
            loglik[t] = -total / 2
            continue

        for i in range(k):
            for c in range(m):
                head_rows[t, i, c] = p[edges[i], c]
        _advance_rows(p, edges, ar, work)
        _advance_rows(work, edges, ar, p)
        for i in range(k):
            for j in range(k):
                q = sigma[i, j] * spread[t, i] * spread[t, j]
                for r in range(edges[i], edges[i + 1]):
                    for c in range(edges[j], edges[j + 1]):
                        p[r, c] += loading[r] * loading[c] * q
                covariance[t, i, j] = p[edges[i], edges[j]]
        # The observed series update the state one at a time, so no matrix is inverted.
        for i in range(k):
            if np.isnan(z[t, i]):
                continue
            first = edges[i]
            f = p[first, first]
            v = surprises[t, i] = z[t, i] - a[first]
            loglik[t] -= (_LOG_2PI + np.log(f) + v * v / f) / 2
            for c in range(m):
                gains[t, i, c] = p[first, c]
            for r in range(m):
                share = gains[t, i, r] / f
                a[r] += share * v
                for c in range(m):
                    p[r, c] -= share * gains[t, i, c]
        known = True
        for r in range(m):
            known = known and abs(p[r, r]) < KNOWN
        if known:
            p.fill(0.0)
    return loglik, predicted, a


@compiled
def _backward(
    z: Floats,
    spread: Floats,
    edges: Ints,
    ar: Floats,
    loading: Floats,
    sigma: Floats,
    precision: Floats,
    steady: Flags,
    heads: Floats,
    surprises: Floats,
    head_rows: Floats,
    gains: Floats,
) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
    """`_forward` in reverse; d_x is the gradient of the log-likelihood along x."""
    (steps, k), m = z.shape, len(ar)
    d_z, d_log_spread = np.zeros((steps, k)), np.zeros((steps, k))
    d_ar, d_loading, d_sigma = np.zeros(m), np.zeros(m), np.zeros((k, k))
    d_a, d_p = np.zeros(m), np.zeros((m, m))
    u, pull, row, work = np.empty(k), np.empty(k), np.empty(m), np.empty((m, m))
    for t in range(steps - 1, -1, -1):
        if steady[t]:
            if t + 1 < steps and not steady[t + 1]:
                d_p.fill(0.0)
            for i in range(k):
                u[i] = surprises[t, i] / spread[t, i]
            for i in range(k):
                total = 0.0
                for j in range(k):
                    total += precision[i, j] * u[j]
                pull[i] = total
            for i in range(k):
                d_v = -pull[i] / spread[t, i]
                for r in range(edges[i], edges[i + 1]):
                    d_v += d_a[r] * loading[r]
                    d_loading[r] += d_a[r] * surprises[t, i]
                d_z[t, i] = d_v
                d_a[edges[i]] -= d_v
                d_log_spread[t, i] = pull[i] * u[i] - 1
                for j in range(k):
                    d_sigma[i, j] += (pull[i] * pull[j] - precision[i, j]) / 2
        else:
            for i in range(k - 1, -1, -1):
                if np.isnan(z[t, i]):
                    continue
                first = edges[i]
                f, v = gains[t, i, first], surprises[t, i]
                through_a, through_p = 0.0, 0.0
                for r in range(m):
                    total = 0.0
                    for c in range(m):
                        total += d_p[r, c] * gains[t, i, c]
                    through_a += d_a[r] * gains[t, i, r]
                    through_p += total * gains[t, i, r]
                    row[r] = (d_a[r] * v / 2 - total) / f
                for r in range(m):
                    d_p[first, r] += row[r]
                    d_p[r, first] += row[r]
                d_p[first, first] += (through_p - through_a * v + (v * v - f) / 2) / f**2
                d_z[t, i] = (through_a - v) / f
                d_a[first] -= d_z[t, i]
            for i in range(k):
                for j in range(k):
                    scale = spread[t, i] * spread[t, j]
                    d_q, head = 0.0, head_rows[t, i, edges[j]]
                    for r in range(edges[i], edges[i + 1]):
                        total, moved = 0.0, 0.0
                        for c in range(edges[j], edges[j + 1]):
                            total += d_p[r, c] * loading[c]
                            later = head_rows[t, i, c + 1] if c + 1 < edges[j + 1] else 0.0
                            moved += d_p[r, c] * (ar[c] * head + later)
                        d_q += total * loading[r]
                        d_loading[r] += 2 * total * sigma[i, j] * scale
                        d_ar[r] += 2 * moved
                    d_sigma[i, j] += d_q * scale
                    d_log_spread[t, i] += 2 * d_q * sigma[i, j] * scale
            _retreat_rows(d_p, edges, ar, work)
            _retreat_rows(work, edges, ar, d_p)

        for i in range(k):
            total = 0.0
            for r in range(edges[i + 1] - 1, edges[i] - 1, -1):
                d_ar[r] += d_a[r] * heads[t, i]
                total += ar[r] * d_a[r]
                if r > edges[i]:
                    d_a[r] = d_a[r - 1]
            d_a[edges[i]] = total
    return d_z, d_log_spread, d_ar, d_loading, d_sigma, d_p
