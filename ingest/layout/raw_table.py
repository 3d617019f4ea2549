"""RawTable: one table of a file, as named columns."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ingest.axis import Ints, Mask
from ingest.cells import FLAGGED, NUMBER, Column, Row, texts
from ingest.layout.headers import Header
from ingest.layout.name_fitting import check_widths, fit_names
from ingest.options import Log, ReadOptions
from ingest.table import MAX_SERIES, Choice, Doubt, ReadError, check_size

# Numeric columns that may turn out to be dates or ids, and so no series.
_ROOM_FOR_LABELS = 10


@dataclass(frozen=True)
class RawTable:
    """One table. `lines` has each row's line in the file, and `title` the text above its names.

    `above` has the number and text of every line over its rows, and `subject` the name and unit
    that those give to a lone series. `misfit` is a question about names that may be misplaced.
    """

    columns: list[Column]
    lines: Ints
    title: tuple[str, ...]
    unfolded: bool = False
    above: tuple[tuple[int, str], ...] = ()
    subject: tuple[str, str] = ("", "")
    misfit: Doubt | None = None

    def take(self, rows: Ints | Mask) -> Self:
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def without(self, columns: list[Column]) -> Self:
        return replace(self, columns=[column for column in self.columns if column not in columns])

    def choices(self) -> tuple[Choice, ...]:
        """The first columns, as a user would pick among them."""
        return tuple(Choice(c.key, f"{c.label} ({c.distinct[0][:20]})") for c in self.columns[:40])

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
    options: ReadOptions,
    log: Log,
) -> RawTable:
    """`forms` has the rows' signatures, and `indices` their places in the file."""
    names: Row
    units: Row
    kinds = column_kinds(Counter(forms))
    if kinds.count(NUMBER) > MAX_SERIES + _ROOM_FOR_LABELS:
        check_size(0, kinds.count(NUMBER))
    names, units, misfit = (), (), None
    if header:
        names, units, misfit = fit_names(header, rows, kinds, spaced, options, log)
        if not (spaced or options.align_names):
            check_widths(forms, indices, names)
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
    return RawTable(columns, np.array(indices) + 1, title, misfit=misfit)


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
