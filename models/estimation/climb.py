"""One ascent of a likelihood from one start: BFGS that keeps within bounds and constraints.

It works in coordinates whitened by the information matrix, so it takes few steps whatever the
parameters' scales. SciPy's SLSQP does the same job, but spends longer on each step than the
likelihood does, and cannot hand its curvature on to the next ascent.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Flags, Floats, compiled
from models.estimation.limits import Limits, shortest_move
from models.estimation.objective import Evaluation, Objective, step_scores, total, whitening

_TRIALS, _RESTARTS = 14, 3
# On a likelihood with corners, an ascent ends once this many steps have risen by less than this.
_ROUGH_STEPS, _ROUGH_RISE = 8, 0.01
# Such a likelihood is jagged where those steps rise less than this, though the slope along the
# mean is this much for each step of the record. A recursion that amplifies its errors does that.
_JAGGED_RISE, _JAGGED_SLOPE = 5.0, 10.0
# The least share of the expected curvature that a move is taken to have found (Powell's damping).
_LEAST_CURVATURE = 0.2
_MOST_STRETCH = 2.0
# In log-likelihood a step, which is the same distance in the parameters on a record of any length.
_NEAR_A_PEAK = 0.003


@dataclass(frozen=True, eq=False)
class Peak:
    """`basis` whitens the curvature that the ascent found. It is `level` if the slope vanished."""

    theta: Floats
    loglik: float
    basis: Floats | None = None
    level: bool = False
    jagged: bool = False

    @cached_property
    def whitened(self) -> Floats | None:
        """Turns a step from the peak into standard errors."""
        if not self.level or self.basis is None:
            return None
        try:
            return np.asarray(np.linalg.inv(self.basis), dtype=float)
        except np.linalg.LinAlgError:
            return None


def climb(
    objective: Objective,
    start: Floats,
    basis: Floats | None = None,
    tolerance: float = 1e-5,
    known: Sequence[Peak] = (),
) -> Peak:
    """Where an ascent from `start` ends; never lower than `start`, if that is feasible.

    An ascent that is plainly arriving at a `known` peak stops, and gives that one.
    """
    limits = Limits(objective.layout)
    peak = Peak(start, -math.inf, basis)
    if not limits.hold(start):
        restored = limits.restored(start, np.diag(objective.layout.reach))
        if restored is None:
            return peak
        peak = Peak(restored[0], -math.inf, basis)
    for _ in range(_RESTARTS):
        earlier, peak = peak, _ascend(objective, limits, peak.theta, basis, tolerance, known)
        if peak.level or peak.jagged or peak.basis is None or peak in known:
            break
        if objective.is_kinked(peak.theta):
            # Corners in the mean can halt it while the other parameters still have a slope.
            smooth = _holding(peak.basis, objective.layout.kinked)
            earlier, peak = peak, _ascend(objective, limits, peak.theta, smooth, tolerance, ())
            peak = Peak(peak.theta, peak.loglik, earlier.basis)
        if not peak.loglik > earlier.loglik + 10 * _ROUGH_RISE:
            break
        # It stopped on a slope, so its curvature had gone wrong.
        basis = None
    return peak


def _holding(basis: Floats, held: Flags) -> Floats:
    """The basis without its moves along the `held` parameters."""
    across = np.linalg.qr(basis[held].T)[0]
    return (basis - basis @ across @ across.T) * ~held[:, None]


def _ascend(
    objective: Objective,
    limits: Limits,
    theta: Floats,
    basis: Floats | None,
    tolerance: float,
    known: Sequence[Peak],
) -> Peak:
    evaluation = objective.run(theta)
    loglik = total(evaluation)
    if evaluation is None or loglik == -math.inf:
        return Peak(theta, -math.inf)
    if basis is None:
        scores = step_scores(objective, theta, evaluation[0])
        basis = whitening(scores @ scores.T, objective.layout.reach)

    gradient, heights = limits.tamed(evaluation[1](), theta), [loglik]
    normals, room = limits.linearised(theta)
    for _ in range(60 + 8 * len(theta)):
        pull, slope, blocked = _free_move(basis, gradient, normals, room)
        move, forces = pull, None
        if blocked:
            rows = normals @ basis
            found = shortest_move(rows, room + rows @ pull)
            if found is None:
                break
            move, forces = pull + found[0], found[1]
            slope = max(float(pull @ move), float(move @ move))
        if not slope < math.inf:
            break
        if slope < 2 * tolerance and loglik - heights[-2:][0] < max(100 * tolerance, 1e-5):
            return Peak(theta, loglik, basis, level=True)

        met = len(limits.met)
        taken = _line_search(objective, limits, theta, loglik, basis, normals, move, slope)
        if taken is None:
            if len(limits.met) == met:
                level = slope < max(2 * tolerance, 1e-7) and loglik - heights[-2:][0] < 0.1
                return Peak(theta, loglik, basis, level)
            normals, room = limits.linearised(theta)
            continue
        move, theta, loglik, evaluation = taken
        heights.append(loglik)
        for peak in known:
            if _arriving(theta, loglik, peak):
                return peak
        rise = loglik - heights[-1 - _ROUGH_STEPS] if len(heights) > _ROUGH_STEPS else math.inf
        if rise < _JAGGED_RISE and objective.is_kinked(theta):
            steepest = np.abs(gradient[objective.layout.kinked]).max(initial=0)
            if steepest > _JAGGED_SLOPE * len(evaluation[0]):
                return Peak(theta, loglik, basis, jagged=True)
            if rise < _ROUGH_RISE:
                break

        before, earlier_normals = gradient, normals
        gradient = limits.tamed(evaluation[1](), theta)
        for peak in known:
            if _bound_for(theta, loglik, gradient, peak, len(evaluation[0])):
                return peak
        normals, room = limits.linearised(theta)
        change = before - gradient
        if forces is not None and limits.met:
            change += forces @ (earlier_normals - normals[: len(forces)])
        basis = _updated(basis, move, change)
    return Peak(theta, loglik, basis)


def _line_search(
    objective: Objective,
    limits: Limits,
    theta: Floats,
    loglik: float,
    basis: Floats,
    normals: Floats,
    move: Floats,
    slope: float,
) -> tuple[Floats, Floats, float, Evaluation] | None:
    """The first share of `move` that rises enough. None also on meeting a new constraint."""
    layout, met = objective.layout, len(limits.met)
    share = 1.0
    for _ in range(_TRIALS):
        taken = share * move
        trial = limits.moved(theta, basis, taken)
        if layout.constraints and not limits.hold(trial):
            if len(limits.met) > met:
                return None
            restored = limits.restored(trial, basis, normals)
            if restored is None:
                share /= 3
                continue
            trial, taken = restored[0], taken + restored[1]
        evaluation = objective.run(trial)
        rise = total(evaluation) - loglik
        if evaluation is not None and rise > 1e-4 * share * slope and rise > 0:
            return taken, trial, loglik + rise, evaluation
        if share * slope < 1e-9:
            return None
        # The top of the parabola through the slope and this point.
        share *= min(max(share * slope / (2 * (share * slope - rise)), 0.2), 0.5)
    return None


def _arriving(theta: Floats, loglik: float, peak: Peak) -> bool:
    """Just below the peak and within about a standard error of it."""
    shortfall = peak.loglik - loglik
    if not 0 <= shortfall < 1 or peak.whitened is None:
        return False
    away = peak.whitened @ (theta - peak.theta)
    return bool(away @ away < 6 * shortfall)


def _bound_for(theta: Floats, loglik: float, gradient: Floats, peak: Peak, steps: int) -> bool:
    """Further off, but with the height and the slope that the peak's curvature foretells."""
    shortfall = peak.loglik - loglik
    if not 0 < shortfall < _NEAR_A_PEAK * steps or peak.whitened is None or peak.basis is None:
        return False
    away = peak.whitened @ (theta - peak.theta)
    miss = away + gradient @ peak.basis
    return bool(shortfall < away @ away < 3 * shortfall and miss @ miss < 0.5 * (away @ away))


