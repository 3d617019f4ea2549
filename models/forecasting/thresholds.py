"""Floods and low flows as thresholds, and the chance that simulated paths pass them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Flags, Floats
from models.errors import ModelError
from models.series.timeaxis import STEPS_PER_YEAR, Step

_FEWEST_YEARS, _FULL_YEAR = 5, 0.8


@dataclass(frozen=True)
class Threshold:
    """Passed when the series is above `value`; with `below`, when it is at or below it.

    With `years`, it is the level passed once in that many years, and `settled` finds its value.
    """

    series: str
    value: float = math.nan
    below: bool = False
    years: float | None = None

    def __str__(self) -> str:
        value = f"{self.value:g}"
        if self.years:
            value += f" (the {self.years:g}-year {'low' if self.below else 'high'})"
        return f"{self.series} {'at or below' if self.below else 'above'} {value}"

    def passed(self, values: Floats, series: tuple[str, ...]) -> Flags:
        """`values` has the series along its last axis. A gap passes nothing."""
        own = values[..., series.index(self.series)]
        return own <= self.value if self.below else own > self.value


@dataclass(frozen=True, eq=False)
class Chance:
    """That all the `thresholds` are passed together: at each step, and at least once by then."""

    thresholds: tuple[Threshold, ...]
    at_step: Floats
    by_step: Floats

    def __str__(self) -> str:
        return " and ".join(map(str, self.thresholds))


def check_thresholds(thresholds: Sequence[Threshold], series: tuple[str, ...]) -> None:
    for one in thresholds:
        if one.series not in series:
            raise ModelError(
                f"“{one.series}” has a threshold, but the model is of {', '.join(series)}."
            )
        if one.years is not None and not 1 < one.years <= 1000:
            raise ModelError(f"A return period lies above 1 year and up to 1,000; got {one.years}.")
        if one.years is None and not math.isfinite(one.value):
            raise ModelError(f"The threshold of “{one.series}” must be a number.")


def settled(one: Threshold, record: pd.Series, step: Step) -> Threshold:
    """A return period's level, to three digits, from a GEV law of the yearly extremes."""
    if one.years is None:
        return one
    sign = -1 if one.below else 1
    extremes = yearly_maxima(sign * record, step)
    if len(extremes) < _FEWEST_YEARS:
        raise ModelError(
            f"A return period needs {_FEWEST_YEARS} nearly whole years of “{one.series}”, and "
            f"there are {len(extremes)}. Give the threshold as a value."
        )
    level = sign * _gev_quantile(extremes, 1 - 1 / one.years)
    level = max(level, 0.0) if record.min() >= 0 else level
    return replace(one, value=float(f"{level:.3g}"))


def yearly_maxima(record: pd.Series, step: Step) -> Floats:
    """Of the nearly whole years. Each begins in the lowest month, so that no flood counts twice."""
    if step == "step" or record.isna().all():
        return np.empty(0)
    dates = record.index
    first = record.groupby(dates.month).mean().idxmin()
    years = record.groupby(dates.year - (dates.month < first))
    return years.max()[years.count() >= _FULL_YEAR * STEPS_PER_YEAR[step]].to_numpy()


def _gev_quantile(extremes: Floats, level: float) -> float:
    """By L-moments, with Hosking's approximation to the shape. Likelihood fails on few years."""
    from scipy.stats import lmoment

    if np.ptp(extremes) == 0:
        return float(extremes[0])
    mean, spread, skew = lmoment(extremes, order=[1, 2, 3])
    c = 2 / (3 + skew) - math.log(2) / math.log(3)
    shape = (7.859 * c + 2.9554 * c * c) or 1e-9
    gamma = special.gamma(1 + shape)
    return float(mean + spread * (gamma - (-math.log(level)) ** shape) / (1 - 2**-shape) / gamma)


def chances(
    values: Floats, thresholds: Sequence[Threshold], series: tuple[str, ...]
) -> tuple[Chance, ...]:
    """On paths (paths, steps, k): each alone; then all together, if each is of another series."""
    passed = {one: one.passed(values, series) for one in thresholds}
    groups: list[tuple[Threshold, ...]] = [(one,) for one in passed]
    if len({one.series for one in passed}) == len(passed) > 1:
        groups.append(tuple(passed))
    events = (np.logical_and.reduce([passed[one] for one in group]) for group in groups)
    return tuple(
        Chance(group, event.mean(axis=0), np.logical_or.accumulate(event, axis=1).mean(axis=0))
        for group, event in zip(groups, events, strict=True)
    )
