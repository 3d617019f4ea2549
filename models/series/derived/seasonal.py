"""The annual cycle of a series' mean and spread, and the series with it taken out."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.errors import ModelError
from models.series.periods import MONTH_NAMES, step_within_year
from models.series.timeaxis import Step, harmonics


@dataclass(frozen=True, eq=False)
class Seasonality:
    """A seasonal mean and standard deviation that can be read at any date, future ones too.

    With `harmonics` 0 the terms are the twelve months' means and variances. Otherwise they are
    harmonic coefficients of the mean and of the log variance. Months that were never observed
    have neither a mean nor a spread.
    """

    step: Step
    harmonics: int
    mean_terms: Floats
    variance_terms: Floats
    months: tuple[int, ...]

    def mean(self, index: pd.DatetimeIndex) -> pd.Series:
        return self._at(index, self.mean_terms)

    def spread(self, index: pd.DatetimeIndex) -> pd.Series:
        curve = self._at(index, self.variance_terms)
        return np.exp(curve / 2) if self.harmonics else np.sqrt(curve)

    def standardise(self, series: pd.Series) -> pd.Series:
        spread = self.spread(series.index)
        # A month that never varies, a rainless one say, is always at its mean.
        scaled = (series - self.mean(series.index)) / spread.mask(spread == 0, np.inf)
        return scaled.rename(series.name)

    def _at(self, index: pd.DatetimeIndex, terms: Floats) -> pd.Series:
        if not self.harmonics:
            return pd.Series(terms[index.month - 1], index)
        curve = pd.Series(_design(index, self.step, self.harmonics) @ terms, index)
        return curve.where(index.month.isin(self.months))


def seasonality(series: pd.Series, method: str = "auto", count: int = 3) -> Seasonality:
    """By "month", or by `count` "harmonics". "auto" takes months for monthly data only."""
    step = step_within_year(series.index, "A seasonal cycle")
    if method not in ("auto", "month", "harmonics") or count < 1:
        raise ModelError("A seasonal cycle is found by month, or by one or more harmonics.")
    valid = series.dropna()
    if valid.nunique() < 2:
        raise ModelError(f"“{series.name}” never varies, so it has no seasons. Choose another.")
    by_month = valid.groupby(valid.index.month)
    months = tuple(int(month) for month in by_month.size().index)
    if method == "month" or (method == "auto" and step == "month"):
        if by_month.size().min() < 3:
            raise ModelError(
                f"“{series.name}” has fewer than 3 values for "
                f"{MONTH_NAMES[by_month.size().idxmin() - 1]}, too few to give that month a "
                "spread. Use a longer record, or harmonics."
            )
        moments = by_month.agg(["mean", "var"]).reindex(range(1, 13))
        return Seasonality(step, 0, moments["mean"].to_numpy(), moments["var"].to_numpy(), months)

    design, values = _design(valid.index, step, count), valid.to_numpy(dtype=float)
    if (valid.index[-1] - valid.index[0]).days < 330 or len(values) < 3 * design.shape[1]:
        raise ModelError(
            f"“{series.name}” is too short for {count} annual harmonics, which need a full year "
            f"and {3 * design.shape[1]} values. Use a longer record, or fewer harmonics."
        )
    mean_terms = np.linalg.lstsq(design, values)[0]
    squares = (values - design @ mean_terms) ** 2
    if squares.mean() < 1e-20 * values.var():
        raise ModelError(f"“{series.name}” is a pure annual cycle, with no spread around it.")
    return Seasonality(step, count, mean_terms, _log_variance_terms(design, squares), months)


def standardise(series: pd.Series, method: str = "auto", count: int = 3) -> pd.Series:
    """The series less its seasonal mean, over its seasonal standard deviation."""
    return seasonality(series, method, count).standardise(series)


def _design(index: pd.Index, step: Step, count: int) -> Floats:
    return np.column_stack([np.ones(len(index)), harmonics(index, step, count)])


def _log_variance_terms(design: Floats, squares: Floats) -> Floats:
    """Normal maximum likelihood by Newton's method. The log link keeps dry seasons positive."""
    level = squares.mean()
    squares = squares / level + 1e-10

    def loss(terms: Floats) -> float:
        curve = design @ terms
        with np.errstate(over="ignore"):
            return float(np.mean(curve + squares * np.exp(-curve)))

    terms = np.zeros(design.shape[1])
    for _ in range(100):
        ratio = squares * np.exp(-design @ terms)
        move = np.linalg.lstsq((design.T * ratio) @ design, design.T @ (ratio - 1))[0]
        before = loss(terms)
        while loss(terms + move) > before:
            move /= 2
        terms += move
        if before - loss(terms) < 1e-13:
            break
    terms[0] += np.log(level)
    return terms
