"""Keeping an ascent within its bounds and constraints. A step is `basis @ z`, for whitened z."""

import numpy as np
import scipy

from models.arrays import Floats, compiled
from models.estimation.layout import Layout
from models.estimation.objective import FEASIBLE

_CORRECTIONS, _OVERSHOOT = 8, 1.05
_STEEPEST = 1e6


class Limits:
    """The bounds, and those constraints that the ascent has run into, as `room + normals @ step`.

    Constraints are differentiated numerically, so one that was never met is left out.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.met: list[int] = []

    def linearised(self, theta: Floats) -> tuple[Floats, Floats]:
        layout = self.layout
        if not self.met:
            return layout.bound_normals, self._room(theta)
        slopes = (layout.constraints[i].slopes(theta) for i in self.met)
        return np.vstack([layout.bound_normals, *slopes]), self._room(theta)

    def _room(self, theta: Floats) -> Floats:
        room = self.layout.bound_normals @ theta + self.layout.bound_offsets
        if not self.met:
            return room
        met = (self.layout.constraints[i] for i in self.met)
        return np.concatenate([room, *(one.slack(theta[one.at]) for one in met)])

    def moved(self, theta: Floats, basis: Floats, move: Floats) -> Floats:
        return _moved(theta, basis, move, self.layout.lower, self.layout.upper)

    def tamed(self, gradient: Floats, theta: Floats) -> Floats:
        return _tamed(gradient, theta, self.layout.lower)

    def hold(self, theta: Floats) -> bool:
        """Whether every constraint holds. Those that do not are met from now on."""
        holds = True
        for i, constraint in enumerate(self.layout.constraints):
            if not constraint.slack(theta[constraint.at]).min() >= -FEASIBLE / 10:
                holds = False
                if i not in self.met:
                    self.met.append(i)
        return holds

    def restored(
        self, theta: Floats, basis: Floats, near: Floats | None = None
    ) -> tuple[Floats, Floats] | None:
        """A near point at which the constraints hold, by Newton's method; and the z to it.

        `near` are the normals of a point close by, which spare differentiating again.
        """
        moved, earlier = np.zeros(len(theta)), -np.inf
        for _ in range(_CORRECTIONS):
            normals, room = self.linearised(theta) if near is None else (near, self._room(theta))
            if near is not None:
                if len(room) != len(near) or not room.min() > earlier / 2:
                    return None
                earlier = room.min()
                # Stale normals close in only step by step, so aim a little way inside.
                room = np.minimum(room, _OVERSHOOT * room)
            found = shortest_move(normals @ basis, room)
            if found is None:
                return None
            moved += found[0]
            theta = self.moved(theta, basis, found[0])
            if self.hold(theta):
                return theta, moved
        return None


def shortest_move(rows: Floats, slack: Floats) -> tuple[Floats, Floats] | None:
    """The shortest z with `slack + rows @ z >= 0`, and each row's force; None if there is none.

    This is least distance programming, as Lawson and Hanson reduce it to NNLS.
    """
    lengths = np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-300
    short = -slack / lengths
    worst = short.max()
    if not 0 < worst < np.inf:
        return (np.zeros(rows.shape[1]), np.zeros(len(rows))) if worst <= 0 else None
    system = np.empty((rows.shape[1] + 1, len(rows)))
    system[:-1], system[-1] = rows.T / lengths, np.maximum(short / worst, -1e6)
    target = np.zeros(len(system))
    target[-1] = 1.0
    try:
        weights = scipy.optimize.nnls(system, target)[0]
    except (RuntimeError, ValueError):
        return None
    left = 1 - system[-1] @ weights
    if left < 1e-12:
        return None
    forces = weights * (worst / left) / lengths
    return forces @ rows, forces


@compiled
def _moved(theta: Floats, basis: Floats, move: Floats, lower: Floats, upper: Floats) -> Floats:
    """A parameter that lands within rounding of a bound is put exactly on it."""
    moved = np.empty(len(theta))
    for i in range(len(theta)):
        step, rounding = 0.0, 1e-12 * abs(theta[i])
        for j in range(len(move)):
            step += basis[i, j] * move[j]
            rounding += 1e-9 * abs(basis[i, j] * move[j])
        moved[i] = theta[i] + step
        if moved[i] < lower[i] + rounding:
            moved[i] = lower[i]
        elif moved[i] > upper[i] - rounding:
            moved[i] = upper[i]
    return moved


@compiled
def _tamed(gradient: Floats, theta: Floats, lower: Floats) -> Floats:
    """Caps a slope that only presses on a bound, where it would swamp the others in rounding.

    After a long gap an explosive variance is vast, and so is the slope along a beta of 0.
    """
    for i in range(len(theta)):
        if theta[i] <= lower[i] and gradient[i] < -_STEEPEST:
            gradient[i] = -_STEEPEST
    return gradient
