"""Checking that a peak is an optimum, and finishing the ascent where it is not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy import linalg

from models.arrays import Flags, Floats
from models.estimation.climb import Peak, climb
from models.estimation.layout import jacobian
from models.estimation.objective import Objective, loglik_at, nudge, step_scores, whitening

# Converged: a Newton step would gain less log-likelihood than this.
GAIN_TOLERANCE = 1e-4
# The same on a likelihood with corners, where it puts the estimate within 0.3 standard errors.
KINKED_GAIN_TOLERANCE = 0.05
# Eigenvalues of the unit-diagonal information below this mean that the data say nothing.
FLAT = 1e-9
# The highest spike of a cusped likelihood can stand this far from the top of its smoothed form.
_MOST_UNREACHED_GAIN = 4.0
_ROUNDS = 6
# In standard errors. The second is for the curved valley of nearly cancelling AR and MA roots.
_CORNER_WIDTHS = (1.0, 0.25)


@dataclass(frozen=True)
class Optimum:
    """A checked peak. `free` (p, f) spans the directions that no binding limit blocks."""

    theta: Floats
    loglik: float
    information: Floats  # minus the Hessian
    scores: Floats  # (p, T)
    free: Floats
    pinned: Flags
    newton_step: Floats
    gain: float
    smooth_gain: float  # with the mean held still
    converged: bool
    firm: bool  # curved downwards in every free direction


def best_optimum(objective: Objective, peaks: Sequence[Peak], at_least: float) -> Optimum:
    """The highest peak that is a true optimum, and no lower than `at_least`; else the highest.

    A covariance that may come close to singular has narrow spikes of likelihood that fit one step
    perfectly. They are no estimate, so a lower peak that passes the check is preferred.
    """
    highest = finish(objective, peaks[0])
    if not highest.converged:
        for peak in peaks[1:4]:
            if objective.is_kinked(peak.theta) and not peak.level:
                continue
            if peak.loglik >= at_least and (other := finish(objective, peak)).converged:
                return other
    return highest


def finish(objective: Objective, peak: Peak) -> Optimum:
    """Climb on from a peak, with its true curvature, until it passes the check or stops rising."""
    if peak.jagged:
        return replace(examine(objective, peak.theta), converged=False)
    if peak.level:
        peak = climb(objective, peak.theta, peak.basis, tolerance=1e-11)
    optimum = examine(objective, peak.theta)
    for _ in range(_ROUNDS):
        if objective.is_kinked(optimum.theta):
            return _finish_among_corners(objective, optimum)
        if optimum.converged and optimum.gain < 1e-10:
            break
        theta = objective.layout.clip(optimum.theta + optimum.newton_step)
        higher = Peak(theta, loglik_at(objective, theta))
        if not (optimum.converged and higher.loglik >= optimum.loglik):
            start = theta if higher.loglik > optimum.loglik else optimum.theta
            basis = whitening(optimum.information, objective.layout.reach)
            higher = climb(objective, start, basis, tolerance=1e-10)
            if higher.loglik < optimum.loglik + 1e-6 and not optimum.converged:
                higher = climb(objective, start, tolerance=1e-10)
            if higher.loglik <= optimum.loglik + 1e-10:
                break
        optimum = examine(objective, higher.theta)
    return optimum


def _finish_among_corners(objective: Objective, optimum: Optimum) -> Optimum:
    """Corners make many small peaks, so climb again from where the smoothed slope points.

    If that finds nothing higher, and no other parameter has a slope, this is the optimum.
    """
    layout = objective.layout
    for _ in range(2 * _ROUNDS):
        if optimum.converged:
            break
        basis = whitening(optimum.information, layout.reach)
        for share in (1.0, 0.3, 0.0):
            start = layout.clip(optimum.theta + share * optimum.newton_step)
            higher = climb(objective, start, basis)
            if higher.loglik > optimum.loglik + KINKED_GAIN_TOLERANCE:
                break
        else:
            level = optimum.smooth_gain < KINKED_GAIN_TOLERANCE
            return replace(optimum, converged=level and optimum.gain < _MOST_UNREACHED_GAIN)
        optimum = examine(objective, higher.theta)
    return optimum


def examine(objective: Objective, theta: Floats) -> Optimum:
    """Curvature and scores at `theta`, and whether it meets the Karush-Kuhn-Tucker conditions."""
    layout = objective.layout
    evaluation = objective.run(theta)
    assert evaluation is not None, "a peak is a point where the likelihood was evaluated"
    by_step, gradient = evaluation[0], np.nan_to_num(evaluation[1]())
    scores = step_scores(objective, theta, by_step)
    spread = 1 / np.sqrt((scores**2).sum(axis=1) + layout.reach**-2.0)
    information = _information(objective, theta, gradient, spread)
    loglik = float(by_step.sum())
    if not objective.is_kinked(theta):
        return _checked(objective, theta, loglik, (gradient, information, scores), spread, False)
    tried = []
    for width in _CORNER_WIDTHS:
        slopes = gradient.copy(), information.copy(), scores.copy()
        _smooth_corners(objective, theta, width, *slopes)
        tried.append(_checked(objective, theta, loglik, slopes, spread, True))
        if tried[-1].converged and tried[-1].firm:
            break
    return max(tried, key=lambda one: (one.converged, one.firm))


def _checked(
    objective: Objective,
    theta: Floats,
    loglik: float,
    slopes: tuple[Floats, Floats, Floats],
    spread: Floats,
    kinked: bool,
) -> Optimum:
    layout, (gradient, information, scores) = objective.layout, slopes
    normals, pins, forces = _binding_limits(objective, theta, gradient, spread)
    free = np.diag(spread)
    if len(normals):
        free = spread[:, None] * linalg.null_space(_unit_rows(normals * spread))
    bent = information - _limit_curvature(objective, theta, forces)
    values, vectors = np.linalg.eigh(free.T @ bent @ free)
    directions = free @ vectors
    pull = gradient @ directions
    stiffness = np.maximum(np.abs(values), 1e-7)
    gain = float((pull**2 / stiffness).sum() / 2)
    saddle = not kinked and len(values) > 0 and values.min() < -1e-3
    pinned = np.zeros(len(theta), dtype=bool)
    pinned[pins] = True
    return Optimum(
        theta=theta,
        loglik=loglik,
        information=bent,
        scores=scores,
        free=free,
        pinned=pinned,
        newton_step=directions @ (pull / stiffness),
        gain=gain,
        firm=bool((values > FLAT).all()),
        smooth_gain=_gain_holding(layout.kinked, directions, pull, stiffness) if kinked else gain,
        converged=gain < (KINKED_GAIN_TOLERANCE if kinked else GAIN_TOLERANCE) and not saddle,
    )


def _gain_holding(held: Flags, directions: Floats, pull: Floats, stiffness: Floats) -> float:
    """A Newton step's gain within those moves that leave the `held` parameters alone."""
    root = np.sqrt(stiffness)
    allowed = (
        linalg.null_space(directions[held] / root)
        if held.any() and len(root)
        else np.eye(len(root))
    )
    return float(((pull / root @ allowed) ** 2).sum() / 2)


