"""Rows that share their date with the record's own: single readings, and rows of codes."""

import re

import numpy as np
import pandas as pd

from ingest.axis import Ints, Mask
from ingest.cells import CLOCK, DATE, NUMBER, TEXT, Column
from ingest.dates.parts import named_parts
from ingest.layout.raw_table import RawTable
from ingest.layout.stations import combine, names_station
from ingest.options import Log, ReadOptions
from ingest.vocabulary import MEAN_WORDS, part_of, words

_CLOCK = re.compile(r"[ T]+\d\d?:\d\d.*")


def without_extra_rows(raw: RawTable, options: ReadOptions, log: Log) -> RawTable:
    kept = _daily_or_readings(_without_rows_of_codes(raw, log), options, log)
    log.revised |= kept is not raw
    return kept


def _without_rows_of_codes(raw: RawTable, log: Log) -> RawTable:
    """A row whose station is -999 grades the values of the next, which has the same date."""
    first = raw.columns[0]
    if len(first.distinct) != 2 or len(raw.columns) < 4 or not first.whole():
        return raw
    coded = np.isin(first.bare, (-99, -999, -9999))
    rows = np.flatnonzero(coded)
    if not len(rows) or coded[-1] or (first.name and not names_station(first)):
        return raw
    if not all((c.codes[rows] == c.codes[rows + 1]).all() for c in raw.columns[1:3]):
        return raw
    log.note(
        f"Rows that begin with {first.cells[rows[0]]} hold codes for the row after them, and were "
        f"left out: {len(rows):,}, first on line {raw.lines[rows[0]]}."
    )
    return raw.take(~coded)


def _daily_or_readings(raw: RawTable, options: ReadOptions, log: Log) -> RawTable:
    """Where readings stand beside their day's mean or total, keeps one or the other."""
    columns = raw.columns[:12]
    clock = next(filter(_tells_time, columns), None)
    dates = [c for c in columns if c.holds(DATE) and c is not clock][:1]
    dates = dates or [
        c for part, c in named_parts(columns).items() if part[0] in "yd" or part == "month"
    ]
    if not dates or not (clock or (dates[0].holds(DATE) and dates[0].kinds[DATE] > 2)):
        return raw
    marks = _marks(clock or dates[0], columns)
    if not marks:
        return raw
    stations = [column for column in columns if names_station(column)]
    keys = [column.codes for column in dates + stations]
    if clock is None:
        keys[0] = pd.factorize(np.array([_CLOCK.sub("", c) for c in dates[0].distinct]))[0][keys[0]]
    days = combine(keys)
    measured = [
        c for c in raw.columns if c.holds(NUMBER) and c is not clock and len(c.distinct) > 2
    ]
    daily = next((mark for mark in marks if _sums_up(mark, days, measured[:60])), None)
    if daily is None:
        return raw
    if options.step == "hour":
        log.note(f"The {daily.sum():,} rows that sum up a day's readings were left out.")
        return raw.take(~daily)
    note = (
        f"Rows such as line {raw.lines[daily.argmax()]} give the day's mean or total, so the "
        f"{(~daily).sum():,} rows of single readings were left out."
    )
    if (lone := ~np.isin(days, days[daily])).any():
        note += f" Dates with readings alone are gaps, first on line {raw.lines[lone.argmax()]}."
    log.note(note)
    kept = raw.take(daily)
    return kept.without([kept.columns[raw.columns.index(clock)]] if clock else [])


def _tells_time(column: Column) -> bool:
    """A database may write each time of day after one dummy date."""
    if not 2 <= len(column.distinct) <= 300:
        return False
    dummy = len({_CLOCK.sub("", cell) for cell in column.distinct} - {""}) == 1
    named = part_of(column.name) == "hour" or column.words == {"time"}
    return column.kinds[CLOCK] > 0 or (dummy if column.holds(DATE) else named)


def _marks(clock: Column, columns: list[Column]) -> list[Mask]:
    """The rows that may be the day's: those with no time, or that a column calls the mean."""
    time = re.compile(r"\d:\d\d" if clock.holds(DATE) else r"\d")
    marks = [np.array([not time.search(cell) for cell in clock.distinct])[clock.codes]]
    if marks[0].all():
        return []
    for column in columns:
        if len(column.distinct) == 2 and column.holds(TEXT):
            said = [bool(MEAN_WORDS.intersection(words(cell))) for cell in column.distinct]
            marks.append(np.array(said)[column.codes])
        elif column.words & MEAN_WORDS and column.whole(0, 1):
            marks.append(column.bare == 1)
    return [mark for mark in marks if mark.any() and not mark.all()]


def _sums_up(daily: Mask, days: Ints, columns: list[Column]) -> bool:
    """Whether those rows' numbers are the mean or the sum of the others of their date."""
    if not columns or not np.isin(days[daily], days[~daily]).any():
        return False
    values = np.column_stack([column.bare for column in columns])
    readings = pd.DataFrame(values[~daily]).groupby(days[~daily])
    low, high, mean, total = (
        readings.agg(how).reindex(days[daily]).to_numpy() for how in ("min", "max", "mean", "sum")
    )
    given = values[daily]
    telling = (high > low) & np.isfinite(given)
    if not telling.any():
        return bool((given == mean).sum() > 0.8 * np.isfinite(given + mean).sum())
    # Whole numbers are rounded, and the mean of a recorder is only near that of the readings.
    slack = np.maximum(0.25 * (high - low), 0.51 * (given % 1 == 0))
    near = (low <= given) & (given <= high) & (abs(given - mean) <= slack)
    return bool(max(fit[telling].mean() for fit in (near, np.isclose(given, total))) >= 0.7)
