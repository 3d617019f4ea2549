"""The names and units of a table's columns, from the lines above it."""

import re
from collections import Counter
from dataclasses import dataclass

from ingest.cells import BLANK, CLOCK, DATE, NUMBER, TEXT, Row, kind, shape
from ingest.dates.start import is_start_line
from ingest.layout.alignment import WORD, column_spans, names_over
from ingest.layout.metadata import describes_site, is_fact, is_keyword, labels_columns
from ingest.layout.separators import split
from ingest.vocabulary import UNIT, names_time, part_of, words

_FORMAT = re.compile(r"\d*[sdn]|[-=_:+ ]*|<\w+>")
_MOST_ROWS = 5
_PROSE = re.compile(r"\S (of|for|the|from|and|at|near|de|del|du|des|der|für|von|bei|do|em) \S")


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
    interrupted = commented = False
    entries = [entry for entry in above if any(entry[1])][-12:]
    keys = Counter(row[0] for _, row, _ in entries)
    for index, row, line in reversed(entries):
        if forced and index == above[0][0]:
            stack.insert(0, (index, _after_keyword(row, body) or _fit(row, line, body) or row))
        elif all(_FORMAT.fullmatch(cell.lstrip("#")) for cell in row) and not _is_names(row):
            continue
        elif (cells := _heading(row, line, body, keys)) and _covers(cells, body, bool(stack)):
            if stack and stack[0][0] - index > 2 and not forced:
                break
            stack.insert(0, (index, cells))
        elif stack and not forced and not all(_is_units(cells, body) for _, cells in stack):
            break
        elif not stack:
            interrupted |= not row[0].startswith("#")
            commented = True
    if not stack:
        return None
    stack = stack if forced else stack[-_MOST_ROWS:]
    timed = [entry for entry in stack if _names_dates(entry[1], body)]
    anchored = bool(timed)
    timed = timed or [entry for entry in stack if any(map(names_time, entry[1]))]
    timed = [entry for entry in timed if not _is_units(entry[1], body)] or timed
    worded = [entry for entry in stack if not _is_units(entry[1], body)]
    labelled = [entry for entry in worded if labels_columns(entry[1][0])]
    if not (labelled and describes_site(worded[-1][1][0])):
        labelled = []
    index, names = stack[0] if forced else (timed or labelled or worded or stack)[-1]
    # Above other text, or among comments, only a row that names the dates is a header.
    remarks = [n for n, row, _ in entries if row[0].startswith("#")]
    among = commented or not body.kinds[1:] or (DATE in body.kinds and len(remarks) > 1)
    if not (forced or anchored) and (interrupted or (index in remarks and among)):
        return None
    if not forced and _is_one_of_many_facts(index, entries, body):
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


def _is_one_of_many_facts(index: int, entries: list[tuple[int, Row, str]], body: Body) -> bool:
    """Over a lone series, "Year;1989" is no header if it stands in a list of such pairs."""
    pairs = {
        n: cells
        for n, row, _ in entries
        if len(cells := [cell for cell in re.split("[,;\t]", ";".join(row)) if cell]) == 2
    }
    if len(body.kinds) > 2 or len(pairs) < 3 or index not in pairs:
        return False
    return len(body.kinds) == 1 or (kind(shape(pairs[index][1])) == NUMBER and index < max(pairs))


def _names_dates(cells: Row, body: Body) -> bool:
    """Whether a name for dates stands where the table has them."""
    if DATE not in body.kinds:
        return any(map(names_time, cells))
    over = _at(cells, [place for place, letter in enumerate(body.kinds) if letter in DATE + CLOCK])
    return any(names_time(cell) or "data" in words(cell) for cell in [*over, cells[0]])


def _heading(row: Row, line: str, body: Body, keys: Counter[str]) -> Row | None:
    """As `_fit`, but None for metadata. `keys` counts the first cells of the lines above."""
    if cells := _after_keyword(row, body):
        return cells
    cells = _fit(row, line, body)
    if not cells or (cells[1:] and all(cell.endswith(":") for cell in cells)):
        return cells
    spread = len(re.split(r"\s{2,}|\t", line.strip())) == len(body.kinds) > 1
    if (body.lines is not None or not any(row[1:])) and not spread:
        text = re.sub(r"[(\[].*?[)\]]", "", " ".join(row).strip("# "))
        prose = body.kinds[1:] and _PROSE.search(text) and not _names_dates(cells, body)
        prose = prose or not {"of", "for", "the", "and"}.isdisjoint(cells)
        if prose or is_fact((text,)) or is_start_line(text):
            return None
    numbered = sum(cell.isdecimal() for cell in row) in (1, 2)
    if body.lines and row[0].startswith("#") and numbered and not all(cells):
        return None
    if names_time(cells[0]) and cells[0] != "data":
        return cells
    # One key over several lines, as in "station,id,1" and "station,name,A", groups facts.
    grouped = row[0].strip("#") and keys[row[0]] > 1 and len(row) == 3 and body.kinds[0] == DATE
    of_site = describes_site(cells[0]) and body.kinds.rstrip(TEXT) == DATE + NUMBER
    return None if grouped or of_site or (is_fact(row) and not labels_columns(cells[0])) else cells


def _after_keyword(row: Row, body: Body) -> Row | None:
    """The names or units that follow a word such as ":Parameters", if each column has one."""
    cells = [cell for cell in row if cell.strip("#")]
    keyword, *rest = re.split(r"[\s,;]+", " ".join(cells).strip("#,; "))
    if not is_keyword(keyword):
        return None
    filled = [place for place, letter in enumerate(body.kinds) if letter != BLANK]
    parted = body.lines is None and cells[1:] and cells[0].strip("# ") == keyword
    if len(names := cells[1:] if parted else rest) != len(filled):
        return None
    placed = dict(zip(filled, names, strict=True))
    fitted = tuple(placed.get(place, "") for place in range(len(body.kinds)))
    return fitted if DATE not in body.kinds or _names_dates(fitted, body) else None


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
    tokens = tuple(word.strip('"') for word in re.findall(rf'"[^"]*"|{WORD}', line))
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
    padded = any("  " in each or "\t" in each for each in [line, *body.lines[:50]])
    if padded and len(spans := column_spans(body.lines)) == width:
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
    lone = len(body.numeric) == 1 and kind(shape(over[0])) == DATE
    if any(kind(shape(cell)) == DATE for cell in cells) and (lone or not timed):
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
