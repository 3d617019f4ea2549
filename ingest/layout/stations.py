"""Long tables: the columns that say which station or variable each row is of."""

import unicodedata
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from ingest.axis import Ints, Moments
from ingest.cells import DATE, FLAGGED, NUMBER, TEXT, Column, texts
from ingest.layout.raw_table import RawTable
from ingest.options import NONE, Log, ReadOptions
from ingest.table import check_size
from ingest.vocabulary import FLAG_WORDS, ID_WORDS, PLACE_WORDS, STATION_WORDS, VARIABLE_WORDS

_KEY_WORDS = STATION_WORDS | VARIABLE_WORDS
_LINKS = {
    "de",
    "la",
    "of",
    "du",
    "climate",
    "climatologique",
    "usgs",
    "wmo",
    "bureau",
    "meteorology",
}


def names_station(column: Column) -> bool:
    """True of "Station" and "site_no", and not of "Station 2" or "river flow"."""
    said = column.words - _LINKS
    return said == {"id"} or (bool(said & _KEY_WORDS) and said <= _KEY_WORDS | ID_WORDS)


def one_spelling(column: Column) -> Column:
    """Labels that differ only in their spaces or capitals become the commonest of them."""
    if not 1 < len(column.distinct) < 10_000 or not column.holds(TEXT):
        return column
    spaced = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in column.distinct]
    # T and t may be two variables.
    same, _ = pd.factorize(texts(cell.casefold() if len(cell) > 3 else cell for cell in spaced))
    usual = {same[n]: spaced[n] for n in np.argsort(column.counts, kind="stable")}
    return replace(
        column, codes=same[column.codes], distinct=texts(usual[n] for n in range(len(usual)))
    )


def find_keys(
    raw: RawTable, dates: list[Column], moments: Moments | None, options: ReadOptions, log: Log
) -> list[Column]:
    if options.station_column == NONE:
        keys = []
    elif options.station_column:
        keys = [raw.column(wanted.strip()) for wanted in options.station_column.split(";")]
    else:
        keys = _detect([column for column in raw.columns if column not in dates], moments)
    said = f"one series for each {' and '.join(key.label for key in keys)}" if keys else ""
    log.decide("station_column", ";".join(column.key for column in keys) or NONE, said)
    return keys


def groups(keys: list[Column], size: int) -> list[tuple[str, Ints]]:
    """Each station's name and rows."""
    if not keys:
        return [("", np.arange(size))]
    keys = [key.filled_down() for key in keys]
    codes = combine([key.codes for key in keys])
    check_size(0, int(codes.max()) + 1)
    parts = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    return [(" ".join(_label(key, rows[0]) for key in keys), rows) for rows in parts]


def _label(key: Column, row: int) -> str:
    cell = key.distinct[key.codes[row]]
    return (
        f"{key.label} {cell}".strip() if not cell or (cell.isdecimal() and len(cell) < 3) else cell
    )


def combine(codes: list[Ints]) -> Ints:
    combined = codes[0]
    for more in codes[1:]:
        combined = pd.factorize(combined * (int(more.max()) + 1) + more)[0]
    return combined


def _detect(columns: list[Column], moments: Moments | None) -> list[Column]:
    numeric = [column for column in columns if column.holds(NUMBER + FLAGGED)]
    named, others = [], []
    for column in columns:
        labels = len(set(column.distinct) - {""}) if len(column.distinct) < 100_000 else 0
        if labels < 2 or numeric == [column] or column.holds(DATE):
            continue
        if names_station(column) and (column.holds(TEXT + FLAGGED) or column.whole()):
            named.append(column)
        elif not column.words & FLAG_WORDS or column.words & {"code"}:
            placed = column.words and column.words <= PLACE_WORDS
            if column.holds(TEXT) or placed or (column.whole() and column is not numeric[-1]):
                others.append(column)
    # Stations that follow one another in time share no date, and still are not one series.
    runs = [c for c in named if 3 * (np.diff(c.filled_down().codes) != 0).sum() < len(c.codes)]
    runs = [c for c in runs if (np.diff(c.filled_down().codes) != 0).sum() < len(c.distinct)]
    if moments is None:
        return runs[:1]
    times = pd.factorize(moments.view(np.int64))[0]
    size, most = len(times), int(np.bincount(times).max())
    repeated = size - int(times.max()) - 1
    if not repeated:
        return runs[:1]
    others = [c for c in others if len(c.distinct) <= 2 * most + 1 and repeated > 0.1 * size]
    others.sort(key=lambda column: not column.holds(TEXT))
    candidates = (named + others)[:8]
    best: list[Column] = []
    for count in (1, 2, 3):
        for keys in combinations(candidates, count):
            codes = [key.filled_down().codes for key in keys]
            left = size - int(combine([times, *codes]).max()) - 1
            if left < repeated * (0.2 if set(keys) - set(named) else 0.9):
                best, repeated = list(keys), left
    return best or runs[:1]
