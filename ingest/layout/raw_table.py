"""RawTable: one table of a file, as named columns."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from ingest.axis import Ints, Mask
from ingest.cells import DATE, FLAGGED, NUMBER, Column, Row, texts
from ingest.layout.headers import Header
from ingest.options import CHOICES, Log, ReadOptions
from ingest.table import MAX_SERIES, Choice, Doubt, ReadError, check_size
from ingest.vocabulary import FLAG_WORDS, month_of, names_time, part_of, words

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
    names, units = (header.names, header.units) if header else ((), ())
    kinds = column_kinds(Counter(forms))
    if kinds.count(NUMBER) > MAX_SERIES + _ROOM_FOR_LABELS:
        check_size(0, kinds.count(NUMBER))
    cells, misfit = max(map(len, rows)), None
    if header and options.align_names and len(names) != cells:
        log.decide("align_names", options.align_names)
        names, units = _aligned(header, cells, options.align_names)
    elif names and all(len(row) == len(names) + 1 for row in rows) and _has_row_names(rows, names):
        names, units = ("", *names), ("", *units)
    elif header and _dated_from_right(names, kinds, cells):
        log.decide("align_names", "right")
        names, units = _aligned(header, cells, "right")
    elif header:
        misfit = _misfit(header, kinds, cells, spaced, log)
    # Twelve months may head twice as many cells, where each value has a flag.
    flagged = cells > 23 and sum(month_of(name) > 0 for name in names) >= 12
    if names and not (spaced or flagged or options.align_names):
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
    return RawTable(columns, np.array(indices) + 1, title, misfit=misfit)


def _aligned(header: Header, cells: int, side: str) -> tuple[Row, Row]:
    names = header.names[: _count(header.names)]
    if side != "right":
        return (names[:cells], header.units) if side == "left" else ((), ())
    room = ("",) * cells
    units = (header.units + ("",) * len(names))[: len(names)]
    return (room + names)[-cells:], (room + units)[-cells:]


def _count(names: Row) -> int:
    return max((place for place, name in enumerate(names, 1) if name), default=0)


def _dated_from_right(names: Row, kinds: str, cells: int) -> bool:
    """Whether the name of the dates stands over them only when counted from the right."""
    at, surplus = kinds.find(DATE), _count(names) - cells
    return at >= 0 and surplus > 0 and names_time(names[at + surplus]) and not names_time(names[at])


def _misfit(header: Header, kinds: str, cells: int, spaced: bool, log: Log) -> Doubt | None:
    """A question, unless the names that are too many or too few can do no harm."""
    named = _count(header.names)
    spare = [name for name in header.names[cells:] if name and not FLAG_WORDS & set(words(name))]
    lacking = spaced and NUMBER in kinds[len(header.names) :]
    if not (spare or lacking):
        return None
    said = f"Line {header.line} has {named} names, and the rows have {cells} cells."
    dated = any(
        names_time(name) and (letter == DATE or part_of(name) or not place)
        for place, (name, letter) in enumerate(zip(header.names, kinds, strict=False))
    )
    # Spaces also part the words of one name, but separators leave off only the last cells.
    if dated and not spaced:
        log.note(f"{said} They were matched from the left, so {spare[0]} has no values.")
        return None
    last = kinds.rfind(NUMBER)

    def choice(side: str) -> Choice:
        name = "".join(_aligned(header, cells, side)[0][last : last + 1])
        effect = f": column {last + 1} is {name or 'unnamed'}" * (side != "none")
        return Choice(side, CHOICES["align_names"][side] + effect)

    offered = tuple(map(choice, CHOICES["align_names"]))
    return Doubt(
        f"{said} How do they go together?", "align_names", offered, ("align_names", "left")
    )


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
