"""Ways to look at a path: by season, by year, against a level or a shock, and at its extremes.

A path is any pandas series on a regular axis: data, or a variance, covariance or correlation.
Tables have no row for a day, month or year without values.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from models.arrays import Ints
from models.diagnostics.correlograms import on_one_axis
from models.diagnostics.describe import correlation
from models.diagnostics.findings import is_constant, whole_number
from models.errors import ModelError
from models.result import Fit
from models.series.periods import step_within_year
from models.series.timeaxis import regular, step_of

PathKind = Literal["variance", "deviation", "covariance", "correlation"]
_LEAP_DAY = 60
_MOST_BINS = 20


@dataclass(frozen=True, eq=False)
class Relation:
    """A path (y) against something else (x).

    `points` has columns x and y, by date. `bins` groups them by x into equal counts, with the
    median x and the count, lower_quartile, median and upper_quartile of y. `rank_correlation` is
    Spearman's, or None where either is constant.
    """

    points: pd.DataFrame
    bins: pd.DataFrame
    rank_correlation: float | None


def path_of(fit: Fit, kind: PathKind, first: int = 0, second: int = 1) -> pd.Series:
    """One conditional path of a fit. It is a gap wherever one of its series is not observed,
    because the model only coasts there."""
    if kind in ("variance", "deviation"):
        second = first
    matrices = fit.correlation if kind == "correlation" else fit.covariance
    seen = np.isfinite(fit.values[:, first] + fit.values[:, second])
    values = np.where(seen, matrices[:, first, second], np.nan)
    return pd.Series(np.sqrt(values) if kind == "deviation" else values, fit.index, name=kind)


def by_day_of_year(path: pd.Series) -> pd.DataFrame:
    """Columns count, mean, minimum and maximum, by day from 1 to 365.

    29 February joins the 28th. A month or a week stands at the day on which it starts.
    """
    known = _known(path)
    groups = known.groupby(_day_of_year(known.index, path.index))
    return groups.agg(count="count", mean="mean", minimum="min", maximum="max").rename_axis("day")


def daily_moments(path: pd.Series) -> pd.DataFrame:
    """Columns count, mean and deviation, by the days of `by_day_of_year`."""
    known = _known(path)
    if known.index[-1] - known.index[0] < pd.Timedelta(days=700):
        raise ModelError("Moments by day of the year need two years. Choose a longer period.")
    groups = known.groupby(_day_of_year(known.index, path.index))
    moments = groups.agg(count="count", mean="mean", deviation="std")
    every_day = np.unique(_day_of_year(path.index, path.index))
    return moments.reindex(every_day).rename_axis("day")


def year_by_day(path: pd.Series) -> pd.DataFrame:
    """A heat map's grid: a row for each year, columns as in `by_day_of_year`, gaps as NaN."""
    known = _known(path)
    days, years = _day_of_year(known.index, path.index), known.index.year
    grid = known.groupby([years, days]).mean().unstack()
    every_day = np.unique(_day_of_year(regular(path.to_frame()).index, path.index))
    grid = grid.reindex(index=range(years.min(), years.max() + 1), columns=every_day)
    return grid.rename_axis(index="year", columns="day")


def monthly_boxes(path: pd.Series) -> pd.DataFrame:
    """Box plots by month (1 to 12): count, mean, minimum, lower_whisker, lower_quartile, median,
    upper_quartile, upper_whisker and maximum. Whiskers end at the last value within 1.5 boxes."""
    step_within_year(path.index, "A view by month")
    known = _known(path)
    return _boxes(known, known.index.month.to_numpy()).rename_axis("month")


def yearly_boxes(path: pd.Series) -> pd.DataFrame:
    """Box plots by calendar year, with the columns of `monthly_boxes`."""
    step_within_year(path.index, "A view by year")
    known = _known(path)
    return _boxes(known, known.index.year.to_numpy()).rename_axis("year")


