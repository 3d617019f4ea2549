"""Part of a record: a period, or the same months of every year."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.arrays import Flags
from models.errors import ModelError
from models.series.timeaxis import Step, label, step_of

MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
ALL_MONTHS = tuple(range(1, 13))
_DATE = re.compile(r"\d{4}(-\d\d(-\d\d([ T]\d\d(:\d\d(:\d\d)?)?)?)?)?")


def within(index: pd.Index, start: str | None, end: str | None) -> Flags:
    """The steps that begin from `start` to `end`. An end of "1990" takes in all of 1990."""
    dated = isinstance(index, pd.DatetimeIndex)
    moments = index.to_numpy().astype("datetime64[s]" if dated else "int64")
    read = _date if dated else _step_number
    inside = np.ones(len(index), dtype=bool)
    if start:
        inside &= moments >= read(start)
    if end:
        inside &= moments < read(end) + 1
    return inside


def select_period(series: pd.Series, start: str | None = None, end: str | None = None) -> pd.Series:
    chosen = series[within(series.index, start, end)]
    if not chosen.notna().any():
        step, valid = step_of(series.index), series.dropna().index
        held = "It is empty"
        if len(valid):
            held = f"It runs from {label(valid[0], step)} to {label(valid[-1], step)}"
        raise ModelError(
            f"“{series.name}” has no values from {start or 'its start'} to {end or 'its end'}. "
            f"{held}; choose a period that has values."
        )
    return chosen


def select_months(series: pd.Series, months: Sequence[int]) -> pd.Series:
    """Other months become gaps, so that one season's end is never joined to the next's start."""
    step_within_year(series.index, "Choosing months")
    return series.where(series.index.month.isin(months))


def step_within_year(index: pd.Index, task: str) -> Step:
    """The step of an index that must have seasons."""
    step = step_of(index)
    if step in ("step", "year"):
        raise ModelError(
            f"{task} needs dates within the year. Use an hourly, daily, weekly or monthly series."
        )
    return step


def first_months(months: Sequence[int]) -> list[int]:
    """The month that opens each run of them. December runs on into January."""
    return [month for month in months if (month - 2) % 12 + 1 not in months]


def name_months(months: Sequence[int]) -> str:
    """Such as "Nov–Mar" for a run of months, or "Jan, Jul"."""
    firsts = first_months(months)
    if len(firsts) == 1 and len(months) > 1:
        first = firsts[0] - 1
        return f"{MONTH_NAMES[first]}–{MONTH_NAMES[(first + len(months) - 1) % 12]}"
    return ", ".join(MONTH_NAMES[month - 1] for month in months)


def _date(text: str) -> np.datetime64:
    text = str(text).strip()
    try:
        if _DATE.fullmatch(text):
            return np.datetime64(text.replace(" ", "T"))
    except ValueError:
        pass
    raise ModelError(f"“{text}” is not a date. Write it as 1990, 1990-06 or 1990-06-30.")


def _step_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise ModelError(
            f"This series has step numbers and no dates, so give a whole number, not “{text}”."
        ) from None
