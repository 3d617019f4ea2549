"""The choice among a few regressions, by least squares."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from models.arrays import Flags, Floats


def least_bic(
    target: Floats, design: Floats, rows: Flags, subsets: Iterable[Sequence[int]]
) -> tuple[int, Floats]:
    """Which subset of the design's rows has the least BIC, and its residuals."""
    x, y = design[:, rows], target[rows]
    gram, cross, count = x @ x.T + 1e-9 * np.eye(len(x)), x @ y, len(y)
    fits = []
    for subset in map(list, subsets):
        weights = np.linalg.solve(gram[np.ix_(subset, subset)], cross[subset])
        left = max(float(y @ y - weights @ cross[subset]), 1e-12)
        fits.append((count * math.log(left) + len(subset) * np.log(count), subset, weights))
    chosen = int(np.argmin([bic for bic, _, _ in fits]))
    _, subset, weights = fits[chosen]
    return chosen, np.where(rows, target - weights @ design[subset], np.nan)
