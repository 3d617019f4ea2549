"""The names and units of a table's columns, from the lines above it."""

import re
from dataclasses import dataclass

from ingest.cells import BLANK, CLOCK, DATE, NUMBER, TEXT, Row, kind, shape
from ingest.layout.alignment import column_spans, names_over
from ingest.layout.separators import split
from ingest.vocabulary import UNIT, names_time, part_of

_FORMAT = re.compile(r"\d*[sdn]|[-=_:+ ]*|<\w+>")
_MOST_ROWS = 5


@dataclass(frozen=True)
class Header:
    """`line` counts from 1, and `top` is the index of the first of the header's rows."""

    names: Row
    units: Row
    line: int
    top: int


@dataclass(frozen=True)
class Body:
    """What a header has to fit: the kinds of the table's columns, and its lines if spaced."""

    kinds: str
    lines: list[str] | None

    @property
    def numeric(self) -> list[int]:
        return [place for place, letter in enumerate(self.kinds) if letter == NUMBER]


def find_header(above: list[tuple[int, Row, str]], body: Body, forced: bool) -> Header | None:
    """`above` has the index, cells and text of each line. If `forced`, the first has the names."""
    stack: list[tuple[int, Row]] = []
    interrupted = False
    for index, row, line in reversed([entry for entry in above if any(entry[1])][-12:]):
        if forced and index == above[0][0]:
            stack.insert(0, (index, _fit(row, line, body) or row))
        elif all(_FORMAT.fullmatch(cell.lstrip("#")) for cell in row) and not _is_names(row):
            continue
        elif (cells := _fit(row, line, body)) and _covers(cells, body, upper=bool(stack)):
            if stack and stack[0][0] - index > 2 and not forced:
                break
            stack.insert(0, (index, cells))
        elif stack and not forced and not all(_is_units(cells, body) for _, cells in stack):
            break
        elif not stack:
            interrupted |= not row[0].startswith("#")
    if not stack:
        return None
    stack = stack if forced else stack[-_MOST_ROWS:]
    timed = [entry for entry in stack if any(map(names_time, entry[1]))]
    timed = [entry for entry in timed if not _is_units(entry[1], body)] or timed
    worded = [entry for entry in stack if not _is_units(entry[1], body)]
    index, names = stack[0] if forced else (timed or worded or stack)[-1]
    # Above other text, or in a comment, only a row that names the dates is a header.

    remark = next(row[0] for n, row, _ in above if n == index).startswith("#")
    if not (forced or timed) and (interrupted or (remark and not body.kinds[1:])):
        return None
    units = next((cells for n, cells in stack if n > index and _is_units(cells, body)), ())
    top = index
    upper = next((row for n, row, _ in above if n == index - 1), ())
    if named := _over_units(upper, names, body):
        return Header(named, tuple(unit.strip("()[]") for unit in names), index + 1, index - 1)
    if not _tells_apart(names, body):
        rows = [cells for n, cells in stack if abs(n - index) <= 2 and cells != units]
        names, top = _combined(rows, names), stack[0][0]
    return Header(names, tuple(unit.strip("()[]# -") for unit in units), index + 1, top)


def unit_in(name: str) -> str:
    """The unit that a name has in brackets, or ends in: "Flow (m3/s)", "rain_mm"."""
    for inside in reversed(re.findall(r"[(\[（]([^()\[\]（）]+)[)\]）]", name)):
        if UNIT.fullmatch(inside.strip()):
            return inside.strip()
    last = re.search(r"[ _,](mm|cm|cfs|cms|m3/?s|m³/s|mm/d(ay)?|°[CF])$", name)
    return last[1] if last else ""


def _over_units(upper: Row, names: Row, body: Body) -> Row | None:
    """The names from the line above, where the dates are named on the line of units."""
    if body.lines is not None and len(upper) == len(names) - 1:
        upper = ("", *upper)
    fits = len(upper) == len(names) and not upper[0] and all(upper[1:])
    return (names[0], *upper[1:]) if fits and _is_units(names, body) else None


def _is_names(row: Row) -> bool:
    return any(cell.isalpha() for cell in row)


