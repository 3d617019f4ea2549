"""The linear recursion of the covariance models, on the cells of H, with its backward pass.

    h_t = w + sum A_i x_{t-i} + sum B_j h_{t-j}

x holds the products of the shocks. Where one is not `known` it is its expectation, h. Before the
first step, x and h are `before`. Both come back led by those pre-sample rows.
"""

import numpy as np

from models.arrays import Flags, Floats, compiled

# Along w, A, B, the products, `before`, and each step's w.
Gradients = tuple[Floats, Floats, Floats, Floats, Floats, Floats]


@compiled
def diagonal(
    w: Floats, a: Floats, b: Floats, products: Floats, known: Flags, before: Floats, extra: Floats
) -> tuple[Floats, Floats]:
    """Each cell on its own: `a` and `b` are (lags, cells). `extra`, unless empty, adds to w."""
    steps, cells = products.shape
    lead = max(len(a), len(b))
    x, h = np.empty((lead + steps, cells)), np.empty((lead + steps, cells))
    for c in range(cells):
        x[:lead, c] = h[:lead, c] = before[c]
        first_a, first_b = a[0, c], b[0, c] if len(b) else 0.0
        value = news = before[c]
        for t in range(lead, lead + steps):
            older = w[c] + extra[t - lead, c] if len(extra) else w[c]
            for i in range(1, len(a)):
                older += a[i, c] * x[t - 1 - i, c]
            for j in range(1, len(b)):
                older += b[j, c] * h[t - 1 - j, c]
            value = older + first_a * news + first_b * value
            news = products[t - lead, c]
            if not known[t - lead, c]:
                news = value
            x[t, c], h[t, c] = news, value
    return x, h


@compiled
def diagonal_adjoint(
    along_h: Floats, x: Floats, h: Floats, a: Floats, b: Floats, known: Flags
) -> Gradients:
    steps, cells = along_h.shape
    lead = len(x) - steps
    total, along_x = np.zeros((steps + 2 * lead, cells)), np.zeros((steps, cells))
    along_w, along_before = np.zeros(cells), np.zeros(cells)
    along_a, along_b = np.zeros(a.shape), np.zeros(b.shape)
    for c in range(cells):
        first_a, first_b = a[0, c], b[0, c] if len(b) else 0.0
        value = summed = along_first_a = along_first_b = 0.0
        for t in range(steps + lead - 1, -1, -1):
            along_first_a += value * x[t, c]
            along_first_b += value * h[t, c]
            news, carried = first_a * value, first_b * value
            for i in range(1, len(a)):
                news += a[i, c] * total[t + 1 + i, c]
                along_a[i, c] += total[t + 1 + i, c] * x[t, c]
            for j in range(1, len(b)):
                carried += b[j, c] * total[t + 1 + j, c]
                along_b[j, c] += total[t + 1 + j, c] * h[t, c]
            if t < lead:
                along_before[c] += news + carried
                value = 0.0
                continue
            value = along_h[t - lead, c] + carried
            if known[t - lead, c]:
                along_x[t - lead, c] = news
            else:
                value += news
            total[t, c] = value
            summed += value
        along_w[c], along_a[0, c] = summed, along_first_a
        if len(b):
            along_b[0, c] = along_first_b
    return along_w, along_a, along_b, along_x, along_before, total[lead : lead + steps]


@compiled
def full(
    w: Floats, a: Floats, b: Floats, products: Floats, known: Flags, before: Floats
) -> tuple[Floats, Floats]:
    """Every cell on every other: `a` and `b` are (lags, cells, cells)."""
    steps, cells = products.shape
    lead = max(len(a), len(b))
    x, h = np.empty((lead + steps, cells)), np.empty((lead + steps, cells))
    for c in range(cells):
        x[:lead, c] = h[:lead, c] = before[c]
    for t in range(lead, lead + steps):
        for r in range(cells):
            value = w[r]
            for i in range(len(a)):
                for c in range(cells):
                    value += a[i, r, c] * x[t - 1 - i, c]
            for j in range(len(b)):
                for c in range(cells):
                    value += b[j, r, c] * h[t - 1 - j, c]
            h[t, r] = value
            x[t, r] = products[t - lead, r] if known[t - lead, r] else value
    return x, h


@compiled
def full_adjoint(
    along_h: Floats, x: Floats, h: Floats, a: Floats, b: Floats, known: Flags
) -> Gradients:
    steps, cells = along_h.shape
    lead = len(x) - steps
    total, along_x = np.zeros((steps + 2 * lead, cells)), np.zeros((steps, cells))
    along_w, along_before = np.zeros(cells), np.zeros(cells)
    for t in range(steps + lead - 1, -1, -1):
        for c in range(cells):
            news = carried = 0.0
            for i in range(len(a)):
                for r in range(cells):
                    news += a[i, r, c] * total[t + 1 + i, r]
            for j in range(len(b)):
                for r in range(cells):
                    carried += b[j, r, c] * total[t + 1 + j, r]
            if t < lead:
                along_before[c] += news + carried
                continue
            if known[t - lead, c]:
                along_x[t - lead, c] = news
            else:
                carried += news
            total[t, c] = along_h[t - lead, c] + carried
            along_w[c] += total[t, c]
    own = total[lead : lead + steps]
    along_a, along_b = np.empty(a.shape), np.empty(b.shape)
    for i in range(len(a)):
        along_a[i] = np.dot(own.T, x[lead - 1 - i : lead - 1 - i + steps])
    for j in range(len(b)):
        along_b[j] = np.dot(own.T, h[lead - 1 - j : lead - 1 - j + steps])
    return along_w, along_a, along_b, along_x, along_before, own
