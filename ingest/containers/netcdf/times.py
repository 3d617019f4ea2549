"""From a clock's numbers to moments, by its CF units, bounds and calendar."""

import re
from collections.abc import Mapping
from typing import Any

import cftime
import numpy as np
import xarray as xr

from ingest.axis import Floats, Ints, Moments, count
from ingest.containers.netcdf.values import attribute, numbers
from ingest.dates.model_calendars import CF_NAMES, DAYS_360, NO_LEAP, announce, laid
from ingest.options import Log, ReadOptions
from ingest.table import ReadError

_OTHER_NAMES = {
    **dict.fromkeys(("no_leap", "365", NO_LEAP), "noleap"),
    **dict.fromkeys(("360", DAYS_360), "360_day"),
    **dict.fromkeys(("", "solar-hijri"), "standard"),
}


def read_times(
    dataset: xr.Dataset, clock: xr.Variable, at: Mapping[str, Any], options: ReadOptions, log: Log
) -> Moments:
    """The moments of a clock at one station or member. NaT where it has none."""
    offsets = _middles(dataset, clock, at)
    known = np.isfinite(offsets)
    units, calendar = attribute(clock, "units"), attribute(clock, "calendar").lower()
    given = _OTHER_NAMES.get(options.calendar or "", options.calendar)
    calendar = _OTHER_NAMES.get(calendar, calendar) if calendar else str(given)
    if options.calendar and given != calendar:
        log.note(f"The file names its calendar, {calendar}, so that was used.")
    moments = np.full(len(offsets), np.datetime64("NaT", "s"))
    if not known.any():
        return moments
    try:
        year, month, day, seconds = _fields(offsets[known], units, calendar)
    except (ValueError, OverflowError) as error:
        raise ReadError(
            f"Times in '{units}' on the calendar '{calendar}' cannot be read. Give them CF units, "
            "such as 'days since 1950-01-01'."
        ) from error
    if year.min() < 1 or year.max() > 9999:
        raise ReadError(
            f"The years run from {year.min()} to {year.max()}, and must lie from 1 to 9999. "
            "Shift the file's times."
        )
    if model := CF_NAMES.get(calendar):
        days = laid(year, month, day, model)
        announce(days, model, log)
    else:
        days = _real_days(year, month, day, calendar, log)
    moments[known] = days + seconds.astype("timedelta64[s]")
    return moments


def _middles(dataset: xr.Dataset, clock: xr.Variable, at: Mapping[str, Any]) -> Floats:
    """Some models stamp January's mean 1 February, and only its bounds say which month it is."""
    offsets = numbers(clock.isel(at, missing_dims="ignore"))
    bounds = dataset.variables.get(attribute(clock, "bounds"))
    if (
        bounds is None
        or bounds.dims[:-1] != clock.dims
        or " since " not in attribute(clock, "units")
    ):
        return offsets
    edges = numbers(bounds.isel(at, missing_dims="ignore"))
    low, high = edges.min(axis=-1), edges.max(axis=-1)
    # Bounds in other units, or left unfilled, do not enclose their times.
    trusted = (low <= offsets) & (offsets <= high)
    return (low + high) / 2 if trusted.all() else offsets


def _fields(offsets: Floats, units: str, calendar: str) -> tuple[Ints, Ints, Ints, Ints]:
    """Year, month, day and seconds into the day, on the file's own calendar."""
    whole, zeros = np.floor(offsets + 1e-6).astype(np.int64), np.zeros(len(offsets), np.int64)
    if " as " in units:
        seconds = np.round((offsets - whole) * 1440).astype(np.int64) * 60
        return whole // 10_000, whole // 100 % 100, (whole % 100).clip(1, None), seconds
    if " since " not in units.lower():
        return whole, zeros + 1, zeros + 1, zeros
    # CF's month is a twelfth of a year, but those who write it mean the calendar's.
    if long := re.match(r"(?i)(month|year)s? since +(\d+)(?:-(\d+))?", units):
        first = int(long[2]) * 12 + int(long[3] or 1) - 1
        months = np.floor(offsets * (12 if long[1].lower() == "year" else 1) + 1e-3)
        year, month = np.divmod(first + months.astype(np.int64), 12)
        return year, month + 1, zeros + 1, zeros
    if units.lower().startswith("nanosecond"):
        offsets, units = offsets / 1e9, f"seconds {units.partition(' ')[2]}"
    # Days in floating point miss the hour by a little, either way.
    epoch = "seconds since 1970-01-01"
    start, later = cftime.date2num(cftime.num2date([0, 1000], units, calendar), epoch, calendar)
    unit = (later - start) / 1000
    grain = 60 if unit >= 3600 else 1
    elapsed = np.round((start + offsets * unit) / grain).astype(np.int64) * grain
    days, seconds = np.divmod(elapsed, 86_400)
    present, places = np.unique(days, return_inverse=True)
    dates = cftime.num2date(present, "days since 1970-01-01", calendar)
    year, month, day = np.array([(one.year, one.month, one.day) for one in dates])[places].T
    return year, month, day, seconds


def _real_days(year: Ints, month: Ints, day: Ints, calendar: str, log: Log) -> Moments:
    """The dates as written, unless one of them is a 29 February that the real year lacks."""
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = count(months, "D") + day - 1
    if (days >= count(months + 1, "D")).any():
        if len(np.unique(months)) == len(months):
            days = count(months, "D")
        elif calendar in ("all_leap", "366_day"):
            raise ReadError(
                "Every year of this calendar has 366 days, which a real year cannot hold. Remove "
                "the leap days, or take monthly values."
            )
        else:
            dates = [
                cftime.datetime(*one, calendar=calendar)
                for one in zip(year, month, day, strict=True)
            ]
            days = np.array([one.toordinal() for one in dates]) - 2_440_588  # 1 January 1970
            log.note("Julian dates were changed to Gregorian, which moves them by some days.")
    return days.astype("datetime64[D]").astype("datetime64[s]")
