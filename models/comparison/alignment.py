"""The steps on which several fits can be compared."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from models.arrays import Flags, Floats, Ints
from models.errors import ModelError
from models.result import Fit
from models.series.periods import within

FEWEST_STEPS = 5


@dataclass(frozen=True, eq=False)
class Alignment:
    """`index` runs from the first shared step to the last, and `shared` marks those on which every
    fit scores every series. `rows` is where `index` lies in each fit."""

    series: tuple[str, ...]
    index: pd.Index
    shared: Flags
    rows: Mapping[str, Ints]

    def take(self, name: str, by_step: Floats) -> Floats:
        """One fit's values on `index`, with a gap at each step that is not shared."""
        return np.where(self.shared, by_step[self.rows[name]], np.nan)


def align(fits: Mapping[str, Fit], start: str | None = None, end: str | None = None) -> Alignment:
    if not fits:
        raise ModelError("There is nothing to compare. Choose at least one fit.")
    first_name, first = next(iter(fits.items()))
    for name, fit in fits.items():
        if set(fit.series) != set(first.series) or fit.step != first.step:
            raise ModelError(
                f"“{first_name}” models {', '.join(first.series)} by {first.step}, and “{name}” "
                f"models {', '.join(fit.series)} by {fit.step}. Choose fits of the same series."
            )
    index = reduce(pd.Index.intersection, (fit.index for fit in fits.values()))
    rows = {name: fit.index.get_indexer(index) for name, fit in fits.items()}
    shared = within(index, start, end)
    for name, fit in fits.items():
        shared &= fit.scored[rows[name]].all(axis=1)
    if shared.sum() < FEWEST_STEPS:
        period = f" from {start or 'the start'} to {end or 'the end'}" if start or end else ""
        raise ModelError(
            f"These fits share {shared.sum()} steps{period}, and a comparison needs "
            f"{FEWEST_STEPS}. Choose fits, or a period, with more in common."
        )
    for name, fit in fits.items():
        values = fit.values[rows[name][shared]][:, [fit.series.index(s) for s in first.series]]
        if not np.allclose(values, first.values[rows[first_name][shared]], rtol=1e-9, atol=0):
            raise ModelError(
                f"“{first_name}” and “{name}” hold different values for the same steps: their "
                "data, units or lags differ. Fit both to the same data with the same lags."
            )
    steps = np.flatnonzero(shared)
    span = slice(steps[0], steps[-1] + 1)
    return Alignment(first.series, index[span], shared[span], {n: r[span] for n, r in rows.items()})
