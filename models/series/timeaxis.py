"""The time axis of a frame: its step, its regular form, and annual harmonics on it."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from models.arrays import Floats, Ints
from models.errors import ModelError

Step = Literal["hour", "day", "week", "month", "year", "step"]

DAYS_PER_YEAR = 365.2425
STEPS_PER_YEAR: dict[Step, float] = {
    "hour": 24 * DAYS_PER_YEAR,
    "day": DAYS_PER_YEAR,
    "week": DAYS_PER_YEAR / 7,
    "month": 12,
    "year": 1,
}
_SECONDS: dict[Step, int] = {"week": 604_800, "day": 86_400, "hour": 3_600}


def step_of(index: pd.Index) -> Step:
    """The longest step that every interval of the index is a multiple of."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return "step"
    intervals = np.diff(_count(index, "s"))
    shortest = intervals.min()
    if shortest >= 28 * _SECONDS["day"]:
        months = np.diff(_count(index, "M"))
        if months.min() > 0:
            return "month" if (months % 12).any() else "year"
    for step, seconds in _SECONDS.items():
        if not (intervals % seconds).any():
            return step
    raise ModelError(
        "The dates are not a whole number of hours, days, weeks, months or years apart. "
        "Aggregate the series to one of those steps."
    )


def regular(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame in time order with a row for every step, so that an absent date is a gap."""
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    index = frame.index
    dated = isinstance(index, pd.DatetimeIndex)
    if len(index) < 2 or not (dated or pd.api.types.is_integer_dtype(index)):
        return frame
    if dated and index.tz is not None:
        # Hours stay evenly spaced only in UTC, and days only on the local clock.
        local = index.tz_localize(None)
        at_one_time = (local - local.normalize()).nunique() == 1
        frame = frame.set_axis(local if at_one_time else index.tz_convert(None))
    if frame.index.hasnans:
        raise ModelError("Some rows have no date. Give them one, or remove them.")
    if not frame.index.is_monotonic_increasing:
        frame = frame.sort_index()
    index = frame.index
    repeated = np.flatnonzero(index.values[1:] == index.values[:-1])
    if len(repeated):
        raise ModelError(f"{index[repeated[0]]} appears more than once. Keep one row for each.")
    step = step_of(index)
    positions = _positions(index, step)
    if positions[-1] == len(index) - 1:
        return frame
    length = int(positions[-1]) + 1
    return frame.set_axis(positions).reindex(range(length)).set_axis(axis(index[0], step, length))


def axis(first: pd.Timestamp | int, step: Step, length: int) -> pd.Index:
    """`length` consecutive steps, starting at `first`."""
    if step == "step":
        return pd.RangeIndex(int(first), int(first) + length)
    start = pd.Timestamp(first).to_datetime64().astype("datetime64[s]")
    if step in _SECONDS:
        return pd.DatetimeIndex(start + np.arange(length) * _SECONDS[step])
    months = start.astype("datetime64[M]") + np.arange(length) * (12 if step == "year" else 1)
    return pd.DatetimeIndex(months.astype("datetime64[s]"))


def label(moment: pd.Timestamp | int, step: Step) -> str:
    """A step as people write it: 1979, 1979-01, 1979-01-31, 1979-01-31 06:00 or a number."""
    if step == "step":
        return str(moment)
    text = str(pd.Timestamp(moment).to_datetime64().astype("datetime64[m]")).replace("T", " ")
    return text[: {"year": 4, "month": 7, "hour": 16}.get(step, 10)]


def harmonics(index: pd.Index, step: Step, count: int) -> Floats:
    """Columns sin 1, cos 1, sin 2, cos 2, ... of the annual cycle, with phase 0 on 1 January."""
    if count == 0:
        return np.empty((len(index), 0))
    if step in ("step", "year"):
        raise ModelError(
            "Annual harmonics need dates within the year, and these series have none. "
            "Set the number of harmonics to 0."
        )
    most = int((STEPS_PER_YEAR[step] - 1) // 2)
    if count > most:
        raise ModelError(f"A series by {step} can carry at most {most} annual harmonics.")
    if step == "month":
        years = _count(index, "M") / 12
    else:
        years = _count(index, "s") / (_SECONDS["day"] * DAYS_PER_YEAR)
    angles = 2 * np.pi * np.outer(years % 1, np.arange(1, count + 1))
    return np.stack([np.sin(angles), np.cos(angles)], axis=2).reshape(len(index), -1)


def _count(index: pd.Index, unit: str) -> Ints:
    return np.asarray(index.values).astype(f"datetime64[{unit}]").astype(np.int64)


def _positions(index: pd.Index, step: Step) -> Ints:
    if step == "step":
        counts, size = np.asarray(index, dtype=np.int64), 1
    elif step in _SECONDS:
        counts, size = _count(index, "s"), _SECONDS[step]
    else:
        counts, size = _count(index, "M"), 12 if step == "year" else 1
    return (counts - counts[0]) // size


def axis_from(start: Any, step: Step, first: int, count: int) -> pd.Index:
    """`count` steps that begin `first` steps after `start`, or before it."""
    if step == "step":
        start = first + (int(start) if pd.api.types.is_integer(start) else 0)
    elif step in ("month", "year"):
        start = start.to_datetime64().astype("datetime64[M]")
        start += first * (12 if step == "year" else 1)
    else:
        pair = axis(start, step, 2).to_numpy()
        start = pair[0] + first * (pair[1] - pair[0])
    return axis(start, step, count)