@compiled
def _free_move(
    basis: Floats, gradient: Floats, normals: Floats, room: Floats
) -> tuple[Floats, float, bool]:
    """The whitened gradient, which is Newton's move; its slope; and whether a limit blocks it."""
    size = len(gradient)
    pull, slope = np.zeros(size), 0.0
    for i in range(size):
        for j in range(size):
            pull[j] += gradient[i] * basis[i, j]
    left = room.copy()
    for i in range(size):
        slope += pull[i] * pull[i]
        step = 0.0
        for j in range(size):
            step += basis[i, j] * pull[j]
        for row in range(len(room)):
            left[row] += normals[row, i] * step
    blocked = False
    for value in left:
        blocked = blocked or value < 0
    return pull, slope, blocked


@compiled
def _updated(basis: Floats, s: Floats, change: Floats) -> Floats:
    """BFGS in product form, after a whitened move `s` lowered the gradient by `change`.

    The outer product of scores overstates the curvature under heavy tails, so where a move finds
    less than was expected, every direction is lengthened.
    """
    size = len(s)
    y, ss, sy = np.zeros(size), 0.0, 0.0
    for i in range(size):
        for j in range(size):
            y[j] += change[i] * basis[i, j]
    for j in range(size):
        ss, sy = ss + s[j] * s[j], sy + s[j] * y[j]
    if not (abs(sy) < math.inf and ss > 0):
        return basis
    if sy < _LEAST_CURVATURE * ss:
        kept = (1 - _LEAST_CURVATURE) * ss / (ss - sy)
        for j in range(size):
            y[j] = kept * y[j] + (1 - kept) * s[j]
        sy = _LEAST_CURVATURE * ss
    stretch, along = math.sqrt(min(max(ss / sy, 1.0), _MOST_STRETCH)), 1 / math.sqrt(sy * ss)
    updated = np.empty((size, size))
    for i in range(size):
        step = 0.0
        for j in range(size):
            step += basis[i, j] * s[j]
        for j in range(size):
            updated[i, j] = stretch * (basis[i, j] - step * y[j] / sy) + step * s[j] * along
    return updated
