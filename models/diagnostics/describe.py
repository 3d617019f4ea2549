"""Plain descriptions: summary statistics, the seasons, and correlation by month and in a window."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.arrays import Floats
from models.diagnostics.correlograms import on_one_axis, paired
from models.diagnostics.distribution import skewness_and_kurtosis
from models.diagnostics.findings import NORMAL_LIMIT, as_series, is_constant, scaled, whole_number
from models.errors import ModelError
from models.series.periods import step_within_year


@dataclass(frozen=True)
class Summary:
    """`missing` counts gaps between the first value and the last. A normal law has `kurtosis` 3.

    `variation` (deviation over mean) is None for a series with negative values, and
    `lag_one` (the correlation of neighbouring steps) where the gaps leave too few.
    """

    count: int
    missing: int
    zeros: int
    mean: float
    deviation: float
    variation: float | None
    skewness: float
    kurtosis: float
    minimum: float
    lower_quartile: float
    median: float
    upper_quartile: float
    maximum: float
    lag_one: float | None


def summary(values: ArrayLike) -> Summary:
    series = as_series(values, "A summary", least=3)
    known = series[np.isfinite(series)]
    mean, deviation = float(known.mean()), float(known.std(ddof=1))
    skewness, kurtosis = skewness_and_kurtosis(known)
    minimum, lower, median, upper, maximum = np.quantile(known, [0, 0.25, 0.5, 0.75, 1]).tolist()
    return Summary(
        count=len(known),
        missing=len(series) - len(known),
        zeros=int((known == 0).sum()),
        mean=mean,
        deviation=deviation,
        variation=deviation / mean if minimum >= 0 else None,
        skewness=skewness,
        kurtosis=kurtosis,
        minimum=minimum,
        lower_quartile=lower,
        median=median,
        upper_quartile=upper,
        maximum=maximum,
        lag_one=correlation(series[:-1], series[1:]),
    )


def monthly_moments(series: pd.Series) -> pd.DataFrame:
    """Columns count, mean and deviation, for each month (1 to 12) with two values or more."""
    step_within_year(series.index, "A seasonal mean")
    moments = series.groupby(series.index.month.rename("month")).agg(["count", "mean", "std"])
    if moments["count"].max() < 2:
        raise ModelError("A seasonal spread needs two values in a month. Choose a longer period.")
    return moments.dropna().rename(columns={"std": "deviation"})


def monthly_correlation(first: pd.Series, second: pd.Series) -> pd.DataFrame:
    """By month (1 to 12): the `count` of pairs, the correlation of the `values` and of their
    `squares` about the month's means, and the 95 % `limit` for independent steps.

    A month with under five pairs, or in which a series never varies, has no row.
    """
    frame = on_one_axis(first, second)
    step_within_year(frame.index, "A correlation by month")
    frame, rows = frame.dropna(), {}
    for month, group in frame.groupby(frame.index.month):
        pair = group.to_numpy(dtype=float)
        plain, squares = correlation(*pair.T), correlation(*((pair - pair.mean(axis=0)) ** 2).T)
        if plain is not None and squares is not None:
            rows[month] = (len(pair), plain, squares, NORMAL_LIMIT / np.sqrt(len(pair)))
    if not rows:
        raise ModelError(
            "No month has five steps where both series are observed and vary. "
            "Choose records that overlap for longer."
        )
    columns = ["count", "values", "squares", "limit"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("month")


def rolling_correlation(first: pd.Series, second: pd.Series, window: int) -> pd.Series:
    """Over `window` steps centred on each step. A gap where under half of them are observed, or
    where a series does not vary."""
    window = whole_number("The window", window, 5, len(paired(first, second, "A correlation")))
    frame = on_one_axis(first, second)
    pair = pd.DataFrame(scaled(frame.to_numpy(dtype=float)), frame.index)
    pair = pair.where(pair.notna().all(axis=1), axis=0)
    windows = pair.rolling(window, min_periods=max(4, window // 2), center=True)
    varying = (windows.max() > windows.min()).all(axis=1)
    path = windows[0].corr(pair[1]).replace([np.inf, -np.inf], np.nan)
    return path.where(varying).clip(-1, 1).rename("rolling correlation")


def correlation(first: Floats, second: Floats) -> float | None:
    """Pearson's, over the steps that have both; None with under five, or if either is constant."""
    both = np.isfinite(first + second)
    if both.sum() < 5 or is_constant(first[both]) or is_constant(second[both]):
        return None
    return float(np.corrcoef(first[both], second[both])[0, 1])
