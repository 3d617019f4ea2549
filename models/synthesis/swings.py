"""Slow random swings: wet and dry years, for a model whose years are too much alike.

Those of several series are correlated, and last from year to year, as the observed yearly means do.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats

_LONGEST_MEMORY = 0.8


@dataclass(frozen=True, eq=False)
class Swings:
    """`root` times its transpose is their correlation, and `memory` that of successive years."""

    root: Floats
    memory: float
    year: float

    @classmethod
    def like(cls, means: Floats, year: float) -> "Swings":
        """`means` is (years, k)."""
        ranks = pd.DataFrame(means).rank()
        correlation = ranks.corr().fillna(0).to_numpy()
        values, vectors = np.linalg.eigh(np.where(np.eye(len(correlation)), 1, correlation))
        root = vectors * np.sqrt(np.maximum(values, 0))
        memory = np.nan_to_num(ranks.corrwith(ranks.shift()).mean()).clip(0, _LONGEST_MEMORY)
        return cls(root / np.linalg.norm(root, axis=1, keepdims=True), float(memory), year)

    def draw(self, count: int, steps: int, generator: np.random.Generator) -> Floats:
        """(count, steps, k) of unit spread: a value for each year, and straight lines between."""
        whole, part = np.divmod(np.arange(steps) / self.year + 0.5, 1)
        knots = generator.standard_normal((count, int(whole[-1]) + 2, len(self.root))) @ self.root.T
        knots[:, 1:] *= np.sqrt(1 - self.memory**2)
        for year in range(1, knots.shape[1]):
            knots[:, year] += self.memory * knots[:, year - 1]
        before, part = whole.astype(np.int64), part[:, None]
        spread = np.sqrt(1 - 2 * part * (1 - part) * (1 - self.memory))
        return (knots[:, before] * (1 - part) + knots[:, before + 1] * part) / spread
