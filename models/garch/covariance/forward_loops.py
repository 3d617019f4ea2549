"""The recursions run forwards on drawn noise. Arrays are (paths, steps, ...).

Every path begins from the same `start`: the last rows of the recursion's state, oldest first.
"""

import math

import numpy as np

from models.arrays import Floats, Ints, compiled, copy_to_front

_SHRINK = 0.97
_SINGULAR = 1e-9


@compiled
def linear(
    noise: Floats, start: Floats, w: Floats, a: Floats, b: Floats, at: Ints, limits: Floats
) -> tuple[Floats, Floats, int]:
    """Shocks, the cells of H, and how many H were mended, under any VECH or BEKK model.

    The state is (the products of the shocks, H), cell by cell. `limits` is (2, k).
    """
    (paths, steps, k), lead, m = noise.shape, len(start), len(w)
    state, root, h = np.empty((lead + steps, 2, m)), np.zeros((k, k)), np.empty(m)
    shocks, cells, mended = np.empty(noise.shape), np.empty((paths, steps, m)), 0
    copy_to_front(state, start)
    for n in range(paths):
        for t in range(lead, lead + steps):
            for r in range(m):
                value = w[r]
                for i in range(len(a)):
                    for c in range(m):
                        value += a[i, r, c] * state[t - 1 - i, 0, c]
                for j in range(len(b)):
                    for c in range(m):
                        value += b[j, r, c] * state[t - 1 - j, 1, c]
                h[r] = value
            excess, invalid = 1.0, False
            for i in range(k):
                excess = max(excess, h[at[i, i]] / limits[1, i])
            for r in range(m):
                h[r] /= excess
            for i in range(k):
                invalid |= h[at[i, i]] <= 0
                h[at[i, i]] = max(h[at[i, i]], limits[0, i])
            invalid |= _factor(h, at, root)
            mended += invalid and excess == 1
            for i in range(k):
                value = 0.0
                for j in range(i + 1):
                    value += root[i, j] * noise[n, t - lead, j]
                shocks[n, t - lead, i] = value
                for j in range(i + 1):
                    state[t, 0, at[i, j]] = value * shocks[n, t - lead, j]
            for r in range(m):
                state[t, 1, r] = cells[n, t - lead, r] = h[r]
    return shocks, cells, mended


@compiled
def correlated(
    noise: Floats, first: Floats, w: Floats, a: float, b: float, g: float, at: Ints, targets: Floats
) -> tuple[Floats, Floats, int]:
    """Standardised shocks, the cells of R, and how many R were mended, under DCC and ADCC.

    Q_t = w + a zz' + b Q + g nn', and `first` is Q at the first step. `targets`, unless empty, is
    the root L of a moving target (k, k, paths or 1, steps), within which Q then runs.
    """
    (paths, steps, k), m = noise.shape, len(w)
    q, r, root = np.empty(m), np.empty(m), np.zeros((k, k))
    z, cells, mended = np.empty(noise.shape), np.empty((paths, steps, m)), 0
    mixed, news, falls = np.empty(m) if len(targets) else q, np.empty(k), np.empty(k)
    for n in range(paths):
        copy_to_front(q, first)
        row = n if targets.shape[2] > 1 else 0
        for t in range(steps):
            for i in range(len(targets)):
                for j in range(i + 1):
                    value = 0.0
                    for c in range(i + 1):
                        for d in range(j + 1):
                            value += targets[i, c, row, t] * q[at[c, d]] * targets[j, d, row, t]
                    mixed[at[i, j]] = value
            for i in range(k):
                r[at[i, i]] = 1.0
                for j in range(i):
                    size = math.sqrt(max(mixed[at[i, i]] * mixed[at[j, j]], 1e-20))
                    r[at[i, j]] = mixed[at[i, j]] / size
            mended += _factor(r, at, root)
            for i in range(k):
                value = 0.0
                for j in range(i + 1):
                    value += root[i, j] * noise[n, t, j]
                z[n, t, i], news[i], falls[i] = value, value, min(value, 0.0)
                if len(targets):
                    for j in range(i):
                        news[i] -= targets[i, j, row, t] * news[j]
                        falls[i] -= targets[i, j, row, t] * falls[j]
                    news[i] /= targets[i, i, row, t]
                    falls[i] /= targets[i, i, row, t]
                for j in range(i + 1):
                    c = at[i, j]
                    q[c] = w[c] + a * news[i] * news[j] + b * q[c] + g * (falls[i] * falls[j])
                    cells[n, t, c] = r[c]
    return z, cells, mended


@compiled
def _factor(cells: Floats, at: Ints, root: Floats) -> bool:
    """Cholesky's root. Where there is none, the covariances are shrunk in place until there is."""
    k, mended = len(at), False
    while True:
        definite = True
        for i in range(k):
            for j in range(i + 1):
                value = cells[at[i, j]]
                for p in range(j):
                    value -= root[i, p] * root[j, p]
                if j < i:
                    root[i, j] = value / root[j, j]
                else:
                    definite &= not value <= _SINGULAR * cells[at[i, i]]
                    root[i, i] = math.sqrt(abs(value))
        if definite:
            return mended
        mended = True
        for i in range(k):
            for j in range(i):
                c, most = at[i, j], math.sqrt(cells[at[i, i]] * cells[at[j, j]])
                cells[c] = _SHRINK * min(max(cells[c], -most), most)
