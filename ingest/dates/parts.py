"""Finds dates that are spread over columns: by their names, or else by how they count."""

import re

import numpy as np

from ingest.axis import Floats, Ints
from ingest.cells import CLOCK, NUMBER, TEXT, Column
from ingest.dates.calendars import Fields, calendar_years
from ingest.dates.numeric import YEARS, integers
from ingest.dates.written import from_day_of_year, read_written
from ingest.options import Log, ReadOptions
from ingest.vocabulary import HIJRI_MONTHS, ZONE_HOURS, month_of, part_of, plain, words

_LIMITS = {
    "year": (0, 9999),
    "quarter": (1, 4),
    "month": (1, 13),
    "day": (1, 366),
    "day of year": (1, 366),
    "hour": (0, 2400),
    "minute": (0, 59),
}


def named_parts(columns: list[Column]) -> dict[str, Column]:
    parts: dict[str, Column] = {}
    for column in columns:
        part = part_of(column.name) or {"y": "year", "m": "month", "d": "day"}.get(
            plain(column.name)
        )
        if column.holds(TEXT) and 2 < len(column.distinct) < 6 and _can_be("quarter", column):
            part = "quarter"
        if part == "month" and "month" in parts and "hour" in parts:
            part = "minute"
        if part == "minute" and "hour" not in parts:
            continue
        if part and part not in parts and _can_be(part, column):
            parts[part] = column
    return parts


def find_parts(columns: list[Column]) -> dict[str, Column]:
    """The columns for a year and what follows it. Empty unless there is more than a year."""
    parts = named_parts(columns)
    if "year" in parts and len(parts["year"].name) == 1 and "month" not in parts:
        return {}
    years = [parts["year"]] if "year" in parts else [c for c in columns[:8] if looks_like_years(c)]
    for year in years:
        found = parts | {"year": year}
        if "quarter" in parts and not found.keys() & {"month", "day", "day of year"}:
            return found
        at = columns.index(year)
        after, before = columns[at + 1 : at + 4], columns[max(at - 2, 0) : at][::-1]
        for side in (after, before):
            if not found.keys() & {"month", "day", "day of year"}:
                found |= _counting(side, year)
        if "month" in found and "day" not in found:
            beside = [c for c in after[:2] + before if c not in found.values()]
            if (day := next((c for c in beside if _cycles(c, 1, 31)), None)) and _repeats(found):
                found["day"] = day
        if "day" in found and "hour" not in found and _repeats(found):
            beside = [c for c in after if c not in found.values()]
            if beside and _cycles(beside[0], 0, 24):
                found["hour"] = beside[0]
        if found.keys() & {"month", "day", "day of year"}:
            return found
    return {}


def read_parts(
    parts: dict[str, Column], options: ReadOptions, log: Log, spans: Ints | None = None
) -> dict[str, Fields]:
    """`spans` has the first of each row's two years, where years are written as 1979-80."""
    year = integers(parts["year"].filled_down().bare) if spans is None else spans
    short = (year >= 0) & (year.max() < 100) & (year[year >= 0].min() > 1 or year.max() > 98)
    day = integers(parts["day"].bare) if "day" in parts else None
    if "quarter" in parts and not parts.keys() & {"month", "day", "day of year"}:
        quarter = quarters(parts["quarter"])
        return {"": Fields(np.where(quarter < 0, -1, year), 3 * quarter - 2, None, short)}
    if "month" not in parts:
        of_year = integers(parts["day of year"].bare) if day is None else day
        return {"": Fields(*from_day_of_year(year, of_year), short)}
    month = months(parts["month"].filled_down() if "day" in parts else parts["month"])
    if day is not None and day.max() > 31:
        return {"": Fields(*from_day_of_year(year, day), short)}
    hijri = any(plain(cell) in HIJRI_MONTHS for cell in parts["month"].distinct[:20])
    year = np.where(month < 0, -1, year)
    if spans is not None:
        year = calendar_years(year, month < _first_month(year, month), True, options, log)
        return {"": Fields(year, month, day, None, hijri)}
    unnamed = not (part_of(parts["month"].name) or parts["month"].holds(TEXT))
    if day is not None and unnamed and parts["month"].position < parts["year"].position:
        first, second = (
            (day, month) if parts["day"].position < parts["month"].position else (month, day)
        )
        return {
            "dmy": Fields(year, second, first, short),
            "mdy": Fields(year, first, second, short),
        }
    turns = np.flatnonzero((np.diff(year) == 1) & (np.diff(month) == 1)) + 1
    wraps = (np.diff(year) == 0) & (np.diff(month) == -11)
    if wraps.any() and len(set(month[turns])) == 1:
        year = calendar_years(year, month < month[turns[0]], False, options, log)
    return {"": Fields(year, month, day, short & (year >= 0), hijri)}