def _fit(row: Row, line: str, body: Body) -> Row | None:
    """The row's cells, one for each column, where that can be had."""
    width = len(body.kinds)
    if body.lines is None:
        row = (row[0].lstrip("#% "), *row[1:])
        # Some files part the names with spaces and the values with tabs.
        respaced = split(" ".join(row), "spaces")
        if len(row) < 2 < width == len(respaced):
            return respaced
        return _around_flags(row, body.kinds)
    line = re.sub(r"^\s*[#%]+", lambda found: " " * len(found[0]), line)
    tokens = tuple(word.strip('"') for word in re.findall(r'"[^"]*"|\S+(?: [(\[].*?[)\]])?', line))
    phrases = tuple(re.split(r"\s{2,}|\t", line.strip()))
    if not tokens:
        return None
    for cells in (
        tokens,
        phrases,
        _one_per_stamp(tokens, body.kinds),
        _around_flags(tokens, body.kinds),
    ):
        if len(cells) == width:
            return cells
    if len(tokens) == width - 1 and line.startswith('"'):
        return tokens
    if not (
        any(map(names_time, tokens[:4])) or all(UNIT.fullmatch(t.strip("()[]")) for t in tokens)
    ):
        return None
    if len(spans := column_spans(body.lines)) == width:
        return names_over(line, spans)
    return tokens if abs(len(tokens) - width) <= 2 else None


def _one_per_stamp(tokens: Row, kinds: str) -> Row:
    """Mends one name over a date and its time, or three names over "1 Jan 1979"."""
    at = kinds.find(DATE)
    if at >= 0 and kinds[at + 1 : at + 2] == CLOCK:
        return (*tokens[: at + 1], "", *tokens[at + 1 :])
    if at >= 0 and (parts := sum(part_of(token) is not None for token in tokens[at : at + 3])) > 1:
        return (*tokens[:at], "date", *tokens[at + parts :])
    return tokens


def _around_flags(names: Row, kinds: str) -> Row:
    """Spreads the names of months or days that skip the column of letters after each value."""
    flags = {found.start() for found in re.finditer(f"(?<={NUMBER})[{TEXT}{BLANK}]", kinds)}
    if kinds.count(NUMBER) < 12 or len(flags) < 2 or len(names) + len(flags) != len(kinds):
        return names
    waiting = iter(names)
    return tuple("" if place in flags else next(waiting) for place in range(len(kinds)))


def _at(cells: Row, places: list[int]) -> list[str]:
    return [cells[place] if place < len(cells) else "" for place in places]


def _covers(cells: Row, body: Body, upper: bool) -> bool:
    """Whether the cells could head the columns. A row of group names may be sparse."""
    if any(kind(shape(cell)) == DATE and ":" in cell for cell in cells):
        return False
    over = _at(cells, body.numeric)
    timed = names_time(cells[0]) and cells[0].lower() != "data"
    if any(kind(shape(cell)) == DATE for cell in cells) and not timed:
        return False
    if len(cells) == 1 and body.kinds == DATE + NUMBER and not upper:
        return cells[0].isidentifier()  # R gives no name to dates that are row names.
    if upper or _is_units(cells, body) or any(map(names_time, cells[:4])):
        lone_date = cells[0].isidentifier() and names_time(cells[0]) and not upper
        return len(body.kinds) == 1 or any(cells[1:]) or lone_date
    decimals = sum(bool(re.fullmatch(r"-?\d*[.,]\d+", cell)) for cell in over)
    alone = len(body.kinds) > 1 and not any(cells[1:])
    return not decimals and not alone and 2 * sum(map(bool, over)) >= len(over)


def _is_units(cells: Row, body: Body) -> bool:
    over = [cell for cell in _at(cells, body.numeric) if cell.strip("-#")]
    over = [cell for cell in over if cell == "mm" or not names_time(cell)]
    units = sum(bool(UNIT.fullmatch(cell) or re.fullmatch(r"[(\[].*[)\]]", cell)) for cell in over)
    return units > 0 and 2 * units >= len(over)


def _tells_apart(names: Row, body: Body) -> bool:
    over = _at(names, [place for place in body.numeric if place])
    return all(over) and len(set(over)) == len(over)


def _combined(rows: list[Row], names: Row) -> Row:
    """Names under their groups, each group reaching right as a merged cell does."""
    width = max(map(len, rows))
    parts: list[list[str]] = [[] for _ in range(width)]
    for row in rows:
        group = ""
        for place, cell in enumerate(_at(row, list(range(width)))):
            group = cell or (group if row is not rows[-1] and place > 1 else "")
            parts[place].append(group)
    return tuple(
        own if names_time(own) else " ".join(dict.fromkeys(filter(None, part)))
        for own, part in zip(_at(names, list(range(width))), parts, strict=True)
    )
