"""Reads a column of dates that are written as one number each."""

import re
from dataclasses import replace

import numpy as np

from ingest.axis import Floats, Ints, Moments
from ingest.cells import GROUPING, NUMBER, Column, texts
from ingest.dates.calendars import DAY, NO_DATE, Fields, regularity
from ingest.dates.written import from_day_of_year
from ingest.vocabulary import names_time, part_of

YEARS = (1000, 2500)
_GROUPED = re.compile(rf"[1-9]\d?[,.{GROUPING}]\d{{3}}")
_EXCEL_ZERO = np.datetime64("1899-12-30", "s")

Numeric = tuple[dict[str, Fields], Floats] | Moments


def read_numeric(column: Column, named: bool) -> Numeric | None:
    """Readings and seconds into the day, or finished moments, or None for no column of dates.

    Unless it is `named` as one, a column must also run evenly, which measurements do not.
    """
    known = column.known
    if not column.holds(NUMBER) or not len(known) or known.min() < 0 or known.max() > 1e15:
        return None
    if not named and not runs_evenly(known, 0.5):
        return None
    low, high, values = known.min(), known.max(), column.bare
    if high < 1e6 and not column.whole():
        if named and (found := _month_dot_year(column)):
            return {"": found}, np.zeros(len(values))
        if YEARS[0] <= low and high < YEARS[1]:
            return _decimal_years(values, known) if named or runs_evenly(known, 0.8) else None
    if column.whole():
        if packed := _packed(integers(values), named):
            # 40179 is a spreadsheet's 1 January 2010, and also 4 January 1979.
            serial = _since(_EXCEL_ZERO, values * DAY) if 10_000 < low <= high < 80_000 else None
            return (
                packed if serial is None or regularity(packed[0]) >= regularity(serial) else serial
            )
        by_year = part_of(column.name) == "year"
        if (by_year and low > 1 and high <= 9999) or (YEARS[0] <= low and high < YEARS[1]):
            yearly = by_year or (named and runs_evenly(known, 0))
            yearly = yearly or (runs_evenly(known, 0.8) and np.median(abs(np.diff(known))) == 1)
            fields = Fields(integers(values), short_year=(values < 100) & (high < 100))
            return ({"": fields}, np.zeros(len(values))) if yearly else None
    if part_of(column.name) not in (None, "day", "month") or not (named or _steps_like_days(known)):
        return None
    if not (runs_evenly(known, 0) or "date" in column.words):
        return None
    if (366 if named else 10_000) < low and high < 80_000:
        return _since(_EXCEL_ZERO, np.round(values * 1440) * 60)
    for unit in (1, 1000):
        if named and 1e7 < high / unit < 5e9 and np.median(np.diff(np.unique(known))) >= 60 * unit:
            return _since(np.datetime64(0, "s"), values / unit)
    return None


def ungrouped(column: Column) -> Column:
    """Years or serials as digits alone, where a chart or a spreadsheet wrote 1,990 or 40,179."""
    filled = (cell for cell in column.distinct if cell)
    if not any(column.distinct) or not all(map(_GROUPED.fullmatch, filled)):
        return column
    plain = replace(column, distinct=texts(re.sub(r"\D", "", cell) for cell in column.distinct))
    moves = np.diff(plain.known)
    yearly = plain.whole(1500, 2300) and len(moves) > 5 and set(abs(moves)) - {0} == {1}
    named = part_of(column.name) == "year" or (names_time(column.name) and not part_of(column.name))
    ordered = runs_evenly(plain.known, 0)
    return (
        plain
        if (named and (ordered or plain.whole(1500, 2300)))
        or (yearly and ordered and column.position == 1)
        else column
    )


def integers(values: Floats) -> Ints:
    return np.nan_to_num(values, nan=-1, posinf=-1, neginf=-1).clip(-1, 1e15).astype(np.int64)


