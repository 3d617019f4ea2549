"""The linear recursion of the covariance models, on the cells of H, with its backward pass.

    h_t = w + sum A_i x_{t-i} + sum B_j h_{t-j}

x holds the products of the shocks. Where one is not `known` it is its expectation, h. Before the
first step, x and h are `before`. Both come back led by those pre-sample rows.
"""

import numpy as np

from models.arrays import Flags, Floats, compiled, unsigned
from models.estimation.cells import STRETCH, weighted_sums

# Along w, A, B, the products, `before`, and each step's w.
Gradients = tuple[Floats, Floats, Floats, Floats, Floats, Floats]
Triple = tuple[float, float, float]


def diagonal(
    w: Floats, a: Floats, b: Floats, products: Floats, known: Flags, before: Floats, extra: Floats
) -> tuple[Floats, Floats]:
    """Each cell on its own: `a` and `b` are (lags, cells). `extra`, unless empty, adds to w."""
    x, h = _led_by(before, max(len(a), len(b)), len(products))
    if _is_pair(a, b) and not len(extra):
        _diagonal_pair(w, a[0], b[0], products, known, before, x[1:], h[1:])
    else:
        _diagonal(w, a, b, products, known, extra, x, h)
    return x, h


def diagonal_adjoint(
    along_h: Floats, x: Floats, h: Floats, a: Floats, b: Floats, known: Flags
) -> Gradients:
    """The gradient along the products takes the place of `along_h`."""
    steps, cells = along_h.shape
    total, along_x, sums = np.empty(x.shape), along_h, np.zeros((3, cells))
    total[steps:] = 0.0
    _diagonal_adjoint(along_x, x, h, a, b, known, total, sums)
    if len(a) == len(b) == 1:
        return sums[0], sums[1:2], sums[2:], along_x, (a[0] + b[0]) * total[0], total[:steps]
    own, early = total[:steps], total[: len(x) - steps].cumsum(axis=0)
    along_a, along_b = np.empty(a.shape), np.empty(b.shape)
    along_a[:1], along_b[:1] = sums[1:]
    for along, path in (along_a, x), (along_b, h):
        for i in range(1, len(along)):
            along[i] = weighted_sums(own, path[-steps - 1 - i : -1 - i])
    along_before = (a * early[: len(a)]).sum(axis=0) + (b * early[: len(b)]).sum(axis=0)
    return sums[0], along_a, along_b, along_x, along_before, own


def full(
    w: Floats, a: Floats, b: Floats, products: Floats, known: Flags, before: Floats
) -> tuple[Floats, Floats]:
    """Every cell on every other: `a` and `b` are (lags, cells, cells)."""
    x, h = _led_by(before, max(len(a), len(b)), len(products))
    if _is_pair(a, b):
        _full_pair(w, a[0], b[0], products, known, before, x[1:], h[1:])
    else:
        _full(w, a, b, products, known, x, h)
    return x, h


def full_adjoint(
    along_h: Floats, x: Floats, h: Floats, a: Floats, b: Floats, known: Flags
) -> Gradients:
    steps, cells = along_h.shape
    total, along_x = np.zeros(x.shape), np.empty(along_h.shape)
    if _is_pair(a, b):
        _full_pair_adjoint(along_h, a[0].T.copy(), b[0].T.copy(), known, total, along_x)
    else:
        _full_adjoint(along_h, a, b, known, total, along_x)
    own, early = total[:steps], np.zeros(cells)
    along_a, along_b, along_before = np.empty(a.shape), np.empty(b.shape), np.zeros(cells)
    for i in range(len(x) - steps):
        early += total[i]
        for along, weights, path in (along_a, a, x), (along_b, b, h):
            if i < len(weights):
                along[i] = own.T @ path[-steps - 1 - i : -1 - i]
                along_before += early @ weights[i]
    return np.ones(steps) @ own, along_a, along_b, along_x, along_before, own


def _is_pair(a: Floats, b: Floats) -> bool:
    return a.shape[1] == 3 and len(a) == len(b) == 1


def _led_by(before: Floats, lead: int, steps: int) -> tuple[Floats, Floats]:
    x, h = np.empty((lead + steps, len(before))), np.empty((lead + steps, len(before)))
    x[:lead] = h[:lead] = before
    return x, h


@compiled
def _diagonal(
    w: Floats,
    a: Floats,
    b: Floats,
    products: Floats,
    known: Flags,
    extra: Floats,
    x: Floats,
    h: Floats,
) -> None:
    steps, cells = products.shape
    lead = len(x) - steps
    x_now, h_now = x[lead:], h[lead:]
    for first in range(0, steps, STRETCH):
        for c in range(cells):
            intercept, first_a, first_b = w[c], a[0, c], b[0, c] if len(b) else 0.0
            value, news = h[lead + first - 1, c], x[lead + first - 1, c]
            for step in range(first, min(first + STRETCH, steps)):
                t, older = unsigned(step), intercept + first_a * news
                if lead > 1 or len(extra):
                    older += extra[t, c] if len(extra) else 0.0
                    for i in range(1, len(a)):
                        older += a[i, c] * x[unsigned(lead + step - 1 - i), c]
                    for j in range(1, len(b)):
                        older += b[j, c] * h[unsigned(lead + step - 1 - j), c]
                value = older + first_b * value
                news = products[t, c]
                h_now[t, c] = value
                if not known[t, c]:
                    news = value
                x_now[t, c] = news


@compiled
def _diagonal_adjoint(
    along: Floats,
    x: Floats,
    h: Floats,
    a: Floats,
    b: Floats,
    known: Flags,
    total: Floats,
    sums: Floats,
) -> None:
    """Turns `along` h into that along x. Sets h's `total`, and `sums` along w, A_1 and B_1."""
    steps, cells = along.shape
    lead = len(x) - steps
    x_last, h_last = x[lead - 1 :], h[lead - 1 :]
    for first in range(0, steps, STRETCH):
        for c in range(cells):
            first_a, first_b = a[0, c], b[0, c] if len(b) else 0.0
            value, d_w, d_a, d_b = total[steps - first, c], sums[0, c], sums[1, c], sums[2, c]
            for back in range(first, min(first + STRETCH, steps)):
                t = unsigned(steps - 1 - back)
                news, direct = first_a * value, along[t, c]
                if lead > 1:
                    for i in range(1, len(a)):
                        news += a[i, c] * total[unsigned(steps - back + i), c]
                    for j in range(1, len(b)):
                        direct += b[j, c] * total[unsigned(steps - back + j), c]
                value = direct + first_b * value
                along[t, c] = news
                if not known[t, c]:
                    value += news
                    along[t, c] = 0.0
                total[t, c] = value
                d_w, d_a, d_b = d_w + value, d_a + value * x_last[t, c], d_b + value * h_last[t, c]
            sums[0, c], sums[1, c], sums[2, c] = d_w, d_a, d_b


@compiled
def _full(
    w: Floats, a: Floats, b: Floats, products: Floats, known: Flags, x: Floats, h: Floats
) -> None:
    steps, cells = products.shape
    lead = len(x) - steps
    x_now, h_now = x[lead:], h[lead:]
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


@compiled
def _full_adjoint(
    along_h: Floats, a: Floats, b: Floats, known: Flags, total: Floats, along_x: Floats
) -> None:
    steps, cells = along_h.shape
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
    """`a` and `b` are transposed."""
    a_columns, b_columns = _rows(a), _rows(b)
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
