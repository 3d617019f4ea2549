"""How far synthetic records resemble the observed one."""

import itertools

import numpy as np
import pandas as pd

from models.arrays import Floats

DRY_SHARE = 0.2
EXCEEDANCES = np.array([0.1, 0.2, 0.5, 1, 2, *range(5, 100, 5), 98, 99, 99.5, 99.8, 99.9]) / 100
_SPREAD = (0.5, 0.025, 0.975)


def dry_levels(observed: Floats) -> Floats:
    """A step is dry in the lowest fifth of the record, which for daily rain means none."""
    return np.nanquantile(observed, DRY_SHARE, axis=0)


def statistics(observed: Floats, records: Floats, series: tuple[str, ...]) -> pd.DataFrame:
    """A row for each statistic and series: observed, and the records' median and 95 % range.

    Longer records are cut to the observed length, since extremes and runs grow with length.
    """
    dry = dry_levels(observed)
    seen = _statistics(observed[None], dry, series)
    drawn = _statistics(records[:, : len(observed)], dry, series)
    rows = [
        (*key, seen[key][0], *np.quantile(values[np.isfinite(values)], _SPREAD))
        for key, values in drawn.items()
        if np.isfinite(seen[key][0]) and np.isfinite(values).any()
    ]
    table = pd.DataFrame(
        rows, columns=["statistic", "series", "observed", "median", "lower", "upper"]
    )
    return table.assign(within=table["observed"].between(table["lower"], table["upper"]))


def duration_curves(observed: Floats, records: Floats) -> pd.DataFrame:
    """For one series, the value exceeded each share of the time: observed, and among records."""
    known = observed[np.isfinite(observed)]
    length = min(len(known), records.shape[1])
    shares = EXCEEDANCES[np.minimum(EXCEEDANCES, 1 - EXCEEDANCES) >= min(0.99 / length, 0.25)]
    drawn = np.quantile(np.quantile(records[:, : len(observed)], 1 - shares, axis=1), _SPREAD, 1)
    columns = dict(zip(("median", "lower", "upper"), drawn, strict=True))
    return pd.DataFrame({"observed": np.quantile(known, 1 - shares), **columns}, 100 * shares)


def _statistics(
    records: Floats, dry: Floats, series: tuple[str, ...]
) -> dict[tuple[str, str], Floats]:
    found: dict[tuple[str, str], Floats] = {}
    for i, name in enumerate(series):
        values = records[:, :, i]
        centred = values - _mean(values)[:, None]
        spread = np.sqrt(_mean(centred**2))
        changes = np.abs(np.diff(values, axis=1))
        own = {
            "Mean": _mean(values),
            "Standard deviation": spread,
            "Skewness": _mean(centred**2 * centred) / spread**3,
            "Minimum": np.fmin.reduce(values, axis=1),
            "Maximum": np.fmax.reduce(values, axis=1),
            "Lag-1 autocorrelation": _correlation(values[:, 1:], values[:, :-1]),
            "Lag-1 autocorrelation of the size of changes": _correlation(
                changes[:, 1:], changes[:, :-1]
            ),
            "Longest dry run": _longest_run(values <= dry[i]),
        }
        found |= {(statistic, name): value for statistic, value in own.items()}
    for i, j in itertools.combinations(range(len(series)), 2):
        pair = f"{series[i]} and {series[j]}"
        found["Cross-correlation", pair] = _correlation(records[:, :, i], records[:, :, j])
    return found


def _mean(values: Floats) -> Floats:
    return np.nansum(values, axis=1) / np.isfinite(values).sum(axis=1)


def _correlation(first: Floats, second: Floats) -> Floats:
    first, second = first + 0 * second, second + 0 * first
    first, second = first - _mean(first)[:, None], second - _mean(second)[:, None]
    return _mean(first * second) / np.sqrt(_mean(first**2) * _mean(second**2))


def _longest_run(dry: np.ndarray) -> Floats:
    """A gap ends a run."""
    total = np.cumsum(dry, axis=1)
    return (total - np.maximum.accumulate(total * ~dry, axis=1)).max(axis=1).astype(float)
