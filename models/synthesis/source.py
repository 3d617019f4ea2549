"""Records as the user gets them: drawn in batches, with their rain changed, and mapped."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.family import Progress, silent
from models.simulation import Process
from models.simulation.noise import generator_of
from models.synthesis.climate import batches
from models.synthesis.record_map import RecordMap

_SWING_STREAM = 3


class Drawn(NamedTuple):
    """How many covariance matrices were `mended`, how many values were `held` at a limit, and how
    many of each series were `negative` though the record never is."""

    values: Floats  # (records, steps, k)
    mended: int
    held: int
    negative: Ints


@dataclass(frozen=True, eq=False)
class Source:
    """`factor` multiplies the rain, which is the first series."""

    process: Process
    mapping: RecordMap | None
    shocks: str
    floor_at_zero: bool
    factor: float
    seed: int

    def draw(self, count: int, steps: int, *stream: int, progress: Progress = silent) -> Drawn:
        process, k = self.process, self.process.cells.k
        generator, swings = (
            generator_of(self.seed, *stream, *own) for own in ([], [_SWING_STREAM])
        )
        values, mended, held, first = np.empty((count, steps, k)), 0, 0, 0
        for size in batches(process, steps, count):
            progress(0.3 + 0.6 * first / count, f"Record {first + 1:,} of {count:,}")
            if self.factor == 1:
                paths = process.records(steps, size, generator, self.shocks)
            else:
                paths = process.rainier_records(self.factor, steps, size, generator, self.shocks)
            own = process.in_file_units(paths.levels)
            mended, held = mended + paths.mended, held + int(process.ran_away(own).sum())
            if self.mapping:
                # Rain is mapped as it was drawn, so that it changes by just the factor.
                own[..., 0] /= self.factor
                own = self.mapping(own, swings)
                own[..., 0] *= self.factor
            values[first : first + size], first = own, first + size
        below = (values < 0) & (process.least >= 0)
        if self.floor_at_zero:
            values[below] = 0
        return Drawn(values, mended, held, below.sum(axis=(0, 1)))
