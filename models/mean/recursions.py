"""The compiled passes of a mean model, forward and backward.

The rows of `design` are the autoregressive lags, then the regressors, then the constant.
"""

import numpy as np

from models.arrays import Flags, Floats, Ints, compiled, unsigned

_BLOCK = 2048


@compiled
def remove_regression(
    target: Floats, design: Floats, mu: float, ar: Floats, slopes: Floats
) -> Floats:
    level = mu
    for weight in ar:
        level -= mu * weight
    e, ones = np.empty(len(target)), design[-1]
    for t in range(len(e)):
        e[t] = target[t] - level * ones[t]
    # Block by block, so that on a long record the residuals stay in the fastest cache.
    for first in range(0, len(e), _BLOCK):
        part = e[first : first + _BLOCK]
        for i in range(len(design) - 1):
            weight = ar[i] if i < len(ar) else slopes[i - len(ar)]
            row = design[i, first : first + _BLOCK]
            for t in range(len(part)):
                part[t] -= weight * row[t]
    return e


@compiled
def regression_adjoint(
    along_e: Floats, design: Floats, mu: float, ar: Floats
) -> tuple[float, Floats, Floats]:
    """Gradients along mu, the autoregressive weights and the regressors' slopes."""
    along = np.empty(len(design))
    for i in range(len(design)):
        along[i] = -np.dot(design[i], along_e)
    along_mu = along[-1]
    for i in range(len(ar)):
        along[i] -= mu * along[-1]
        along_mu -= ar[i] * along[-1]
    return along_mu, along[: len(ar)], along[len(ar) : -1]


@compiled
def remove_moving_average(e: Floats, ma: Floats, lags: Ints, scored: Flags) -> None:
    """In place. The term of lag 1 is kept apart, since each step has to wait for it."""
    adjacent = int(lags[0] == 1)
    first, value = ma[0] * adjacent, 0.0
    for t in range(len(e)):
        older = e[t]
        if len(lags) > adjacent:
            for i in range(len(lags) - 1, adjacent - 1, -1):
                if t >= lags[unsigned(i)]:
                    older -= ma[unsigned(i)] * e[unsigned(t - lags[unsigned(i)])]
        value = older - first * value if scored[t] else 0.0
        e[t] = value


@compiled
def moving_average_adjoint(
    along_e: Floats, e: Floats, ma: Floats, lags: Ints, scored: Flags
) -> tuple[Floats, Floats]:
    """The backward pass is the same filter, run from the end."""
    steps = len(e)
    total, along_ma = np.empty(steps), np.empty(len(ma))
    backward, scored_backward = np.empty(steps), np.empty(steps, dtype=np.bool_)
    for t in range(steps):
        mirror = unsigned(steps - 1 - t)
        backward[t], scored_backward[t] = along_e[mirror], scored[mirror]
    remove_moving_average(backward, ma, lags, scored_backward)
    for t in range(steps):
        total[t] = backward[unsigned(steps - 1 - t)]
    for i in range(len(ma)):
        along_ma[i] = -np.dot(total[lags[i] :], e[: steps - lags[i]])
    return total, along_ma
