"""Which column an earlier reading of the same file meant by a name that the present one lacks."""

import re
from collections.abc import Iterator

from ingest.layout.separators import split
from ingest.table import Table


def present_name(table: Table, former: str) -> str | None:
    """The series in the column that was so named. None if that column is no longer a series."""
    spaced = " ".join(former.split())
    if found := next((name for name in (former, spaced) if name in table.frame), None):
        return found
    place = former_position(table, former)
    there = [name for name in table.names if place in (None, table.outline.positions.get(name))]
    if len(there) > 1:
        # Stations share a column, and each begins its series' name.
        station = [word.casefold() for word in spaced.split()]
        shared = {name: _words_in_common(name, station) for name in there}
        there = [name for name in there if shared[name] == max(shared.values())]
    return there[0] if len(there) == 1 else None


def former_position(table: Table, former: str) -> int | None:
    """A name was either a column's number, or the word at its place in a line above the data."""
    if numbered := re.search(r"\bcolumn (\d+)$", former):
        return int(numbered[1])
    cells = list(_cells_above(table))
    exact = (place for cell, place in cells if cell == former)
    after_station = (place for cell, place in cells if former.endswith(f" {cell}"))
    return next(exact, None) or next(after_station, None)


def _cells_above(table: Table) -> Iterator[tuple[str, int]]:
    decided = {decision.option: decision.value for decision in table.decisions}
    above = table.outline.lines[: int(decided.get("first_row", 1)) - 1]
    for separator in (decided.get("separator", "tab"), "spaces"):
        for line in reversed(above):
            cells = split(line.lstrip("#% "), separator)
            yield from ((cell, place) for place, cell in enumerate(cells, 1) if cell)


def _words_in_common(name: str, words: list[str]) -> int:
    pairs = zip(name.casefold().split(), words, strict=False)
    return next((n for n, (a, b) in enumerate([*pairs, (0, 1)]) if a != b))
