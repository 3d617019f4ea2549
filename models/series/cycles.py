"""The calendar's terms in a mean or a variance: harmonics, and a level for each month or week."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import Floats, Ints
from models.errors import ModelError
from models.series import timeaxis
from models.spec import Spec

MEAN, LOG_VARIANCE, CORRELATION = range(3)
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
PARTS = {"none": (), "month": MONTHS, "week": tuple(f"week{i}" for i in range(1, 53))}
NO_VARIANCE_CYCLE: dict[str, Any] = {
    "variance_harmonics": 0,
    "variance_daily_harmonics": 0,
    "variance_by": "none",
}
_HOURS = 24


def has_variance_cycle(spec: Spec) -> bool:
    """Whether the calendar scales the variance of any series."""
    return any(getattr(spec, field) != none for field, none in NO_VARIANCE_CYCLE.items())


def has_variance_factor(spec: Spec) -> bool:
    return has_variance_cycle(spec) or bool(spec.variance_regressors)


def cycle_symbols(own: Spec, side: int) -> dict[str, str]:
    """One series' terms by name, in LaTeX. The first month or week is the others' reference."""
    annual, daily, by = _counts(own, side)
    levels = {part: rf"[\text{{{part.replace('week', 'week ')}}}]" for part in PARTS[by][1:]}
    return dict(_waves(annual, "", r"\tau")) | dict(_waves(daily, "_daily", r"\eta")) | levels


def cycle_columns(own: Spec, side: int, index: pd.Index, step: timeaxis.Step) -> Floats:
    """(T, n), in the order of `cycle_symbols`."""
    annual, daily, by = _counts(own, side)
    columns = [timeaxis.harmonics(index, step, annual), daily_harmonics(index, step, daily)]
    if by != "none":
        columns.append(np.eye(len(PARTS[by]))[part_of_year(index, step, by), 1:])
    return np.hstack(columns)


def daily_harmonics(index: pd.Index, step: timeaxis.Step, count: int) -> Floats:
    """Columns sin 1, cos 1, sin 2, ... of the daily cycle, with phase 0 at midnight."""
    if count == 0:
        return np.empty((len(index), 0))
    if step != "hour":
        raise ModelError("Daily harmonics need hourly data. Set their number to 0.")
    if count >= _HOURS // 2:
        raise ModelError(f"Hourly data can carry at most {_HOURS // 2 - 1} daily harmonics.")
    angles = 2 * np.pi * np.outer(pd.DatetimeIndex(index).hour / _HOURS, np.arange(1, count + 1))
    return np.stack([np.sin(angles), np.cos(angles)], axis=2).reshape(len(index), -1)


def resolves(step: timeaxis.Step, by: str) -> bool:
    """Whether a record at this step has values in every month, or every week."""
    return timeaxis.STEPS_PER_YEAR.get(step, 0) >= len(PARTS[by])


def part_of_year(index: pd.Index, step: timeaxis.Step, by: str) -> Ints:
    """Each step's month or week, from 0. Weeks count from 1 January; the last takes the rest."""
    if not resolves(step, by):
        raise ModelError(
            f"A variance that changes with the {by} needs dates at most a {by} apart. Choose a "
            "model without it."
        )
    dates = pd.DatetimeIndex(index)
    parts = dates.month - 1 if by == "month" else np.minimum((dates.day_of_year - 1) // 7, 51)
    return np.asarray(parts, dtype=np.int64)


def _counts(own: Spec, side: int) -> tuple[int, int, str]:
    if side == CORRELATION:
        return own.correlation_harmonics, 0, "none"
    prefix = "variance_" * side
    annual, daily = (own.each(prefix + field)[0] for field in ("harmonics", "daily_harmonics"))
    return annual, daily, own.each("variance_by")[0] if side == LOG_VARIANCE else "none"


def _waves(count: int, suffix: str, time: str) -> Iterator[tuple[str, str]]:
    for i in range(1, count + 1):
        for wave in ("sin", "cos"):
            yield f"{wave}{i}{suffix}", rf"\{wave} {2 * i}\pi{time}"
