"""The lines above a table: which are comments or facts, and what they say of its columns."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from ingest.cells import Row, shape
from ingest.vocabulary import (
    NAMES_KEYS,
    NEVER_NEGATIVE,
    PLACE_WORDS,
    STATION_WORDS,
    UNIT,
    UNIT_KEYS,
    VARIABLE_KEYS,
    names_time,
    words,
)

_MARK = re.compile(r"^\s*(?:[*!%]+|//+)(?![,;]|\t\S)")
_KEYED = re.compile(r"([^:=]*[^\W\d][^:=\d]*?)\s*(?::(?![/\\])|=)\s*(.*)")
_KEYWORD = re.compile(r":[^\W\d]\w*")
_NUMBERED = re.compile(r"(?i)\W*(?:col(?:umn)?\.? ?)?(\d{1,3})[ .:)=-]+([^\W\d].*)")
_BRACKETED = re.compile(r"(.*?) ?[(\[]([^()\[\]]+)[)\]]")
_OTHER_KEYS = PLACE_WORDS | {"source", "country", "author", "comment", "note", "version"}


def with_plain_comments(lines: list[str]) -> list[str]:
    """With # for the mark of a block of comments that has another: *, !, % or //."""
    marked = [n for n, line in enumerate(lines[:300]) if _MARK.match(line)]
    worded = [n for n in marked if re.search(r"[^\W\d]{3}", lines[n])]
    if not worded or not marked[1:]:
        return lines
    lines = lines.copy()
    for n in marked:
        # Further down, a star before numbers is a missing value.
        if n <= worded[-1] or not re.search(r"\d", lines[n]):
            lines[n] = _MARK.sub(lambda mark: "#".ljust(len(mark[0])), lines[n])
    return lines


def is_keyword(cell: str) -> bool:
    """Whether a line's first word says what the line is, as ":Units" or "Columns:" does."""
    listing = cell.endswith((":", "=")) and "".join(words(cell)) in NAMES_KEYS | UNIT_KEYS
    return listing or bool(_KEYWORD.fullmatch(cell))


def is_fact(row: Row) -> bool:
    """Whether the row gives a key and its value, as "Altitude: 12.5" does."""
    cells = [cell for cell in row if cell.strip("#")]
    if not cells:
        return False
    first = cells[0].lstrip("# ")
    alone = len(cells) == 1 and bool(re.search(r"[^\W\d]: | = ", re.sub(r"[(\[].*", "", first)))
    return alone or first.endswith(":") or cells[1:2] == ["="] or bool(_KEYWORD.match(first))


def labels_columns(key: str) -> bool:
    """Whether the cells after this key can stand for the names of the columns under them."""
    said = set(words(key))
    return bool(said) and said <= STATION_WORDS | VARIABLE_KEYS | {"name", "id"}


def describes_site(key: str) -> bool:
    return bool(_OTHER_KEYS.intersection(words(key)))


def is_history(dates: list[str], table: list[str], doubtful: bool) -> bool:
    """Whether dated lines, such as a gauge's datums, keep another time than the table below.

    Dates that are written like the table's must also be `doubtful`: few, and under no header.
    """
    usual = set(_moves(table)[:1])
    if set(map(shape, dates)).isdisjoint(map(shape, table)):
        return usual.isdisjoint(_moves(dates))
    return doubtful and usual.isdisjoint(_moves(dates + table[:1]))


def _moves(dates: list[str]) -> list[tuple[int, ...]]:
    """The changes in a date's numbers from one row to the next, commonest first."""
    numbers = [[int(n) for n in re.findall(r"\d{1,9}", date)[:3]] for date in dates]
    moves = Counter(
        tuple(b - a for a, b in zip(early, late, strict=False)) for early, late in pairwise(numbers)
    )
    return [move for move, _ in moves.most_common()]


def name_and_unit(above: Iterable[Row]) -> tuple[str, str]:
    """What the lines above a table of one series say that it is. Either may be empty."""
    names, units = [], []
    hinted: list[str] = []
    for row in above:
        cells = [cell for cell in (cell.strip("# ") for cell in row) if cell]
        text = " ".join(cells)
        if keyed := _KEYED.fullmatch(text):
            key, value = keyed[1], keyed[2].strip()
        else:
            key, value = " ".join(cells[:-1]), "".join(cells[-1:])
        said, tokens = words(key), re.split(r"[\s,]+", text)
        if said and said[-1] in UNIT_KEYS and UNIT.fullmatch(unit := value.strip("()[]")):
            units.append(unit)
        elif _names_variable(said) and re.search(r"[^\W\d]", value):
            names.append(value[:80])
        elif len(tokens) > 2 and _KEYWORD.fullmatch(tokens[0]) and UNIT.fullmatch(tokens[-1]):
            names.append(tokens[1])
            units.append(tokens[-1])
        elif NEVER_NEGATIVE.intersection(words(text)):
            hinted += filter(UNIT.fullmatch, re.findall(r"[(\[]([^()\[\]]+)[)\]]", text))
    units = units or hinted
    return names[0] if names else "", units[0] if len(set(units)) == 1 else ""


def _names_variable(said: list[str]) -> bool:
    """True of "Parameter" and "dataType name", and not of "dataType id"."""
    kept = [word for word in said if word != "name"]
    return 0 < len(kept) <= 2 and kept[-1] in VARIABLE_KEYS


def numbered_columns(lines: Iterable[str], width: int) -> tuple[Row, Row] | None:
    """The names and units in a list that numbers every column: "9  precipitation (mm)"."""
    listed: list[str] = []
    for found in filter(None, map(_NUMBERED.fullmatch, lines)):
        if len(listed) < width and int(found[1]) in (1, len(listed) + 1):
            listed[int(found[1]) - 1 :] = [found[2]]
    # Numbered footnotes name no dates.
    if len(listed) < max(width, 2) or not any(map(names_time, listed)):
        return None
    parted = [_BRACKETED.fullmatch(text) for text in listed]
    pairs = [
        (found[1], found[2]) if found and UNIT.fullmatch(found[2]) else (text[:80], "")
        for text, found in zip(listed, parted, strict=True)
    ]
    names, units = zip(*pairs, strict=True)
    return names, units
