"""Whether the observed record could be one of the synthetic ones, and where it could not.

Every record, the observed one too, is scored by its worst statistic: the distance from the records'
median, over their spread. The observed one fails if it scores worse than 95 % of the records. That
is a Monte Carlo test, which allows for how many statistics there are. No spread counts as less
than a third of the statistic's tolerance, so an error too small to matter never fails.

Wild records would pass that test by their very scatter. So a statistic also fails where the
usual record is off by far more than the observed years, drawn again with replacement, ever are.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.synthesis import curves
from models.synthesis.statistics import MONTHLY, Observed, Statistic

# With these numbers of records, the observed one is among the worst 5 % by chance exactly so often.
FEWEST_RECORDS, USUAL_RECORDS, MOST_RECORDS = 19, 39, 99
_LEVEL = 0.05
_SPREADS_IN_TOLERANCE = 3
# A gross error is beyond so many of the observed record's standard errors, and so many tolerances:
# fewer for a basic statistic.
_GROSS_ERRORS, _GROSS_TOLERANCES, _BASIC_TOLERANCES = 5, 8, 2
# Ratios are taken above this share of the series' mean, so that values near 0 do not decide.
_NEGLIGIBLE = 0.02


@dataclass(frozen=True, eq=False)
class Check:
    """`statistics` has a row for each statistic and series, and `curves` the tables of each series'
    figures. `records` is how many were judged, each of the observed length."""

    records: int
    statistics: pd.DataFrame
    curves: tuple[dict[str, pd.DataFrame], ...]

    @property
    def failures(self) -> pd.DataFrame:
        """The most basic first, and among those alike the largest error for its tolerance."""
        failed = self.statistics[~self.statistics["passed"]]
        return failed.sort_values(["basic", "size"], ascending=False, kind="stable")

    @property
    def in_doubt(self) -> pd.DataFrame:
        """Those off by more than their tolerance, where chance could still be the cause. Among so
        many months some always are, so those are left out."""
        table = self.statistics[~self.statistics["group"].isin(MONTHLY)]
        return table[table["passed"] & (table["size"] > 1)].sort_values("size", ascending=False)

    @property
    def passed(self) -> bool:
        return bool(self.statistics["passed"].all())


def check(observed: Observed, batches: Iterable[Floats]) -> Check:
    """Each batch holds some records of the observed length: (count, steps, k)."""
    seen = observed.statistics(observed.values[None])
    found, shapes = [], []
    for batch in batches:
        found.append(observed.statistics(batch))
        shapes.append(curves.of(observed, batch))
    keys = [key for key, value in seen.items() if np.isfinite(value[0])]
    truth = np.array([seen[key][0] for key in keys])
    drawn = np.array([np.concatenate([one[key] for one in found]) for key in keys])
    tolerance = np.array([key.tolerance for key in keys]) / 100
    measured = [_errors(observed, *row) for row in zip(keys, drawn, truth, strict=True)]
    errors, ratios = np.array([one for one, _ in measured]), np.array([one for _, one in measured])
    error, (lower, median, upper) = np.median(errors, 1), np.quantile(drawn, curves.RANGE, axis=1)
    gross = np.median(np.abs(errors), axis=1) > _gross_limits(observed, keys, truth, errors)
    table = pd.DataFrame(keys)[["name", "series", "group", "basic", "tolerance"]].assign(
        observed=truth,
        median=median,
        lower=lower,
        upper=upper,
        error=100 * np.where(ratios, np.expm1(error), error),
        size=np.abs(error) / tolerance,
        passed=~(_stands_out(errors, tolerance) | gross),
    )
    table = table.rename(columns={"name": "statistic"})
    return Check(drawn.shape[1], table, curves.tables(observed, shapes))


def _errors(observed: Observed, key: Statistic, drawn: Floats, truth: float) -> tuple[Floats, bool]:
    """And whether they are logs of ratios. A series far from 0, or on both sides of it, has no
    natural zero, and its levels are off by a share of its standard deviation."""
    if key.kind == "share":
        return drawn - truth, False
    seen = observed.values[:, observed.series.index(key.series)]
    mean, spread = np.nanmean(seen), np.nanstd(seen)
    if key.kind == "level" and not 0 <= np.nanmin(seen) < mean / 2:
        return (drawn - truth) / spread, False
    floor = {"length": 1.0, "level": _NEGLIGIBLE * mean}.get(key.kind, _NEGLIGIBLE * spread)
    return np.log(np.maximum(drawn, floor) / max(truth, floor)), True


def _stands_out(errors: Floats, tolerance: Floats) -> np.ndarray:
    every = np.column_stack([np.zeros(len(errors)), errors])
    below, centre, above = np.quantile(every, [0.1, 0.5, 0.9], axis=1, keepdims=True)
    # Each side has a spread of its own, since most of these statistics are skewed.
    spread = np.where(every > centre, above - centre, centre - below) / 1.28
    floor = tolerance[:, None] / _SPREADS_IN_TOLERANCE
    scores = np.abs(every - centre) / np.maximum(spread, floor)
    worst = np.sort(scores[:, 1:].max(axis=0))
    limit = worst[-max(int(_LEVEL * (len(worst) + 1) + 1e-9), 1)]
    return scores[:, 0] > max(limit, _SPREADS_IN_TOLERANCE)


def _gross_limits(
    observed: Observed, keys: list[Statistic], truth: Floats, errors: Floats
) -> Floats:
    counts = np.where([key.basic for key in keys], _BASIC_TOLERANCES, _GROSS_TOLERANCES)
    limits = counts * [key.tolerance / 100 for key in keys]
    if (suspects := np.flatnonzero(np.median(np.abs(errors), axis=1) > limits)).size:
        again = [observed.statistics(one) for one in _resampled(observed)]
        for row in suspects:
            values = np.concatenate([one[keys[row]] for one in again if keys[row] in one])
            own = np.nanstd(_errors(observed, keys[row], values, truth[row])[0])
            limits[row] = np.fmax(limits[row], _GROSS_ERRORS * own)
    return limits


def _resampled(observed: Observed) -> Iterable[Floats]:
    """Records made of the observed years in blocks, which keep a dry or wet run of them."""
    steps, edges, generator = len(observed.values), observed.years.edges, np.random.default_rng(0)
    values = pd.DataFrame(observed.values)
    filled = values.fillna(values.groupby(observed.months).transform("median")).to_numpy()
    block = int(edges[round(len(edges) ** (1 / 3))]) if len(edges) > 3 else max(steps // 5, 1)
    firsts = edges[:-1] if len(edges) > 3 else np.arange(steps)
    for _ in range(FEWEST_RECORDS):
        starts = generator.choice(firsts, steps // block + 1)
        yield filled[np.add.outer(starts, np.arange(block)).ravel()[:steps] % steps][None]
