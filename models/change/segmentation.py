"""The posterior of the changes in one prepared series, with or without its autocorrelation."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from pandas.api.typing import Rolling
from scipy import optimize

from models.arrays import Floats
from models.change.evidence import ZERO, Points, segment_evidence, whiten
from models.change.recursion import Posterior, average, best_cut, log_arrangements, posterior
from models.diagnostics.lags import long_run_variance

_GRID = 9
_PHI_RANGE = (-0.95, 0.9995)
_ROUNDS = 4
# In robust standard deviations from the running median.
OUTLIER = 3.5


@dataclass(frozen=True, eq=False)
class Segmentation:
    """`cut` holds the positions that bound the most probable segments, and `lines` their means.

    `discount` is how many values count as one observation, beyond what `phi` accounts for.
    Where the number of changes is `runaway`, all but `count_probabilities` suppose exactly one.
    """

    posterior: Posterior
    count_probabilities: Floats
    cut: list[int]
    sloped: list[bool]
    lines: Floats
    phi: float
    discount: float
    runaway: bool = False


def segment(
    points: Points, shape: int, shortest: int, most: int
) -> tuple[Segmentation, Segmentation]:
    """Taking the values as independent and normal, and allowing for what they are.

    The AR(1) coefficient is integrated out with the changes, since a shift and a long memory can
    each pass for the other. Outliers are pulled in, and what an AR(1) with normal shocks still
    misses (longer memory, heavy tails, volatility clustering) discounts the likelihood.
    """
    ways = log_arrangements(segment_evidence(points, ZERO, shortest)[0], most)
    independent = _solve(points, shape, shortest, ways, np.zeros(1), 1.0)

    values = _without_outliers(points, shortest)
    centre, scale = values.mean(), values.std()
    tamed = replace(points, values=(values - centre) / scale)
    apparent = _solve(tamed, shape, shortest, ways, np.zeros(1), 1.0)
    # The coefficient lies between its values with no change and with every apparent one.
    ends = np.arcsin([_lag_one(tamed, lines) for lines in (0.0, apparent.lines)])
    discount = _discount(tamed, apparent)
    for _ in range(_ROUNDS):
        margin = 3 * np.sqrt(discount / len(points.steps))
        low, high = np.clip([ends.min() - margin, ends.max() + margin], *np.arcsin(_PHI_RANGE))
        grid = np.sin(np.linspace(low, high, _GRID))
        found = _solve(tamed, shape, shortest, ways, grid, discount)
        discount = _discount(tamed, found)
        if discount < 1.1 * found.discount:
            break
    found = replace(found, lines=centre + scale * found.lines)

    if len(independent.sloped) == len(ways) > max(len(found.sloped), 2):
        # Taken as independent, a persistent series spends every change it is allowed on tracing
        # its own swings. Those dates depend on the allowance; the strongest single one does not.
        single = _solve(points, shape, shortest, ways[:2], np.zeros(1), 1.0)
        counts = independent.count_probabilities
        independent = replace(single, count_probabilities=counts, runaway=True)
    return independent, found


def _solve(
    points: Points, shape: int, shortest: int, ways: Floats, grid: Floats, discount: float
) -> Segmentation:
    tables = (segment_evidence(points, shape, shortest, phi, 1 / discount)[0] for phi in grid)
    each = [posterior(table, ways) for table in tables]
    pooled = average(each)
    odds = pooled.count_probabilities
    count = 0 if odds[0] >= 0.5 else 1 + int(odds[1:].argmax())
    phi = float(grid[np.argmax([one.by_count[count] for one in each])])
    evidence, slopes = segment_evidence(points, shape, shortest, phi, 1 / discount)
    edges = best_cut(evidence, count)
    cut, sloped = points.edges[edges].tolist(), [bool(slopes[ij]) for ij in pairwise(edges)]
    lines = _fit_lines(points, cut, sloped) * (shape != ZERO)
    return Segmentation(pooled, odds, cut, sloped, lines, phi, discount)


def _without_outliers(points: Points, shortest: int) -> Floats:
    """One flood, or one typing error, must neither make a change of variance nor mask a shift.

    Outliers are judged by running quantiles, since fitted segments would bend to take them in.
    """

    def around(values: Floats, reach: int) -> Rolling:
        return pd.Series(values).rolling(2 * reach + 1, min_periods=1, center=True)

    centre = around(points.values, max(shortest // 2, 2)).median().to_numpy()
    sizes, reach = np.abs(points.values - centre) / points.spread, max(shortest, 15)
    typical = around(sizes, reach).quantile(0.75).to_numpy() / 1.15
    # Where most steps have one value, as in a dry river, that quantile is 0.
    capped = np.minimum(sizes, np.quantile(sizes, 0.98, method="lower"))
    floor = around(capped, reach).mean().to_numpy() / 2
    limit = OUTLIER * points.spread * np.maximum(typical, floor)
    tamed = np.clip(points.values, centre - limit, centre + limit)
    return tamed if tamed.std() > 1e-9 else points.values


def _fit_lines(points: Points, cut: list[int], sloped: list[bool]) -> Floats:
    lines, time = np.empty(len(points.steps)), points.time
    for (first, stop), slopes in zip(pairwise(cut), sloped, strict=True):
        rows = slice(first, stop)
        design = np.vander(time[rows] - time[rows].mean(), 1 + slopes)
        weights = 1 / points.spread[rows]
        terms = np.linalg.lstsq(design * weights[:, None], points.values[rows] * weights)[0]
        lines[rows] = design @ terms
    return lines


def _lag_one(points: Points, lines: Floats | float) -> float:
    """The AR(1) coefficient of the residuals by maximum likelihood, which copes with any gaps."""
    residuals = (points.values - lines) / points.spread

    def loss(phi: float) -> float:
        shocks, jacobian = whiten(residuals, points.steps, phi)
        return float(np.log(np.mean(shocks**2) + 1e-300) / 2 - jacobian.mean())

    return float(optimize.minimize_scalar(loss, bounds=_PHI_RANGE).x)


def _discount(points: Points, found: Segmentation) -> float:
    """The long-run variance of the shocks, or of their squares, over that of normal white noise."""
    residuals = (points.values - found.lines) / points.spread
    if residuals.std() < 1e-9:
        return 1.0
    shocks = whiten(residuals, points.steps, _lag_one(points, found.lines))[0]
    for first, stop in pairwise(found.cut):
        own = shocks[max(first - 1, 0) : stop - 1]
        own /= max(float(np.mean(np.abs(own))), 1e-9)
    shocks /= max(float(np.sqrt(np.mean(shocks**2))), 1e-9)
    lags = max(len(shocks) // 25, 2)
    # Fitting each segment has taken some of the slow variation out.
    kept = max(1 - (len(found.sloped) + sum(found.sloped)) * lags / len(shocks), 0.5)
    squares = shocks**2 - np.mean(shocks**2)
    ratios = long_run_variance(shocks, lags), long_run_variance(squares, lags) / 2
    return max(1.0, max(ratios) / kept)
