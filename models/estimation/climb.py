"""One ascent of a likelihood from one start, by SLSQP in whitened coordinates.

SLSQP begins with the identity for a Hessian. Whitening by the information matrix makes that nearly
true, so it takes few steps whatever the parameters' scales. Bounds then become linear constraints.
"""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import optimize

from models.arrays import Floats
from models.estimation.layout import Layout

# The log-likelihood of each step, and a function that gives the gradient of their sum.
Evaluation = tuple[Floats, Callable[[], Floats]]

FEASIBLE = 1e-8
_WALL = 1e12


class Objective(Protocol):
    layout: Layout

    def run(self, theta: Floats) -> Evaluation | None:
        """None where the likelihood is not defined."""

    def is_kinked(self, theta: Floats) -> bool:
        """Whether the likelihood has a corner wherever a residual is zero."""


@dataclass(frozen=True)
class Peak:
    theta: Floats
    loglik: float
    information: Floats | None = None


class _DeadEndError(Exception):
    """Ends an ascent: it has reached a known peak, or left the region that has a likelihood."""


def loglik_at(objective: Objective, theta: Floats) -> float:
    """Minus infinity where the likelihood is undefined or a constraint is broken."""
    if (objective.layout.margins(theta) < -FEASIBLE).any():
        return -np.inf
    return _total(objective.run(theta))


def step_scores(objective: Objective, theta: Floats, by_step: Floats) -> Floats:
    """(p, T): each step's gradient. A backward pass gives only their sum, so take differences."""
    layout = objective.layout
    scores = np.zeros((len(theta), len(by_step)))
    for i, step in enumerate(1e-7 * np.maximum(np.abs(theta), layout.size)):
        moved = nudge(objective, theta, i, step)
        if moved is not None:
            taken, (moved_by_step, _) = moved
            scores[i] = (moved_by_step - by_step) / taken
    return scores


def with_information(objective: Objective, peak: Peak) -> Peak:
    """The peak with the outer product of its scores, by which other ascents tell they are near."""
    evaluation = objective.run(peak.theta)
    assert evaluation is not None, "a peak is a point where the likelihood was evaluated"
    scores = step_scores(objective, peak.theta, evaluation[0])
    return Peak(peak.theta, peak.loglik, scores @ scores.T + np.diag(objective.layout.reach**-2.0))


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
            if evaluation is not None and np.isfinite(_total(evaluation)):
                return moved[position] - theta[position], evaluation
    return None


def whitening(information: Floats, reach: Floats) -> Floats:
    """L with L'IL near the identity. Flat directions are held to each parameter's reach."""
    information = np.nan_to_num(information, posinf=0, neginf=0)
    spread = 1 / np.sqrt(np.abs(np.diag(information)) + reach**-2.0)
    values, vectors = np.linalg.eigh(information * np.outer(spread, spread))
    positive = (vectors * np.abs(values)) @ vectors.T + np.diag((spread / reach) ** 2)
    values, vectors = np.linalg.eigh(positive)
    return spread[:, None] * vectors / np.sqrt(np.maximum(values, 1e-12))


def climb(
    objective: Objective,
    start: Floats,
    information: Floats | None = None,
    tolerance: float = 1e-5,
    known: Sequence[Peak] = (),
) -> Peak:
    """The best feasible point that an ascent from `start` visits; never worse than `start`.

    An ascent that is plainly arriving at a `known` peak stops, and gives that one.
    """
    layout = objective.layout
    first = objective.run(start)
    base = _total(first)
    if first is None or not np.isfinite(base):
        return Peak(start, -np.inf)
    if information is None:
        scores = step_scores(objective, start, first[0])
        information = scores @ scores.T
    basis = whitening(information, layout.reach)

    def feasible(theta: Floats) -> bool:
        return not layout.constraints or layout.margins(theta).min() >= -FEASIBLE

    best = Peak(start, base if feasible(start) else -np.inf)
    latest: tuple[bytes, Evaluation | None] = (np.zeros(len(start)).tobytes(), first)

    def evaluate(point: Floats) -> Evaluation | None:
        nonlocal latest, best
        if point.tobytes() != latest[0]:
            theta = layout.clip(start + basis @ point)
            evaluation = objective.run(theta) if np.isfinite(theta).all() else None
            loglik = _total(evaluation)
            latest = (point.tobytes(), evaluation if np.isfinite(loglik) else None)
            if loglik > best.loglik and feasible(theta):
                best = Peak(theta, loglik)
                for peak in known:
                    if _arriving(best, peak):
                        best = peak
                        raise _DeadEndError
        return latest[1]

    def loss(point: Floats) -> float:
        return min(base - _total(evaluate(point)), _WALL)

    def slope(point: Floats) -> Floats:
        evaluation = evaluate(point)
        gradient = None if evaluation is None else evaluation[1]()
        if gradient is None or not np.isfinite(gradient).all():
            raise _DeadEndError
        return -(gradient @ basis)

    with contextlib.suppress(_DeadEndError):
        optimize.minimize(
            loss,
            np.zeros(len(start)),
            jac=slope,
            method="SLSQP",
            constraints=_limits(layout, start, basis),
            options={"ftol": tolerance, "maxiter": 100 + 10 * len(start)},
        )
    return best


def _arriving(point: Peak, peak: Peak) -> bool:
    """Just below the peak and within about a standard error of it."""
    shortfall = peak.loglik - point.loglik
    if peak.information is None or not 0 <= shortfall < 1:
        return False
    away = point.theta - peak.theta
    return bool(away @ peak.information @ away < min(2.0, 6 * shortfall))


def _limits(layout: Layout, start: Floats, basis: Floats) -> list[dict[str, object]]:
    below, above = np.isfinite(layout.lower), np.isfinite(layout.upper)
    rows = np.vstack([basis[below], -basis[above]])
    room = np.concatenate([(start - layout.lower)[below], (layout.upper - start)[above]])
    lengths = np.sqrt((rows**2).sum(axis=1))
    rows, room = rows / lengths[:, None], room / lengths

    def within(point: Floats) -> Floats:
        theta = start + basis @ point
        if not np.isfinite(theta).all():
            raise _DeadEndError
        return layout.clip(theta)

    limits: list[dict[str, object]] = []
    if len(room):
        limits.append({"type": "ineq", "fun": lambda u: room + rows @ u, "jac": lambda u: rows})
    if layout.constraints:
        # Magnified, so that meeting them to SLSQP's tolerance meets them to FEASIBLE.
        gain = 1e4
        limits.append(
            {
                "type": "ineq",
                "fun": lambda u: gain * layout.margins(within(u)),
                "jac": lambda u: gain * layout.margin_slopes(within(u)) @ basis,
            }
        )
    return limits


def _total(evaluation: Evaluation | None) -> float:
    total = -np.inf if evaluation is None else float(evaluation[0].sum())
    return total if total < np.inf else -np.inf
