"""A series as the family reads it: free of its units, on a root scale, and known to an interval."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats

# No gauge is taken to be finer than this share of its reading, each way.
_FINEST = 0.002


@dataclass(frozen=True)
class Gauge:
    """The root scale is (value / unit + offset)^(1 / power). The rest are multiples of `unit`.

    Whatever is below `threshold` is recorded as 0, and other values to the nearest `resolution`.
    """

    unit: float
    power: int
    offset: float
    resolution: float
    threshold: float

    @classmethod
    def of(cls, values: Floats, unit: float, power: int, offset: float) -> "Gauge":
        distinct = np.unique(_multiples(values[np.isfinite(values)], unit))
        resolution = float(np.quantile(np.diff(distinct), 0.1))
        least = distinct[1] if distinct[0] == 0 else min(distinct[0], resolution)
        return cls(unit, power, offset, resolution, float(least) / 2)

    @property
    def zero(self) -> float:
        return float(self._root(np.zeros(1))[0])

    @property
    def dry(self) -> float:
        """The threshold, on the root scale."""
        return float(self._root(np.array([self.threshold]))[0])

    def roots(self, values: Floats) -> Floats:
        multiples = _multiples(values, self.unit)
        return self._root(np.where(multiples < self.threshold, 0, multiples))

    def values(self, roots: Floats) -> Floats:
        return np.where(roots < self.dry, 0, (roots**self.power - self.offset) * self.unit)

    def interval(self, values: Floats) -> tuple[Floats, Floats]:
        """The roots that would be recorded as each value, so that ties make no spike."""
        multiples = _multiples(values, self.unit)
        half, dry = np.maximum(self.resolution / 2, _FINEST * multiples), multiples < self.threshold
        lower = np.where(dry, -np.inf, self._root(np.maximum(multiples - half, self.threshold)))
        return lower, np.where(dry, self.dry, self._root(multiples + half))

    def _root(self, multiples: Floats) -> Floats:
        return (multiples + self.offset) ** (1 / self.power)


def _multiples(values: Floats, unit: float) -> Floats:
    """Kept to single precision, so that any units give the search the very same numbers.

    A negative value, which only a held-out step can hold, is a gap.
    """
    return np.where(values >= 0, values / unit, np.nan).astype(np.float32).astype(float)
