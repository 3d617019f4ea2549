"""The linear recursion of the covariance models, on the cells of H, with its backward pass.

    h_t = w + sum A_i x_{t-i} + sum B_j h_{t-j}

x holds the products of the shocks. Where one is not `known` it is its expectation, h. Before the
first step, x and h are `before`. Both come back led by those pre-sample rows.
"""

import numpy as np

from models.arrays import Flags, Floats, compiled, unsigned

# Along w, A, B, the products, `before`, and each step's w.
Gradients = tuple[Floats, Floats, Floats, Floats, Floats, Floats]
Triple = tuple[float, float, float]


@compiled
def diagonal(
    w: Floats, a: Floats, b: Floats, products: Floats, known: Flags, before: Floats, extra: Floats
) -> tuple[Floats, Floats]:
    """Each cell on its own: `a` and `b` are (lags, cells). `extra`, unless empty, adds to w."""
    steps, cells = products.shape
    lead = max(len(a), len(b))
    x, h = np.empty((lead + steps, cells)), np.empty((lead + steps, cells))
    x_now, h_now = x[lead:], h[lead:]
    for c in range(cells):
        x[:lead, c] = h[:lead, c] = before[c]
    if cells == 3 and len(a) == len(b) == 1 and not len(extra):
        _diagonal_pair(w, a[0], b[0], products, known, before, x_now, h_now)
        return x, h
    for c in range(cells):
        intercept, first_a, first_b = w[c], a[0, c], b[0, c] if len(b) else 0.0
        value = news = before[c]
        for t in range(steps):
            older = intercept + first_a * news
            if lead > 1 or len(extra):
                older += extra[t, c] if len(extra) else 0.0
                for i in range(1, len(a)):
                    older += a[i, c] * x[unsigned(lead + t - 1 - i), c]
                for j in range(1, len(b)):
                    older += b[j, c] * h[unsigned(lead + t - 1 - j), c]
            value = older + first_b * value
            news = products[t, c]
            h_now[t, c] = value
            if not known[t, c]:
                news = value
            x_now[t, c] = news
    return x, h


@compiled
def diagonal_adjoint(
    along_h: Floats, x: Floats, h: Floats, a: Floats, b: Floats, known: Flags
) -> Gradients:
    steps, cells = along_h.shape
    lead = len(x) - steps
    total, along_x = np.empty((steps + lead, cells)), np.empty((steps, cells))
    along_w, along_before = np.empty(cells), np.zeros(cells)
    along_a, along_b = np.zeros(a.shape), np.zeros(b.shape)
    x_last, h_last = x[lead - 1 :], h[lead - 1 :]
    for c in range(cells):
        total[steps:, c] = 0.0
        first_a, first_b = a[0, c], b[0, c] if len(b) else 0.0
        value = summed = along_first_a = along_first_b = 0.0
        for back in range(steps):
            t = unsigned(steps - 1 - back)
            news, direct = first_a * value, along_h[t, c]
            if lead > 1:
                for i in range(1, len(a)):
                    news += a[i, c] * total[unsigned(steps - back + i), c]
                for j in range(1, len(b)):
                    direct += b[j, c] * total[unsigned(steps - back + j), c]
            value = direct + first_b * value
            along_x[t, c] = news
            if not known[t, c]:
                value += news
                along_x[t, c] = 0.0
            total[t, c] = value
            summed += value
            along_first_a += value * x_last[t, c]
            along_first_b += value * h_last[t, c]
        along_w[c], early = summed, 0.0
        for i in range(lead):
            early += total[i, c]
            if i < len(a):
                along_before[c] += a[i, c] * early
                along_a[i, c] = _lagged_sum(total, x, c, i, lead) if i else along_first_a
            if i < len(b):
                along_before[c] += b[i, c] * early
                along_b[i, c] = _lagged_sum(total, h, c, i, lead) if i else along_first_b
    return along_w, along_a, along_b, along_x, along_before, total[:steps]


@compiled
def _lagged_sum(total: Floats, path: Floats, cell: int, lag: int, lead: int) -> float:
    earlier, summed = path[lead - 1 - lag :], 0.0
    for t in range(len(path) - lead):
        summed += total[t, cell] * earlier[t, cell]
    return summed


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
    x_now, h_now = x[lead:], h[lead:]
    if cells == 3 and len(a) == len(b) == 1:
        _full_pair(w, a[0], b[0], products, known, before, x_now, h_now)
        return x, h
    for t in range(steps):
        for r in range(cells):
            news, carried = w[r], 0.0
            for i in range(len(a)):
                for c in range(cells):
                    news += a[i, r, c] * x[unsigned(lead + t - 1 - i), c]
            for j in range(len(b)):
                for c in range(cells):
                    carried += b[j, r, c] * h[unsigned(lead + t - 1 - j), c]
            h_now[t, r] = news + carried
            x_now[t, r] = products[t, r] if known[t, r] else news + carried
    return x, h


