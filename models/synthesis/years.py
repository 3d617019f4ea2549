"""A record's whole years. They are counted from its first step, so that none is wasted."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints
from models.series.timeaxis import STEPS_PER_YEAR, Step

# A year with more gaps than this is left out.
_MOST_MISSING = 0.1


@dataclass(frozen=True, eq=False)
class Years:
    """`edges` holds each year's first step, and the step after the last. Without dates, a step
    counts as a year."""

    edges: Ints

    @classmethod
    def of(cls, steps: int, step: Step) -> "Years":
        year = STEPS_PER_YEAR.get(step, 1)
        edges = np.round(np.arange(int((steps + 0.9) / year) + 1) * year).astype(np.int64)
        return cls(np.minimum(edges, steps))

    def __len__(self) -> int:
        return len(self.edges) - 1

    def means(self, values: Floats) -> Floats:
        """(records, years) from (records, steps)."""
        return self.reduce(np.add, values) / self._reduce(np.add, np.isfinite(values) * 1.0)

    def reduce(self, function: np.ufunc, values: Floats) -> Floats:
        """By np.add, np.fmax or np.fmin. A year with too many gaps gives NaN."""
        missing = np.isnan(values)
        whole = self._reduce(np.add, missing * 1.0) <= _MOST_MISSING * np.diff(self.edges)
        filled = np.where(missing, 0, values) if function is np.add else values
        return np.where(whole, self._reduce(function, filled), np.nan)

    def _reduce(self, function: np.ufunc, values: Floats) -> Floats:
        if not len(self):
            return values[:, :0]
        return function.reduceat(values[:, : self.edges[-1]], self.edges[:-1], axis=1)
