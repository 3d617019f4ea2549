"""How the parameters of a model's parts sit in one vector, with their limits."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from models.arrays import Flags, Floats, Ints

Values = dict[str, float]

# "Below 1", for persistence and for the roots of lag polynomials.
BELOW_ONE = 0.9999
# The least variance, as a share of the series' own residual variance.
VARIANCE_FLOOR = 1e-10


@dataclass(frozen=True)
class Slot:
    """One parameter, on scaled data.

    `neutral` is the value that switches it off, `size` a small but meaningful value, and `reach`
    the longest sensible first step. `kinked` marks those that move a residual through zero.
    """

    name: str
    lower: float = -np.inf
    upper: float = np.inf
    neutral: float = 0.0
    size: float = 1e-2
    reach: float = 0.5
    kinked: bool = False


@dataclass(frozen=True)
class Constraint:
    """Requires `slack(theta[positions]) >= 0`. Row i, when it binds, pins `pins[i]`."""

    positions: tuple[int, ...]
    slack: Callable[[Floats], Floats]
    pins: tuple[int, ...]

    @cached_property
    def at(self) -> Ints:
        return np.array(self.positions)

    def slopes(self, theta: Floats) -> Floats:
        """The Jacobian of the slack along the whole of `theta`, by differences."""
        block = np.zeros((len(self.pins), len(theta)))
        block[:, self.at] = jacobian(self.slack, theta[self.at])
        return block

    def shifted(self, by: int) -> "Constraint":
        return Constraint(
            tuple(i + by for i in self.positions), self.slack, tuple(i + by for i in self.pins)
        )

    def without(self, dropped: Flags) -> "Constraint":
        """The same constraint once the `dropped` parameters are held at zero and taken out."""
        moved = np.cumsum(~dropped) - 1
        kept = ~dropped[list(self.positions)]
        positions = tuple(int(moved[i]) for i in self.positions if not dropped[i])

        def slack(values: Floats) -> Floats:
            every = np.zeros(len(kept))
            every[kept] = values
            return self.slack(every)

        pins = tuple(positions[-1] if dropped[i] else int(moved[i]) for i in self.pins)
        return Constraint(positions, slack, pins)


class Part(Protocol):
    @property
    def slots(self) -> Sequence[Slot]: ...

    @property
    def constraints(self) -> Sequence[Constraint]: ...


@dataclass(frozen=True)
class Group:
    """A Part that is only its parameters."""

    slots: Sequence[Slot]
    constraints: Sequence[Constraint] = ()


class Layout:
    """Parts laid end to end, each under a prefix for its names. It is a Part itself."""

    def __init__(self, parts: Iterable[tuple[str, Part]]) -> None:
        self.slots: list[Slot] = []
        self.constraints: list[Constraint] = []
        self.spans: list[slice] = []
        for prefix, part in parts:
            first = len(self.slots)
            self.slots += [replace(s, name=prefix + s.name) if prefix else s for s in part.slots]
            self.constraints += [c.shifted(first) for c in part.constraints]
            self.spans.append(slice(first, len(self.slots)))
        self.names = [slot.name for slot in self.slots]
        self.lower, self.upper, self.size, self.reach = (
            np.array([getattr(slot, field) for slot in self.slots], dtype=float)
            for field in ("lower", "upper", "size", "reach")
        )

    @cached_property
    def bound_normals(self) -> Floats:
        """The finite bounds, as `bound_normals @ theta + bound_offsets >= 0`."""
        unit = np.eye(len(self.slots))
        return np.vstack([unit[np.isfinite(self.lower)], -unit[np.isfinite(self.upper)]])

    @cached_property
    def bound_offsets(self) -> Floats:
        offsets = np.concatenate([-self.lower, self.upper])
        return offsets[np.isfinite(offsets)]

    @cached_property
    def kinked(self) -> Flags:
        return np.array([slot.kinked for slot in self.slots], dtype=bool)

    def split(self, theta: Floats) -> list[Floats]:
        return [theta[span] for span in self.spans]

    def vector(self, values: Mapping[str, float]) -> Floats:
        """Named values in order. A name that is absent is switched off."""
        return np.array([values.get(slot.name, slot.neutral) for slot in self.slots], dtype=float)

    def named(self, vector: Floats) -> Values:
        return dict(zip(self.names, vector.tolist(), strict=True))

    def clip(self, theta: Floats) -> Floats:
        return np.minimum(np.maximum(theta, self.lower), self.upper)

    def slack(self, theta: Floats) -> Floats:
        rows = [c.slack(theta[c.at]) for c in self.constraints]
        return np.concatenate(rows) if rows else np.empty(0)

    def slack_slopes(self, theta: Floats) -> Floats:
        return np.vstack([np.empty((0, len(theta))), *(c.slopes(theta) for c in self.constraints)])


def jacobian(function: Callable[[Floats], Floats], at: Floats, step: float = 1e-6) -> Floats:
    """Central differences of a small, smooth function."""
    shifts = step * np.eye(len(at))
    return np.array([function(at + s) - function(at - s) for s in shifts]).T / (2 * step)


def numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{i}" for i in range(1, count + 1)]


def prefixed(prefix: str, values: Mapping[str, float]) -> Values:
    return {prefix + name: value for name, value in values.items()}