@compiled
def full_adjoint(
    along_h: Floats, x: Floats, h: Floats, a: Floats, b: Floats, known: Flags
) -> Gradients:
    steps, cells = along_h.shape
    lead = len(x) - steps
    total, along_x = np.zeros((steps + lead, cells)), np.empty((steps, cells))
    if cells == 3 and len(a) == len(b) == 1:
        _full_pair_adjoint(along_h, a[0], b[0], known, total, along_x)
    else:
        for back in range(steps):
            t = unsigned(steps - 1 - back)
            for c in range(cells):
                news, carried = 0.0, along_h[t, c]
                for i in range(len(a)):
                    for r in range(cells):
                        news += a[i, r, c] * total[unsigned(steps - back + i), r]
                for j in range(len(b)):
                    for r in range(cells):
                        carried += b[j, r, c] * total[unsigned(steps - back + j), r]
                along_x[t, c] = news if known[t, c] else 0.0
                total[t, c] = carried if known[t, c] else carried + news
    own, early = total[:steps], np.zeros(cells)
    along_a, along_b, along_before = np.empty(a.shape), np.empty(b.shape), np.zeros(cells)
    for i in range(lead):
        first = lead - 1 - i
        early += total[i]
        if i < len(a):
            along_a[i] = np.dot(own.T, x[first : first + steps])
            along_before += np.dot(early, a[i])
        if i < len(b):
            along_b[i] = np.dot(own.T, h[first : first + steps])
            along_before += np.dot(early, b[i])
    return np.dot(np.ones(steps), own), along_a, along_b, along_x, along_before, own


@compiled
def _diagonal_pair(
    w: Floats,
    a: Floats,
    b: Floats,
    products: Floats,
    known: Flags,
    before: Floats,
    x: Floats,
    h: Floats,
) -> None:
    """`diagonal` of order 1,1 for two series: the usual case, whose state fits in registers."""
    x0, x1, x2 = h0, h1, h2 = before[0], before[1], before[2]
    w0, w1, w2, a0, a1, a2, b0, b1, b2 = w[0], w[1], w[2], a[0], a[1], a[2], b[0], b[1], b[2]
    for t in range(len(products)):
        h0, h1, h2 = w0 + a0 * x0 + b0 * h0, w1 + a1 * x1 + b1 * h1, w2 + a2 * x2 + b2 * h2
        x0, x1, x2 = products[t, 0], products[t, 1], products[t, 2]
        if not (known[t, 0] and known[t, 1] and known[t, 2]):
            x0, x1 = x0 if known[t, 0] else h0, x1 if known[t, 1] else h1
            x2 = x2 if known[t, 2] else h2
        x[t, 0], x[t, 1], x[t, 2], h[t, 0], h[t, 1], h[t, 2] = x0, x1, x2, h0, h1, h2


@compiled
def _full_pair(
    w: Floats,
    a: Floats,
    b: Floats,
    products: Floats,
    known: Flags,
    before: Floats,
    x: Floats,
    h: Floats,
) -> None:
    """The same for `full`."""
    x0, x1, x2 = h0, h1, h2 = before[0], before[1], before[2]
    (a0, a1, a2), (b0, b1, b2), (w0, w1, w2) = _rows(a), _rows(b), (w[0], w[1], w[2])
    for t in range(len(products)):
        h0, h1, h2 = (
            _add(_add(w0, a0, x0, x1, x2), b0, h0, h1, h2),
            _add(_add(w1, a1, x0, x1, x2), b1, h0, h1, h2),
            _add(_add(w2, a2, x0, x1, x2), b2, h0, h1, h2),
        )
        x0 = products[t, 0] if known[t, 0] else h0
        x1 = products[t, 1] if known[t, 1] else h1
        x2 = products[t, 2] if known[t, 2] else h2
        x[t, 0], x[t, 1], x[t, 2], h[t, 0], h[t, 1], h[t, 2] = x0, x1, x2, h0, h1, h2


@compiled
def _full_pair_adjoint(
    along_h: Floats, a: Floats, b: Floats, known: Flags, total: Floats, along_x: Floats
) -> None:
    a_columns, b_columns = _rows(a.T), _rows(b.T)
    d0 = d1 = d2 = 0.0
    for back in range(len(along_h)):
        t = unsigned(len(along_h) - 1 - back)
        for c in range(3):
            news = _add(0.0, a_columns[c], d0, d1, d2)
            carried = _add(along_h[t, c], b_columns[c], d0, d1, d2)
            along_x[t, c] = news if known[t, c] else 0.0
            total[t, c] = carried if known[t, c] else carried + news
        d0, d1, d2 = total[t, 0], total[t, 1], total[t, 2]


@compiled
def _rows(m: Floats) -> tuple[Triple, Triple, Triple]:
    return (m[0, 0], m[0, 1], m[0, 2]), (m[1, 0], m[1, 1], m[1, 2]), (m[2, 0], m[2, 1], m[2, 2])


@compiled
def _add(start: float, weights: Triple, first: float, second: float, third: float) -> float:
    return start + weights[0] * first + weights[1] * second + weights[2] * third
