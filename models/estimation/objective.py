"""What a likelihood provides to the search, and the derivatives that are taken by differences."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from models.arrays import Floats
from models.estimation.layout import Layout

# The log-likelihood of each step, and a function that gives the gradient of their sum.
Evaluation = tuple[Floats, Callable[[], Floats]]

FEASIBLE = 1e-8


class Objective(Protocol):
    layout: Layout

    def run(self, theta: Floats) -> Evaluation | None:
        """None where the likelihood is not defined."""

    def is_kinked(self, theta: Floats) -> bool:
        """Whether the likelihood has a corner wherever a residual is zero."""


def total(evaluation: Evaluation | None) -> float:
    summed = -math.inf if evaluation is None else float(np.add.reduce(evaluation[0]))
    return summed if summed < math.inf else -math.inf


def loglik_at(objective: Objective, theta: Floats) -> float:
    """Minus infinity where the likelihood is undefined or a constraint is broken."""
    layout = objective.layout
    if layout.constraints and layout.slack(theta).min() < -FEASIBLE:
        return -math.inf
    return total(objective.run(theta))


def step_scores(objective: Objective, theta: Floats, by_step: Floats) -> Floats:
    """(p, T): each step's gradient. A backward pass gives only their sum, so take differences."""
    scores = np.zeros((len(theta), len(by_step)))
    for i, step in enumerate(1e-7 * np.maximum(np.abs(theta), objective.layout.size)):
        moved = nudge(objective, theta, i, step)
        if moved is not None:
            taken, (moved_by_step, _) = moved
            scores[i] = (moved_by_step - by_step) * (1 / taken)
    return scores


def nudge(
    objective: Objective, theta: Floats, position: int, step: float
) -> tuple[float, Evaluation] | None:
    """The likelihood one step along a parameter, or one step back if that way is closed."""
    layout = objective.layout
    for taken in (step, -step):
        moved = theta.copy()
        moved[position] += taken
        if layout.lower[position] <= moved[position] <= layout.upper[position]:
            evaluation = objective.run(moved)
            if evaluation is not None and total(evaluation) > -math.inf:
                return moved[position] - theta[position], evaluation
    return None


def whitening(information: Floats, reach: Floats) -> Floats:
    """L with L'IL near the identity. Flat directions are held to each parameter's reach."""
    information = np.where(np.isfinite(information), information, 0.0)
    spread = 1 / np.sqrt(np.abs(information.diagonal()) + reach**-2.0)
    values, vectors = np.linalg.eigh(information * spread * spread[:, None])
    positive = (vectors * np.abs(values)) @ vectors.T + np.diag((spread / reach) ** 2)
    values, vectors = np.linalg.eigh(positive)
    return spread[:, None] * vectors / np.sqrt(np.maximum(values, 1e-12))