def against_level(path: pd.Series, level: pd.Series) -> Relation:
    """The path against another series at the same step."""
    points = on_one_axis(level, path).set_axis(["x", "y"], axis=1).dropna()
    if len(points) < 5:
        raise ModelError("These two series share under five steps. Choose records that overlap.")
    ranks = points.rank()
    count = min(_MOST_BINS, len(points) // 5)
    # Tied levels, such as dry days, have one rank and so stay in one bin.
    groups = points.groupby(((ranks["x"] - 1) * count // len(points)).to_numpy())
    bins = pd.DataFrame(
        {
            "x": groups["x"].median(),
            "count": groups.size(),
            "lower_quartile": groups["y"].quantile(0.25),
            "median": groups["y"].median(),
            "upper_quartile": groups["y"].quantile(0.75),
        }
    )
    varying = not is_constant(points["y"].to_numpy())
    spearman = correlation(*ranks.to_numpy().T) if varying else None
    return Relation(points, bins.reset_index(drop=True), spearman)


def against_shock(fit: Fit, position: int = 0) -> Relation:
    """One series' conditional variance against its residual of the step before."""
    shocks = pd.Series(fit.residuals[:, position], fit.index).shift(1)
    return against_level(path_of(fit, "variance", position), shocks)


def episodes(path: pd.Series, count: int = 10, *, lowest: bool = False) -> pd.DataFrame:
    """The spells in the path's top 5 % (or bottom 5 %), the most extreme first.

    Columns start, peak and end are dates; value is the path at the peak; steps is the length.
    A spell lasts while the path stays in its top 10 %, so that a brief dip does not split it.
    """
    count = whole_number("The number of episodes", count, 1, 1000)
    if is_constant(_known(path).to_numpy()):
        raise ModelError("This path is constant, so it has no episodes.")
    path = regular(path.to_frame()).iloc[:, 0]
    values = path.to_numpy(dtype=float)
    height = -values if lowest else values
    base, threshold = np.nanquantile(height, [0.9, 0.95])
    # Where the path mostly rests on one value, that value belongs to a spell only at the top.
    inside = height > base if base < np.nanmax(height) else height >= base
    starts, stops = np.flatnonzero(np.diff(np.r_[False, inside, False])).reshape(-1, 2).T
    tops = np.maximum.reduceat(np.where(inside, height, -np.inf), starts)
    chosen = np.argsort(-tops, kind="stable")[: min(count, int((tops >= threshold).sum()))]
    starts, stops = starts[chosen], stops[chosen]
    peaks = [
        start + np.argmax(height[start:stop]) for start, stop in zip(starts, stops, strict=True)
    ]
    return pd.DataFrame(
        {
            "start": path.index[starts],
            "peak": path.index[peaks],
            "end": path.index[stops - 1],
            "value": values[peaks],
            "steps": stops - starts,
        }
    )


def has_seasons(path: pd.Series) -> bool:
    """Whether the views by day, month and year can be drawn."""
    return step_of(path.index) not in ("step", "year")


def _known(path: pd.Series) -> pd.Series:
    known = path[np.isfinite(path)].astype(float)
    if known.empty:
        raise ModelError("This path has no values. Choose another series or period.")
    return known


def _day_of_year(dates: pd.DatetimeIndex, axis: pd.Index) -> Ints:
    step = step_within_year(axis, "A view by day of the year")
    if step == "month":
        dates = dates - pd.to_timedelta(dates.day - 1, unit="D").as_unit("s")
    days = dates.day_of_year.to_numpy().astype(np.int64)
    days -= dates.is_leap_year & (days >= _LEAP_DAY)
    # Weeks start on other days each year, so they are gathered into 52 fixed ones.
    return np.minimum((days - 1) // 7, 51) * 7 + 1 if step == "week" else days


def _boxes(known: pd.Series, keys: Ints) -> pd.DataFrame:
    groups = known.groupby(keys)
    lower, upper = groups.quantile(0.25), groups.quantile(0.75)
    reach = 1.5 * (upper - lower)
    within = known.between((lower - reach)[keys].to_numpy(), (upper + reach)[keys].to_numpy())
    whiskers = known.where(within).groupby(keys)
    return pd.DataFrame(
        {
            "count": groups.size(),
            "mean": groups.mean(),
            "minimum": groups.min(),
            "lower_whisker": np.fmin(whiskers.min(), lower),
            "lower_quartile": lower,
            "median": groups.median(),
            "upper_quartile": upper,
            "upper_whisker": np.fmax(whiskers.max(), upper),
            "maximum": groups.max(),
        }
    )
