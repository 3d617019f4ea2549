"""Finds which columns say when each row is, and reads them."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ingest.axis import Floats, Moments, count
from ingest.cells import BLANK, CLOCK, DATE, FLAGGED, NUMBER, TEXT, Column
from ingest.dates.calendars import DAY, NO_DATE, Fields, Stamps, to_days
from ingest.dates.numeric import read_numeric
from ingest.dates.parts import (
    find_parts,
    looks_like_years,
    named_parts,
    read_parts,
    time_of_day,
    zone_offsets,
)
from ingest.dates.written import read_written
from ingest.layout.raw_table import RawTable
from ingest.options import NONE, Log, ReadOptions
from ingest.table import Choice, Doubt, ReadError
from ingest.vocabulary import FLAG_WORDS, names_time, part_of

_PART_ORDER = ("year", "month", "day", "hour", "minute")
_PACKED = re.compile(r"(1[89]|20)\d\d(0[1-9]|1[0-2])[0-3]\d[\d.]*")


@dataclass(frozen=True)
class _Found:
    columns: list[Column]
    dates: dict[str, Fields] | Moments
    seconds: Floats | None = None
    offsets: Floats | None = None


def find_dates(
    raw: RawTable, persian: bool, options: ReadOptions, log: Log
) -> tuple[Stamps | None, list[Column]]:
    """Each row's moment, which is NaT where it has none, and the columns that were used."""
    given = options.date_columns
    columns = raw.columns if given is None else [raw.column(wanted) for wanted in given]
    found = _search(columns, given is not None, options, log)
    if found is None:
        if given:
            raise ReadError(
                f"'{columns[0].cells[0]}' in {columns[0].label} is not a date that can be read. "
                "Choose other date columns, or write the dates as 1979-01-31."
            )
        return None, []
    used, seconds, offsets = found.columns, found.seconds, found.offsets
    days = found.dates
    if isinstance(days, dict):
        days = to_days(days, persian, options, log)
    others = [column for column in columns if column not in used[:1]]
    if seconds is None or not np.nan_to_num(seconds).any():
        parts = find_parts(columns) if len(used) > 1 else named_parts(others)
        # A time that merely goes with each day's value, such as that of the peak, is not needed.
        if (time := time_of_day(others, parts)) and _within_days(days, time[0]):
            seconds, offsets, used = time[0], time[1], used + time[2]
    if seconds is not None and not (seconds[~np.isnat(days)] == DAY).all():
        elapsed = np.nan_to_num(seconds).astype("timedelta64[s]")
        days = np.where(np.isnan(seconds), NO_DATE, days + elapsed)
    used = list(dict.fromkeys(used))
    log.decide("date_columns", ";".join(column.key for column in used), "")
    return Stamps(days, zone_offsets(raw.columns) if offsets is None else offsets), used


def _within_days(days: Moments, seconds: Floats) -> bool:
    """Whether the times tell apart rows that are less than a day from one another."""
    gaps = np.diff(np.unique((count(days, "s") + seconds)[~np.isnat(days) & ~np.isnan(seconds)]))
    return len(gaps) > 0 and bool(np.median(gaps) < DAY / 2 or len(gaps) >= len(np.unique(days)))


def side_by_side(raw: RawTable) -> list[RawTable]:
    """Series that stand next to one another, each with its own column of dates."""
    columns = raw.columns
    first = next((c for c in columns if c.holds(DATE) or names_time(c.name)), None)
    starts = []
    for before, column, after in zip(columns, columns[1:], columns[2:], strict=False):
        if first is None or column.position <= first.position + 1 or before.holds(DATE + CLOCK):
            continue
        filled = len(column.codes) - column.kinds[BLANK]
        alike = column.holds(DATE) and first.holds(DATE) and len(column.distinct) > 0.9 * filled
        alike = alike and (":" in column.distinct[0]) == (":" in first.distinct[0])
        alike = alike and after.holds(NUMBER + FLAGGED) and not after.words & FLAG_WORDS
        twin = column.name == first.name != ""
        if twin or (alike and not np.array_equal(column.cells, first.cells)):
            starts.append(column.position - 1)
    edges = pairwise([0, *starts, len(columns)])
    return [replace(raw, columns=columns[start:end]) for start, end in edges]


def _search(columns: list[Column], given: bool, options: ReadOptions, log: Log) -> _Found | None:
    written = [column for column in columns if column.holds(DATE)]
    parts = find_parts(columns)
    if given and not parts and not written and len(columns) > 1 and columns[1].whole(1, 12):
        parts = dict(zip(_PART_ORDER, columns, strict=False)) if columns[0].whole(0, 9999) else {}
    if written:
        # Of several, the one that tells most rows apart, and a plain day before a day and time.
        column = max(written, key=lambda c: (len(c.distinct), ":" not in c.distinct[0]))
        few = 2 * len(column.distinct) < len(column.codes)
        if not (few and ("day" in parts or (parts and len(column.distinct) == 1))):
            return _from_text(column, columns, options, log)
    numeric = _from_number(columns, given)
    if numeric and (not parts or _distinct(numeric.columns) > _distinct(list(parts.values()))):
        return numeric
    if parts:
        used = [parts[part] for part in (*_PART_ORDER[:3], "day of year") if part in parts]
        used += [parts["quarter"]] if len(used) == 1 else []
        return _Found(used, read_parts(parts, options, log))
    return None


