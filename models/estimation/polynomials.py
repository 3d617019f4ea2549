"""Lag polynomials: whether their roots are stable, and the weights that they imply."""

import numpy as np

from models.arrays import Floats, compiled
from models.estimation.layout import BELOW_ONE, Constraint


@compiled
def stability_slack(coefficients: Floats) -> Floats:
    """All are 0 or more when x_t = sum c_i x_{t-i} dies away (Levinson's step-down)."""
    current = coefficients.copy()
    slack = np.empty(len(current))
    for order in range(len(current), 0, -1):
        reflection = current[order - 1]
        slack[order - 1] = BELOW_ONE**2 - reflection**2
        shrink = max(1 - reflection**2, 1e-6)
        previous = current.copy()
        for i in range(order - 1):
            current[i] = (previous[i] + reflection * previous[order - 2 - i]) / shrink
    return slack


def stable(first: int, count: int, sign: float = 1.0) -> list[Constraint]:
    """Keeps `count` coefficients stable; sign -1 keeps a moving average invertible.

    A single coefficient needs only its bounds.
    """
    positions = tuple(range(first, first + count))
    if count < 2:
        return []
    return [Constraint(positions, lambda values: stability_slack(sign * values), positions)]


@compiled
def shock_weights(alpha: Floats, beta: Floats) -> Floats:
    """The first len(alpha) weights of past squared shocks in a GARCH variance.

    With betas of 0 or more, the variance stays positive exactly when these are not negative
    (Nelson and Cao), which leaves room for a negative later alpha.
    """
    weights = alpha.copy()
    for i in range(len(alpha)):
        for j in range(min(i, len(beta))):
            weights[i] += beta[j] * weights[i - 1 - j]
    return weights


def decay_rate(coefficients: Floats) -> float:
    """The largest root of x_t = sum c_i x_{t-i}, in size."""
    if len(coefficients) < 2:
        return float(np.abs(coefficients).sum())
    return float(np.abs(np.roots(np.concatenate([[1.0], -coefficients]))).max())


def added_by_lag(first: Floats, second: Floats) -> Floats:
    """Lag by lag, as far as the longer reaches."""
    total = np.zeros((max(len(first), len(second)), *first.shape[1:]))
    total[: len(first)] += first
    total[: len(second)] += second
    return total
