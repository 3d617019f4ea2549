"""Dates written as time elapsed: "days since 1950-01-01", in a column's name or above it."""

import re

import numpy as np

from ingest.cells import NUMBER, Column
from ingest.dates.calendars import DAY, NO_DATE, Stamps
from ingest.dates.model_calendars import DAYS_360, MODEL_CALENDARS, NO_LEAP
from ingest.dates.start import first_moment, on_model_calendar
from ingest.layout.raw_table import RawTable
from ingest.options import Log, ReadOptions
from ingest.table import ReadError

_SINCE = re.compile(
    r"(?i)(second|minute|hour|day|month)s?[ _]since[ _](\d{4}-\d\d?-\d\d?(?:[ T]\d\d?:\d\d)?)"
)
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": DAY, "month": 31 * DAY}
_CALENDARS = {r"no[ _-]?leap|365[ _-]day": NO_LEAP, r"360[ _-]day": DAYS_360}


def read_elapsed(raw: RawTable, options: ReadOptions, log: Log) -> tuple[Stamps, Column] | None:
    """Each row's moment and the column that gave it, if the file counts time from a date."""
    numeric = [column for column in raw.columns[:12] if column.holds(NUMBER)]
    above = " ".join(text for _, text in raw.above)
    column = next((c for c in numeric if _SINCE.search(f"{c.name} {c.unit}")), None)
    column = column or next((c for c in numeric if c.words == {"time"}), None)
    if column is None or not (since := _SINCE.search(f"{column.name} {column.unit} {above}")):
        return None
    if options.date_columns not in (None, (column.key,), (str(column.position),)):
        return None
    unit, zero = since[1].lower(), first_moment(since[2], options)[0]
    known = np.isfinite(column.bare)
    if not known.any() or abs(column.known).max() * _SECONDS[unit] > 3000 * 366 * DAY:
        raise ReadError(f"{column.label} is not '{since[0]}'. Choose other date columns.")
    counts = np.nan_to_num(column.bare)
    if unit == "month":
        moments = zero.astype("M8[M]") + np.floor(counts).astype("m8[M]")
    else:
        moments = zero + (np.round(counts * _SECONDS[unit] / 60) * 60).astype("m8[s]")
        said = (name for sign, name in _CALENDARS.items() if re.search(sign, above, re.I))
        if (calendar := options.calendar or next(said, None)) in MODEL_CALENDARS:
            moments = on_model_calendar(zero, moments, options.choose("calendar", calendar), log)
    log.revised = True
    log.decide("date_columns", column.key, since[0])
    return Stamps(np.where(known, moments.astype("M8[s]"), NO_DATE)), column