def runs_evenly(values: Floats, share: float) -> bool:
    """Whether the values mostly run one way, and at least `share` of their moves are alike."""
    moves = np.diff(values)
    moves = moves[moves != 0]
    if not len(moves):
        return False
    usual = np.sort(moves)[len(moves) // 2]
    alike = abs(moves - usual) <= 0.35 * abs(usual)
    steady = alike.mean() >= share or (share <= 0.5 and np.min(values) > 1e5)
    return bool(steady and (moves * usual > 0).mean() >= 0.8)


def _steps_like_days(known: Floats) -> bool:
    usual = np.median(np.diff(np.unique(known)))
    like = any(abs(usual / days - 1) < 0.03 for days in (1 / 24, 1, 7, 30.5, 91.3, 365))
    return like and len(known) > 2 and runs_evenly(known, 0.8)


def _since(zero: np.datetime64, seconds: Floats) -> Moments:
    return np.where(np.isfinite(seconds), zero + integers(seconds).astype("m8[s]"), NO_DATE)


def _packed(number: Ints, named: bool) -> tuple[dict[str, Fields], Floats] | None:
    """YYYYMM, YYYYDDD, YYYYMMDD with or without a time; if named, DDMMYYYY, YYMMDD and YYDDD."""
    there = number >= 0
    digits, seconds = len(str(int(np.median(number[there])))), np.zeros(len(number))

    def fits(values: Ints, low: int, high: int) -> bool:
        return bool(((values[there] >= low) & (values[there] <= high)).mean() >= 0.95)

    def pairs(values: Ints) -> tuple[Ints, Ints, Ints]:
        return np.where(there, values // 10_000, -1), values // 100 % 100, values % 100

    if digits in (10, 12, 14):
        date, time = np.divmod(number, 10 ** (digits - 8))
        hour, minute, second = pairs(time * 10 ** (14 - digits))
        seconds = np.where(hour <= 24, 3600.0 * hour + 60 * minute + second, np.nan)
        number, digits = date, 8
    year, month, day = pairs(number)
    if digits == 8 and fits(year, *YEARS) and fits(month, 1, 12) and fits(day, 1, 31):
        return {"": Fields(year, month, day)}, seconds
    if digits == 6 and fits(number // 100, *YEARS) and fits(day, 1, 12):
        return {"": Fields(np.where(there, number // 100, -1), day)}, seconds
    if digits == 7 and fits(number // 1000, 1700, YEARS[1]) and fits(number % 1000, 1, 366):
        return {"": Fields(*from_day_of_year(number // 1000, number % 1000))}, seconds
    # Spreadsheet serials can look like YYDDD, but never leap from day 365 to the next thousand.
    leaps = np.isin(np.diff(number[there]) % 1000, (635, 636)).any() or number.max() > 80_000
    if named and number.max() < 100_000 and leaps and fits(number % 1000, 1, 366):
        short = np.where(there, number // 1000, -1)
        # Any century in which year 0 is a leap year has the same days.
        _, month, day = from_day_of_year(2000 + short, number % 1000)
        if np.median(np.diff(number[there])) == 1:
            return {"": Fields(short, month, day, there)}, seconds
    if named and digits in (7, 8) and fits(number % 10_000, *YEARS) and fits(year // 100, 1, 31):
        whole, first, second = np.where(there, number % 10_000, -1), year // 100, year % 100
        return {"dmy": Fields(whole, second, first), "mdy": Fields(whole, first, second)}, seconds
    if named and digits <= 6 and number.max() > 10_000 and fits(month, 1, 31):
        last = np.where(there, day, -1)
        readings = {
            "ymd": (year, month, day),
            "dmy": (last, month, year),
            "mdy": (last, year, month),
        }
        fitting = {
            order: Fields(*parts, there)
            for order, parts in readings.items()
            if fits(parts[1], 1, 12) and fits(parts[2], 1, 31)
        }
        # A short run of spreadsheet serials can look like this, but has no leading zero.
        return (
            (fitting, seconds) if fitting and (digits == 6 or np.ptp(number[there]) > 400) else None
        )
    return None


def _month_dot_year(column: Column) -> Fields | None:
    """01.1979, which reads as a number."""
    if not {shape for shape, _ in column.shapes(NUMBER)} <= {"99.9999", "9.9999"}:
        return None
    month, year = np.divmod(integers(np.round(column.bare * 10_000)), 10_000)
    there = month >= 0
    if month.max() > 12 or year[there].min() < YEARS[0] or year[there].max() > YEARS[1]:
        return None
    return Fields(np.where(there, year, -1), month)


def _decimal_years(values: Floats, known: Floats) -> Numeric | None:
    year, seconds = integers(np.floor(values)), np.zeros(len(values))
    gaps = np.diff(np.unique(known))
    gap = np.median(gaps) if len(gaps) else 1
    hundredths = np.round(known % 1 * 100, 6)
    if gap > 0.9:
        return {"": Fields(year)}, seconds
    if np.isin(hundredths, np.arange(1, 13)).all():
        return {"": Fields(year, integers(np.round(values % 1 * 100)))}, seconds
    # A quarter of a step keeps both the starts and the middles of steps clear of rounding.
    if gap > 0.06:
        year, month = np.divmod(integers(np.floor(values * 12 + 0.25)), 12)
        return {"": Fields(year, month + 1)}, seconds
    if gap < 0.5 / 366:
        return None
    starts = [(year + later - 1970).astype("M8[Y]").astype("M8[D]") for later in (0, 1)]
    days = starts[0].astype(np.int64) + np.floor(
        values % 1 * (starts[1] - starts[0]).astype(float) + 0.25
    )
    if len(np.unique(days[year > 0])) < len(gaps) + 1:  # Written with years of one length.
        days = np.nanmin(days) + np.round((values - known.min()) * 365.25)
    first = np.datetime64("0001-01-01", "s")
    return _since(first, days * DAY - first.astype(np.int64))
