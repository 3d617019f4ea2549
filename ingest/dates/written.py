"""Reads a column of dates or times that are written as text."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ingest.axis import Floats, Ints, Mask
from ingest.cells import CLOCK, DATE, Column
from ingest.dates.calendars import DAY, Fields
from ingest.dates.spellings import Span, Spelling, spelling

_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}


@dataclass(frozen=True)
class Written:
    """The fields under each possible order. `spanned` marks years written as 1979-80."""

    readings: dict[str, Fields]
    seconds: Floats
    offsets: Floats | None
    forms: frozenset[str]
    spanned: bool = False


def read_written(column: Column) -> Written:
    size = len(column.distinct)
    numbers, named = np.full((3, size), -1), np.zeros(size, dtype=np.int64)
    seconds, offsets = np.zeros(size), np.full(size, np.nan)
    forms: dict[str, Mask] = defaultdict(lambda: np.zeros(size, dtype=bool))
    hijri = False
    for shape, places in column.shapes(DATE + CLOCK):
        written = spelling(shape)
        assert written is not None
        digits = column.distinct[places].astype(f"U{len(shape)}").view(np.uint32)
        digits = digits.reshape(len(places), -1)
        for field, span in enumerate(written.numbers):
            numbers[field, places] = _cut(digits, span)
        named[places], hijri = written.month, hijri or written.hijri
        seconds[places], offsets[places] = _clock(digits, written)
        forms[written.form][places] = True

    spanned = _are_spans(numbers, forms)
    orders = [""]
    if {"nnY", "nnn", "nbn"} & set(forms):
        orders = ["dmy"] + ["mdy"] * bool({"nnY", "nnn"} & set(forms))
        orders += ["ymd"] * bool({"nnn", "nbn"} & set(forms))
    readings = {}
    for order in orders:
        parts, short = np.full((3, size), -1), np.zeros(size, dtype=bool)
        for form, rows in forms.items():
            a, b, c = numbers[:, rows]
            for part, values in zip(parts, _fields(form, order, a, b, c, named[rows]), strict=True):
                part[rows] = values
            short[rows] = bool(form) and not {"Y", "L"} & set(form)
        year, month, day = parts[:, column.codes]
        if spanned:
            readings[order] = Fields(year, short_year=short[column.codes])
        else:
            daily = any(len(form) == 3 or form in ("L", "Yj", "Yw") for form in forms)
            daily &= bool((day > 0).any())  # 1979-01-00 stands for the month.
            readings[order] = Fields(
                year, month, day if daily else None, short[column.codes], hijri
            )
    zones = offsets[column.codes] if np.isfinite(offsets).any() else None
    return Written(readings, seconds[column.codes], zones, frozenset(forms), spanned)


def from_day_of_year(year: Ints, day: Ints) -> tuple[Ints, Ints, Ints]:
    """Year, month and day. A day past the year's end gets the month 0, which is no date."""
    found, month, day = _calendar((year - 1970).astype("datetime64[Y]") + (day - 1).astype("m8[D]"))
    return year, np.where(found == year, month, 0), day


def _calendar(days: np.ndarray) -> tuple[Ints, Ints, Ints]:
    months = days.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    return year + 1970, month + 1, (days - months).astype(np.int64) + 1


def _cut(digits: np.ndarray, span: Span) -> Ints:
    start, end = span
    return (digits[:, start:end].astype(np.int64) - ord("0")) @ 10 ** np.arange(end - start)[::-1]


def _clock(digits: np.ndarray, written: Spelling) -> tuple[Floats, Floats]:
    """Seconds into the day, NaN for a time that cannot be, and seconds ahead of UTC."""
    hour, minute, second, zone_hour, zone_minute = (
        _cut(digits, written.clock.get(name, (0, 0)))
        for name in ("hour", "minute", "second", "zone_hour", "zone_minute")
    )
    if written.half:
        hour = hour % 12 + 12 * (written.half == "p")
    seconds = 3600.0 * hour + 60 * minute + second
    base = np.nan if written.zone_hours is None else written.zone_hours
    offsets = 3600.0 * (base + written.zone_sign * (zone_hour + zone_minute / 60))
    return np.where((seconds <= DAY) & (minute < 60), seconds, np.nan), offsets


def _are_spans(numbers: Ints, forms: dict[str, Mask]) -> bool:
    if not forms or not set(forms) <= {"Yn", "YY"}:
        return False
    first, second = numbers[:2, np.logical_or.reduce(list(forms.values()))]
    return bool(((first + 1) % 100 == second % 100).all())


def _fields(
    form: str, order: str, a: Ints, b: Ints, c: Ints, month: Ints
) -> tuple[Ints | int, ...]:
    """Year, month and day, from the numbers of a cell in the order that they are written."""
    match form:
        case "nnY" | "nnn":
            year_last = order == "ymd" and form == "nnY"
            return tuple((a, b, c)[place] for place in _ORDERS["dmy" if year_last else order])
        case "Ynn":
            return a, b, c
        case "Ybn" | "nbn" if form == "Ybn" or order == "ymd":
            return a, month, b
        case "nbY" | "bnY" | "nbn" | "bnn":
            return b, month, a
        case "bY" | "Yb" | "bn" | "nb":
            return a, month, 1
        case "Yn" | "YY":
            return a, b, 1
        case "Yq":
            return a, 3 * b - 2, 1
        case "nY":
            return b, a, 1
        case "L":
            return a // 10_000, a // 100 % 100, a % 100
        case "Yj":
            return from_day_of_year(a, b)
        case "Yw":
            fourth = (a - 1970).astype("datetime64[Y]") + np.timedelta64(3, "D")
            monday = fourth - (fourth.astype(np.int64) + 3) % 7
            return _calendar(monday + 7 * (b - 1))
    return -1, -1, -1
