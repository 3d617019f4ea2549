"""The posterior of the changes in one prepared series, with or without its autocorrelation."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd
import scipy
from pandas.api.typing import Rolling
from scipy import special

from models.arrays import Floats
from models.change.clustering import clustering
from models.change.evidence import VARIANCE_SHAPE, ZERO, Points, segment_evidence, whiten
from models.change.recursion import Posterior, average, best_cut, log_arrangements, posterior
from models.diagnostics.drift.persistence import allow_for_persistence
from models.diagnostics.lags import long_run_variance

_GRID = 9
_PHI_RANGE = (-0.95, 0.9995)
_ROUNDS = 4
# In robust standard deviations from the running median.
OUTLIER = 3.5
_SHORT_RECORD = 250
# At even odds, one line with autocorrelation about it passes for most shifts of level.
_SLOPE_CHANCE = 0.2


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
    could_be_long_memory: bool = False


def segment(
    points: Points, shape: int, shortest: int, most: int
) -> tuple[Segmentation, Segmentation]:
    """Taking the values as independent and normal, and allowing for what they are.

    The AR(1) coefficient is integrated out with the changes, since a shift and a long memory can
    each pass for the other. Outliers are pulled in, and what an AR(1) with normal shocks still
    misses (longer memory, heavy tails) discounts the likelihood.
    """
    ways = log_arrangements(segment_evidence(points, ZERO, shortest)[0], most)
    plain = replace(points, unseen=0.0)
    independent = _solve(plain, shape, shortest, ways, np.zeros(1), 1.0)

    values = _without_outliers(points, shortest)
    centre, scale = values.mean(), values.std()
    values, unseen = (values - centre) / scale, points.unseen / scale**2
    tamed = replace(points, values=values, unseen=unseen, slope_chance=_SLOPE_CHANCE)
    apparent = _solve(tamed, shape, shortest, ways, np.zeros(1), 1.0)
    # The coefficient lies between its values with no change and with every apparent one.
    ends = np.arcsin([_lag_one(tamed, lines) for lines in (0.0, apparent.lines)])
    discount = _discount(tamed, apparent)
    for _ in range(_ROUNDS):
        margin = 3 * np.sqrt(discount / len(points.steps))
        low, high = np.clip([ends.min() - margin, ends.max() + margin], *np.arcsin(_PHI_RANGE))
        grid = np.sin(np.linspace(low, high, _GRID))
        found = _solve(tamed, shape, shortest, ways, grid, discount, clustered=True)
        discount = _discount(tamed, found)
        if discount < 1.1 * found.discount:
            break
    doubted = len(found.sloped) > 1 and shape != ZERO and _long_memory_could_explain(tamed, found)
    found = replace(found, lines=centre + scale * found.lines, could_be_long_memory=doubted)

    if len(independent.sloped) == len(ways) > max(len(found.sloped), 2):
        # Taken as independent, a persistent series spends every change it is allowed on tracing
        # its own swings. Those dates depend on the allowance; the strongest single one does not.
        single = _solve(plain, shape, shortest, ways[:2], np.zeros(1), 1.0)
        counts = independent.count_probabilities
        independent = replace(single, count_probabilities=counts, runaway=True)
    return independent, found


def _needed(count: int) -> float:
    """For a change to be reported. Chance takes a short record past one half too often."""
    return 2 / 3 if count < _SHORT_RECORD else 1 / 2


def _long_memory_could_explain(points: Points, found: Segmentation) -> bool:
    """Whether the changes would go unreported if long memory were admitted."""
    series = np.full(points.steps[-1] + 1, np.nan)
    series[points.steps] = found.lines + (points.values - found.lines) / points.spread
    steps = np.arange(len(series))

    def gain(cut: list[int], sloped: list[bool]) -> float:
        own = np.eye(len(sloped))[np.searchsorted(points.steps[cut[1:-1]], steps, side="right")]
        slopes = own[:, sloped] * steps[:, None] / len(steps)
        return allow_for_persistence(series, np.hstack([own, slopes])).log_gain

    none, *some = found.posterior.log_weights
    odds = special.logsumexp(some) - none
    # Of a level and a line, the one that fits has the less need of long memory.
    unchanged = min(gain([0, len(points.steps)], [sloped]) for sloped in (False, True))
    odds += gain(found.cut, found.sloped) - unchanged
    return bool(special.expit(odds) <= _needed(len(points.steps)))


def _solve(
    points: Points,
    shape: int,
    shortest: int,
    ways: Floats,
    grid: Floats,
    discount: float,
    clustered: bool = False,
) -> Segmentation:
    """If the variance may be `clustered`, each count of changes gains what GARCH explains of the
    shocks that its best cut leaves. Calm and wild spells then need no changes to explain them."""
    tables = (segment_evidence(points, shape, shortest, phi, 1 / discount)[0] for phi in grid)
    each = [posterior(table, ways) for table in tables]
    pooled = average(each)
    phis = grid[np.argmax([one.by_count for one in each], axis=0)].tolist()
    table_at = lru_cache(1)(
        lambda phi: segment_evidence(points, shape, shortest, phi, 1 / discount)
    )

    @cache
    def best(count: int) -> tuple[list[int], list[bool], Floats]:
        evidence, slopes = table_at(phis[count])
        edges = best_cut(evidence, count)
        cut, sloped = points.edges[edges].tolist(), [bool(slopes[ij]) for ij in pairwise(edges)]
        return cut, sloped, _fit_lines(points, cut, sloped) * (shape != ZERO)

    needed = _needed(len(points.steps)) if clustered else 0.5
    if clustered:
        left = (_shocks(points, *best(count)[::2], phi)[1] for count, phi in enumerate(phis))
        gains = np.array([clustering(squares)[0] for squares in left]) / discount
        pooled = Posterior(pooled.by_count + gains, pooled.by_edge + gains[:, None])
    odds = pooled.count_probabilities
    count = 1 + int(odds[1:].argmax()) if 1 - odds[0] > needed else 0
    return Segmentation(pooled, odds, *best(count), phis[count], discount)


def _shocks(points: Points, cut: list[int], lines: Floats, phi: float) -> tuple[Floats, Floats]:
    """Each over its segment's deviation, as the evidence estimates it; and their squares."""
    residuals, prior = (points.values - lines) / points.spread, 2 * VARIANCE_SHAPE
    shocks = np.r_[residuals[0] * np.sqrt(1 - phi**2), whiten(residuals, points.steps, phi)[0]]
    squares, sizes = shocks**2 + (1 - phi**2) * points.unseen, np.diff(cut)
    sums = np.add.reduceat(squares, cut[:-1]) + prior * points.noise(phi)
    variances = np.repeat(sums / (sizes + prior), sizes)
    return shocks / np.sqrt(variances), squares / variances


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
    limit = OUTLIER * points.spread * np.maximum(typical, floor).clip(np.max(points.unseen) ** 0.5)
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

    return float(scipy.optimize.minimize_scalar(loss, bounds=_PHI_RANGE).x)


def _discount(points: Points, found: Segmentation) -> float:
    """The long-run variance of the shocks, or of their squares once clustering is taken out, over
    that of normal white noise. A segment without noise, such as a dry river's, has no say."""
    noise = np.split(points.values - found.lines, found.cut[1:-1])
    noisy = np.repeat([np.ptp(own) > 1e-9 for own in noise], np.diff(found.cut))
    if not noisy.any():
        return 1.0
    both = _shocks(points, found.cut, found.lines, _lag_one(points, found.lines))
    shocks, squares = (one[noisy] for one in both)
    variances = clustering(squares / squares.mean())[1]
    variances *= np.mean(squares / variances)
    lags = max(len(shocks) // 25, 2)
    # Fitting each segment has taken some of the slow variation out.
    kept = max(1 - (len(found.sloped) + sum(found.sloped)) * lags / len(shocks), 0.5)
    of_level = long_run_variance(shocks / np.sqrt(variances), lags)
    of_spread = long_run_variance(squares / variances - 1, lags) / 2
    return max(1.0, max(of_level, of_spread) / kept)