def _information(objective: Objective, theta: Floats, gradient: Floats, spread: Floats) -> Floats:
    columns = np.zeros((len(theta), len(theta)))
    for i, step in enumerate(1e-5 * spread):
        moved = nudge(objective, theta, i, step)
        if moved is not None:
            taken, (_, moved_gradient) = moved
            columns[i] = (gradient - moved_gradient()) / taken
    return _finite((columns + columns.T) / 2)


def _smooth_corners(
    objective: Objective,
    theta: Floats,
    width: float,
    gradient: Floats,
    information: Floats,
    scores: Floats,
) -> None:
    """Redo, in place, the derivatives along the mean, over `width` standard errors each way.

    The optimum of a likelihood in abs(e) usually sits on a corner, where one residual is zero.
    Exact derivatives there describe that one step, and give standard errors far too small.
    """
    layout = objective.layout
    rough = np.flatnonzero(layout.kinked)
    # Along uncorrelated directions, or the near-collinear AR terms would magnify the error.
    basis = width * whitening(scores[rough] @ scores[rough].T, layout.reach[rough])
    bends, slopes = [], []
    for direction in basis.T:
        shift = np.zeros(len(theta))
        shift[rough] = direction
        above, below = objective.run(theta + shift), objective.run(theta - shift)
        if above is None or below is None:
            return
        bends.append((below[1]() - above[1]()) / 2)
        slopes.append((above[0] - below[0]) / 2)
    if not (np.isfinite(bends).all() and np.isfinite(slopes).all()):
        return
    rows = np.linalg.solve(basis.T, bends)
    rows[:, rough] = (rows[:, rough] + rows[:, rough].T) / 2
    information[rough], information[:, rough] = rows, rows.T
    scores[rough] = np.linalg.solve(basis.T, slopes)
    gradient[rough] = scores[rough].sum(axis=1)


def _binding_limits(
    objective: Objective, theta: Floats, gradient: Floats, spread: Floats
) -> tuple[Floats, list[int], Floats]:
    """The limits that `theta` touches and the gradient presses on.

    Gives their normals, the parameters that they pin, and the multiplier of each constraint row.
    """
    layout = objective.layout
    count = len(theta)
    normals = np.vstack([np.eye(count), -np.eye(count), layout.slack_slopes(theta)])
    room = np.concatenate([theta - layout.lower, layout.upper - theta, layout.slack(theta)])
    pins = [*range(count), *range(count), *(i for c in layout.constraints for i in c.pins)]
    touched = np.flatnonzero(room < 1e-4 * np.sqrt(((normals * spread) ** 2).sum(axis=1)))
    forces = np.zeros(len(room))
    if len(touched):
        forces[touched] = scipy.optimize.nnls((normals[touched] * spread).T, -gradient * spread)[0]
    binding = np.flatnonzero(forces > 0)
    return normals[binding], [pins[i] for i in binding], forces[2 * count :]


def _limit_curvature(objective: Objective, theta: Floats, forces: Floats) -> Floats | float:
    """What curved constraints add to the Hessian of the Lagrangian."""
    if not forces.any():
        return 0.0
    curvature = jacobian(lambda at: forces @ objective.layout.slack_slopes(at), theta, 1e-4)
    return np.nan_to_num((curvature + curvature.T) / 2)


def _unit_rows(rows: Floats) -> Floats:
    return rows / np.sqrt((rows**2).sum(axis=1, keepdims=True))


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)