def _first_month(year: Ints, month: Ints) -> int:
    """The month with which a new year's rows begin."""
    turns = np.flatnonzero(np.diff(year) == 1) + 1
    return int(np.bincount(month[turns].clip(0, 13)).argmax() if len(turns) else month[0])


def months(column: Column) -> Ints:
    named = np.array([month_of(cell) or -1 for cell in column.distinct[:100]])
    if len(named) < len(column.distinct):
        return integers(column.bare)
    return np.maximum(named[column.codes], integers(column.bare))


def quarters(column: Column) -> Ints:
    found = [re.fullmatch(r"(?i)(?:q|qtr|t)? ?([1-4])", cell) for cell in column.distinct]
    return np.array([int(each[1]) if each else -1 for each in found])[column.codes]


def time_of_day(
    columns: list[Column], parts: dict[str, Column]
) -> tuple[Floats, Floats | None, list[Column]] | None:
    """Seconds into the day and the zone's offsets from columns of their own, and those columns."""
    if clock := next((column for column in columns if column.holds(CLOCK)), None):
        written = read_written(clock)
        return written.seconds, written.offsets, [clock]
    timed = [c for c in columns if _names_time_of_day(c) and c.whole(0, 2400)]
    if (hour := parts.get("hour", next(iter(timed), None))) is None:
        return None
    hours, minutes = np.divmod(hour.bare, 100) if hour.known.max() > 24 else (hour.bare, 0.0)
    if "minute" in parts:
        return 3600 * hours + 60 * parts["minute"].bare, None, [hour, parts["minute"]]
    return 3600 * hours + 60 * minutes, None, [hour]


def _names_time_of_day(column: Column) -> bool:
    """True of "Time", and of "Hour of reading" beside the dates."""
    first = "".join(words(column.name)[:1])
    return column.words == {"time"} or (
        column.position < 5 and len(first) > 2 and part_of(first) == "hour"
    )


def zone_offsets(columns: list[Column]) -> Floats | None:
    for column in columns:
        if len(column.distinct) <= 3 and all(
            cell.lower() in ZONE_HOURS for cell in column.distinct
        ):
            hours = np.array([ZONE_HOURS[cell.lower()] for cell in column.distinct])
            return 3600.0 * hours[column.codes]
    return None


def _can_be(part: str, column: Column) -> bool:
    if part == "month" and column.holds(TEXT):
        return bool((months(column) > 0).mean() > 0.8)
    if part == "quarter" and column.holds(TEXT):
        return bool((quarters(column) > 0).mean() > 0.9)
    if part == "hour" and column.whole(25, 2400):  # "HR" is also relative humidity.
        return bool((column.known % 100 < 60).all() and column.known.max() > 100)
    if part == "hour" and not column.whole(0, 24):
        return column.whole(0, 2400) and bool((column.known % 100 % 5 == 0).all())
    return column.whole(*_LIMITS[part])


def looks_like_years(column: Column) -> bool:
    if not column.whole(*YEARS) or len(column.known) < 2:
        return False
    return bool((np.diff(column.known) == 0).mean() >= 0.5)


def _cycles(column: Column, low: int, high: int) -> bool:
    """Whether the column counts up or down within the bounds, as months and days do."""
    if not column.whole(low, high):
        return False
    moves = np.diff(column.known)
    moves = moves[moves != 0]
    return len(moves) > 0 and max((moves == 1).mean(), (moves == -1).mean()) >= 0.7


def _counting(side: list[Column], year: Column) -> dict[str, Column]:
    """The month, or month and day, or day of the year, in the columns beside a year."""
    if not side or not (np.diff(year.filled_down().bare) == 0).any():
        return {}
    first = side[0]
    if first.holds(TEXT) and _can_be("month", first):
        return {"month": first}
    if len(side) > 1 and first.whole(1, 31) and side[1].whole(1, 31):
        for month, day in (side[:2], side[1::-1]):
            if (
                month.whole(1, 12)
                and _cycles(day, 1, 31)
                and (np.diff(month.bare) == 0).mean() > 0.5
            ):
                return {"month": month, "day": day}
        if _cycles(first, 1, 12) and len(side[1].distinct) == 1 and side[1].holds(NUMBER):
            return {"month": first, "day": side[1]}
    if _cycles(first, 1, 12):
        return {"month": first}
    return {"day of year": first} if _cycles(first, 1, 366) and first.known.max() > 53 else {}


def _repeats(parts: dict[str, Column]) -> bool:
    """Whether most rows have the same parts as the row before, so that one is still to find."""
    same = np.logical_and.reduce([np.diff(c.filled_down().codes) == 0 for c in parts.values()])
    return len(same) > 0 and bool(same.mean() > 0.5)