def _distinct(columns: list[Column]) -> int:
    return len(set(zip(*(column.filled_down().codes.tolist() for column in columns), strict=True)))


def _from_text(column: Column, columns: list[Column], options: ReadOptions, log: Log) -> _Found:
    written = read_written(column)
    if written.spanned:
        fields, parts = written.readings[""], named_parts(columns)
        if "month" in parts:
            spans = read_written(column.filled_down()).readings[""].year
            return _Found([column, *parts.values()], read_parts(parts, options, log, spans))
        log.note(f"Years such as {column.distinct[0]} are dated by the year in which they start.")
        return _Found([column], {"": fields})
    if written.forms & {"bn", "nb"}:
        month = written.readings[""].month
        if (
            month is not None
            and len(month) > 2
            and (np.diff(month) == 0).mean() > 0.5 < np.ptp(month)
        ):
            raise ReadError(
                f"Dates such as '{column.distinct[0]}' have no year. Write them as 1979-01-31."
            )
    _check_half_converted(column, written.forms, written.readings)
    return _Found([column], written.readings, written.seconds, written.offsets)


def _check_half_converted(
    column: Column, forms: frozenset[str], readings: dict[str, Fields]
) -> None:
    """A spreadsheet set to the other order swaps the days up to 12 and leaves the rest as text."""
    if not {"Ynn", "nnY"} <= forms:
        return
    fields = readings["dmy"]
    assert fields.month is not None and fields.day is not None
    converted = np.array([bool(re.match(r"\d{4}", cell)) for cell in column.distinct])[column.codes]
    if fields.day[converted].max() <= 12 and (np.diff(fields.month[converted]) != 0).mean() > 0.5:
        raise ReadError(
            f"{column.label} mixes dates such as '{column.cells[converted][0]}' and "
            f"'{column.cells[~converted][0]}': a spreadsheet seems to have swapped day and month "
            "in some. Load the file as it was before the spreadsheet opened it."
        )


def _from_number(columns: list[Column], given: bool) -> _Found | None:
    numeric = [column for column in columns if column.holds(NUMBER)]
    if len(numeric) < 2 and not given and not any(names_time(c.name) for c in numeric):
        return None
    found = []
    for column in numeric:
        named = given or (names_time(column.name) and (len(numeric) > 1 or column.whole()))
        if (named or column in numeric[:4]) and (read := read_numeric(column, named)) is not None:
            dates, seconds = read if isinstance(read, tuple) else (read, None)
            found.append((named, len(column.distinct), _Found([column], dates, seconds)))
    return max(found, key=lambda entry: entry[:2])[2] if found else None


def check_undated(raw: RawTable) -> None:
    """Rows taken in order would hide gaps, so dates that cannot be read are no small matter."""
    for column in raw.columns[:12]:
        dated = names_time(column.name) and part_of(column.name) is None
        yearly = not column.name and column.holds(TEXT) and len(column.distinct) > 3
        dated |= yearly and all(re.search(r"(19|20)\d\d", cell) for cell in column.distinct[:50])
        if dated and not column.holds(NUMBER + CLOCK) and re.search(r"\d", column.distinct[0]):
            raise ReadError(
                f"'{column.distinct[0][:40]}' in {column.label} is not a date that can be read. "
                "Write the dates as 1979-01-31, give the first date and the time step, or set the "
                "date columns to none."
            )
    for column in filter(_looks_like_dates, raw.columns[:12]):
        raise Doubt(
            f"No dates could be read, though {column.label} ('{column.distinct[0][:40]}') looks "
            "like dates or a part of them. Unless you name the date columns, or give the first "
            "date and the time step, the rows can only be taken in order.",
            "date_columns",
            (Choice(NONE, "take the rows in order, with no dates"),),
            ("date_columns", NONE),
        )


def _looks_like_dates(column: Column) -> bool:
    if column.holds(NUMBER):
        moves = np.diff(column.known)
        ordered = len(moves) > 2 and ((moves >= 0).all() or (moves <= 0).all())
        packed = len(column.distinct) > 3 and all(map(_PACKED.fullmatch, column.distinct[:50]))
        return bool(ordered and ((looks_like_years(column) and column.whole(1700, 2300)) or packed))
    cells = column.distinct[:50]
    return len(cells) > 3 and all(re.search(r"(?<!\d)(19|20)\d\d", cell) for cell in cells)
