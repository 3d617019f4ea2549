"""Tells the columns of measurements from those of flags, codes, ids and row numbers."""

import re

import numpy as np

from ingest.axis import Ints
from ingest.cells import FLAGGED, GAP, NUMBER, TEXT, Column
from ingest.dates.numeric import integers, read_numeric
from ingest.layout.raw_table import RawTable
from ingest.layout.stations import names_station
from ingest.options import Log
from ingest.values.legends import Legends
from ingest.vocabulary import (
    FLAG_WORDS,
    ID_WORDS,
    PLACE_WORDS,
    STATION_WORDS,
    TRACE,
    names_time,
    part_of,
)

_MOST_CODES = 30
_SOURCE = "(?:source|src|origin|origine|fonte|fuente|quelle|bron|validity)"
# The name of another column, with a word for where its values came from.
_ORIGIN = re.compile(rf"(.+?)[ _.-]{_SOURCE}|{_SOURCE}[ _.-](.+)|source|src")


def series_columns(
    raw: RawTable,
    dates: list[Column],
    keys: list[Column],
    stations: list[Ints],
    legends: Legends,
    log: Log,
) -> list[Column]:
    """`stations` has the rows of each station."""
    others = [column for column in raw.columns if column not in dates + keys]
    numeric = [column for column in others if _is_numeric(column)]
    names = {column.name.lower() for column in raw.columns}
    first_date = min((column.position for column in dates), default=0)
    coded = _between_units(numeric) + [c for c in numeric[1:] if _all_defined(c, legends)]
    kept = [
        column
        for column in numeric
        if not _is_flag(column, names)
        and column not in coded
        and not _is_row_number(column, len(numeric) + len(dates))
        and not (dates and _is_time(column))
        and not (len(numeric) > 1 and _is_label(column, stations, column.position < first_date))
    ]
    left = [c for c in others if c not in kept and (c in numeric or (c.name and c.holds(TEXT)))]
    empty = [c for c in others if c.name and c not in kept + left and not c.words & FLAG_WORDS]
    empty = [column for column in empty if not names_time(column.name)]
    for columns, why in ((left, "being text, flags, codes or ids"), (empty, "having no numbers")):
        if columns:
            more = f" and {len(columns) - 12:,} more" if len(columns) > 12 else ""
            log.note(f"Not series, {why}: {', '.join(c.label for c in columns[:12])}{more}.")
    return kept


def step_numbers(raw: RawTable) -> Ints | None:
    """The steps of an undated table, where its first column counts them and skips some."""
    first = raw.columns[0]
    if not _is_row_number(first, len(raw.columns)) or len(first.known) < len(raw.lines):
        return None
    steps = integers(first.bare)
    return steps - steps[0] if (np.diff(steps) == 1).mean() > 0.5 else None


def _is_numeric(column: Column) -> bool:
    numbers = column.kinds[NUMBER] + column.kinds[FLAGGED]
    if not numbers or column.holds(NUMBER + FLAGGED):
        return bool(numbers)
    # Mostly "T" or "M" is still rain, so long as the words are few and the numbers varied.
    worded = [cell for _, places in column.shapes(TEXT + GAP) for cell in column.distinct[places]]
    traces = any(cell.lower() in TRACE for cell in worded[:5])
    return len(worded) <= 3 and (traces or len(column.distinct) > 10 + len(worded))


def _is_flag(column: Column, names: set[str]) -> bool:
    name = column.name.lower()
    # Q_RR and QRR grade the column RR.
    grades = (
        len(name) > 2 and name[0] == "q" and name[1:].lstrip("_") in names and column.whole(0, 9)
    )
    few = len(column.distinct) <= _MOST_CODES or not column.holds(NUMBER)
    coded = not any("." in shape or "," in shape for shape, _ in column.shapes(NUMBER))
    origin = _ORIGIN.fullmatch(name)
    said = column.words & FLAG_WORDS or (origin and (origin[1] or origin[2] or name) in names)
    return grades or (bool(said) and few and (coded or column.whole()))


def _between_units(numeric: list[Column]) -> list[Column]:
    """Where a few whole numbers with no unit follow every column that has one, they grade it."""
    measured = [n for n, column in enumerate(numeric[:-1]) if column.unit]
    after = [numeric[n + 1] for n in measured]
    codes = [c for c in after if not c.unit and len(c.distinct) <= _MOST_CODES and c.whole(0)]
    return codes if len(codes) > max(1, len(after) / 2) else []


def _all_defined(column: Column, legends: Legends) -> bool:
    """Whether the file explains each of the column's numbers in words: "1 = raw, 2 = checked"."""
    if len(column.distinct) > _MOST_CODES or not column.whole():
        return False
    codes = legends.codes(column.name)
    return len(codes) > 1 and set(column.known) <= codes.keys() and not legends.unit(column.name)


def _is_row_number(column: Column, width: int) -> bool:
    if width < 2 or not column.whole(0) or len(column.known) < 2:
        return False
    moves = np.diff(column.known)
    said = column.words - {"0"}
    if column.position == 1 and len(moves) > 30 and column.known[0] <= 1 and (moves == 1).all():
        return True
    if column.name and not (said <= ID_WORDS or names_time(column.name)):
        return False
    if column.name and not said:
        return False
    counts = (moves == 1).all() or (moves == -1).all()
    if not column.name or said <= {"x", "t", "n", "obs"}:
        return column.position == 1 and bool(
            counts or ((moves > 0).all() and (moves == 1).mean() > 0.5)
        )
    return bool(counts or (moves > 0).all())


def _is_time(column: Column) -> bool:
    """Another way of giving the dates, such as a month column beside a date."""
    if part := part_of(column.name):
        # "mm", "min" and "HR" are also rain, a minimum and humidity.
        limit = {"month": 12, "hour": 24, "minute": 0}.get(part, 9999)
        return column.whole(int(part == "month"), limit) or (
            part == "year" and column.known.size > 0
        )
    if column.words in ({"week"}, {"season"}, {"quarter"}):
        return column.whole(0, 53)
    timed = column.words == {"time"} and column.whole(0, 2400)
    return timed or (names_time(column.name) and read_numeric(column, False) is not None)


def _is_label(column: Column, stations: list[Ints], leads: bool) -> bool:
    """An id or a coordinate, which stays the same for each station."""
    said = column.words
    if said and said <= {"lat", "latitude", "lon", "longitude"}:
        return True
    named = names_station(column) or bool(said & {"id", "souid", "staid", "wban"})
    padded = any(re.fullmatch(r"0\d{3,}", cell) for cell in column.distinct[:20])
    steady = len(column.known) > 1 and (np.diff(column.known) == 0).mean() >= 0.5
    if (named or (padded and len(column.distinct) <= 5)) and column.whole() and steady:
        return True
    hinted = not column.name or said & (ID_WORDS | PLACE_WORDS | STATION_WORDS)
    if not (named or leads or hinted) or column.unit or (column.name and not column.known.any()):
        return named and column.holds(FLAGGED)
    constant = all(np.ptp(column.codes[rows]) == 0 for rows in stations)
    return constant and len(column.codes) > len(stations)
