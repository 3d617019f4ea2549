"""RawTable: one table of a file, as named columns."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from ingest.axis import Ints, Mask
from ingest.cells import FLAGGED, NUMBER, Column, Row, texts
from ingest.layout.headers import Header
from ingest.table import MAX_SERIES, ReadError, check_size
from ingest.vocabulary import names_time

# Numeric columns that may turn out to be dates or ids, and so no series.
_ROOM_FOR_LABELS = 10


@dataclass(frozen=True)
class RawTable:
    """One table. `lines` has each row's line in the file, and `title` the text above it."""

    columns: list[Column]
    lines: Ints
    title: tuple[str, ...]
    unfolded: bool = False

    def take(self, rows: Ints | Mask) -> Self:
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def column(self, wanted: str) -> Column:
        """By name, or by position from 1."""
        for key in (lambda c: c.label, lambda c: c.label.lower(), lambda c: str(c.position)):
            for column in self.columns:
                if key(column) == wanted:
                    return column
        labels = ", ".join(column.label for column in self.columns[:20])
        raise ReadError(f"There is no column '{wanted}'. Choose among: {labels}.")


def build_raw_table(
    rows: list[Row],
    forms: list[str],
    indices: list[int],
    header: Header | None,
    title: tuple[str, ...],
    spaced: bool,
) -> RawTable:
    """`forms` has the rows' signatures, and `indices` their places in the file."""
    names, units = (header.names, header.units) if header else ((), ())
    kinds = column_kinds(Counter(forms))
    if kinds.count(NUMBER) > MAX_SERIES + _ROOM_FOR_LABELS:
        check_size(0, kinds.count(NUMBER))
    if names and all(len(row) == len(names) + 1 for row in rows) and _has_row_names(rows, names):
        names, units = ("", *names), ("", *units)
    if names and not spaced:
        _check_widths(forms, indices, len(names))
    width = len(kinds)
    check_size(0, width // 10)
    if set(map(len, rows)) != {width}:
        check_size(len(rows) // 5, min(width, MAX_SERIES))
        rows = [row[:width] + ("",) * (width - len(row)) for row in rows]
    grid = texts(cell for row in rows for cell in row).reshape(len(rows), width)
    width = max(width, len(names))
    names, units = names + ("",) * width, units + ("",) * width
    blank = np.full(len(rows), "", dtype=object)
    columns = [
        Column.of(names[n], n + 1, grid[:, n] if n < len(kinds) else blank, units[n])
        for n in range(min(width, len(kinds) + 100))
    ]
    return RawTable(columns, np.array(indices) + 1, title)


def column_kinds(forms: Counter[str]) -> str:
    """The commonest kind in each column, of the cells that say anything."""
    tallies: dict[int, Counter[str]] = defaultdict(Counter)
    ranked = forms.most_common()
    for form, count in ranked[:200] + sorted(ranked[200:], key=lambda item: -len(item[0]))[:5]:
        for place, letter in enumerate(form.replace(FLAGGED, NUMBER)[: 20 * MAX_SERIES]):
            tallies[place][letter] += count if letter.isalpha() else 0
    return "".join(tallies[n].most_common(1)[0][0] for n in range(len(tallies))).replace(
        "?", NUMBER
    )


def _has_row_names(rows: list[Row], names: Row) -> bool:
    """R writes a first column that has no name, not even an empty one."""
    firsts = [row[0] for row in rows[:100]]
    if all(first.isdecimal() and len(first) < 10 for first in firsts):
        rising = all(int(early) < int(late) for early, late in pairwise(firsts))
        return rising and (int(firsts[0]) < 1000 or not names_time(names[0]))
    return len(set(firsts)) == len(firsts) and not names_time(names[0]) and any(r[-1] for r in rows)


def _check_widths(forms: list[str], indices: list[int], named: int) -> None:
    """A separator inside a number shifts every later value into the wrong column."""
    for form, index in zip(forms, indices, strict=True):
        if len(form) > named and NUMBER in form[named:]:
            raise ReadError(
                f"Line {index + 1} has {len(form)} cells under {named} column names, as when a "
                "number holds the separator (1,234 or 12,5). Quote such numbers, save the file "
                "with semicolons, or set the line of column names to 0."
            )
