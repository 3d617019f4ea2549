"""From cells to numbers: decimal marks, thousands, flags, trace and words for no value."""

import re
from collections import Counter

import numpy as np

from ingest.axis import Floats, Ints
from ingest.cells import CLOCK, DATE, FLAGGED, GAP, GROUPING, NUMBER, TEXT, Column, numeral
from ingest.options import Log, ReadOptions, choices
from ingest.table import Ambiguity
from ingest.vocabulary import TRACE, UNIT, plain

_EITHER = "either"
_TO_PYTHON = {
    "point": str.maketrans("dD", "ee", "," + GROUPING),
    "comma": str.maketrans("dD,", "ee.", "." + GROUPING),
}


def read_numbers(
    columns: list[Column], lines: Ints, separator: str, options: ReadOptions, log: Log
) -> list[Floats]:
    """A cell that shows its own decimal mark is read by it. One like 1,234 follows the rest."""
    evidence = [_marks(column) for column in columns]
    overall = sum(evidence, Counter())
    result, used = [], Counter[str]()
    for column, own in zip(columns, evidence, strict=True):
        shown = [mark for mark in _TO_PYTHON if own[mark]] or [m for m in _TO_PYTHON if overall[m]]
        mark = options.decimal or (shown[0] if len(shown) == 1 else None)
        if mark is None and own[_EITHER]:
            mark = _settle(column, separator, mixed=bool(shown))
        if own["point"] and own["comma"]:
            log.note(
                f"{column.label} has both decimal points and commas. Each was read as written."
            )
        used[mark or "point"] += own.total()
        result.append(_read(column, mark or "point", lines, options, log))
    mark = "comma" if used["comma"] > used["point"] else "point"
    log.decide("decimal", mark, None if mark == "comma" else "")
    return result


def _mark(number: str) -> str | None:
    """The decimal mark that a number's shape shows, if it has a point or a comma."""
    signs = re.findall(r"[.,]", number)
    if not signs:
        return None
    if re.fullmatch(r"[-+]?9{1,3}[.,]999", number):
        return _EITHER
    grouped = len(signs) > 1 and signs[0] == signs[-1]
    return "point" if (signs[-1] == ".") != grouped else "comma"


def _marks(column: Column) -> Counter[str]:
    tally: Counter[str] = Counter()
    for shape, places in column.shapes(NUMBER + FLAGGED):
        found = numeral(shape)
        assert found is not None
        if (mark := _mark(found["number"])) is None:
            continue
        at = shape.index("9")
        if mark == _EITHER and any(cell[at] == "0" for cell in column.distinct[places]):
            mark = "point" if "." in found["number"] else "comma"
        if mark == _EITHER and "-999.000" in column.distinct[places]:
            mark = "point"
        tally[mark] += len(places)
    return tally


def _settle(column: Column, separator: str, mixed: bool) -> str:
    """The mark of a column whose every point or comma has three digits after it."""
    shapes = dict(column.shapes(NUMBER + FLAGGED))
    unsure = next(shape for shape in shapes if re.search(r"[.,]999(?!9)", shape))
    # Thousands show as whole hundreds beside them: 987 and 1,234.
    hundreds = "999" in shapes and not any(re.match(r"-?999[.,]", shape) for shape in shapes)
    if "." in unsure and (
        separator == "comma" or not (mixed or hundreds or separator == "semicolon")
    ):
        return "point"
    if "," in unsure and not mixed:
        if separator == "comma" and hundreds:
            return "point"
        if separator == "semicolon" and not hundreds:
            return "comma"
    raise Ambiguity(
        f"'{column.distinct[shapes[unsure][0]]}' in {column.label} is ambiguous: it has either "
        "three decimals or a thousands separator. Which decimal mark does the file use?",
        "decimal",
        choices("decimal"),
    )


def _read(column: Column, mark: str, lines: Ints, options: ReadOptions, log: Log) -> Floats:
    values = np.full(len(column.distinct), np.nan)
    flagged, limits = [], []
    for shape, places in column.shapes(NUMBER + FLAGGED):
        found, cells = numeral(shape), column.distinct[places]
        assert found is not None
        own = _mark(found["number"])
        own = mark if own in (None, _EITHER) else str(own)
        if re.fullmatch(r"-?9*\.?9+([eE][-+]?9+)?", shape) and own == "point":
            values[places] = cells.astype(float)
            continue
        start, end = found.span("number")
        values[places] = [float(cell[start:end].translate(_TO_PYTHON[own])) for cell in cells]
        before, after = (found["before"] or "").strip(), found["after"].strip()
        if after == "-" or (before + after == "()" and _negative(column, cells[0], options, log)):
            values[places] *= -1
        elif before[:1] in tuple("<>≤≥"):
            limits += list(places)
        elif before or after:
            flagged += list(places)

    worded = [place for _, places in column.shapes(TEXT + GAP + DATE + CLOCK) for place in places]
    trace = [place for place in worded if plain(column.distinct[place]) in TRACE]
    values[trace] = 0
    unread = [place for place in worded if np.isnan(values[place])]
    for chosen, fate in (
        (flagged, "kept without the flag"),
        (limits, "read as the limit itself"),
        (trace, "read as a trace, 0"),
        (unread, "read as missing"),
    ):
        if chosen:
            count = int(column.counts[chosen].sum())
            shown = ", ".join(f"'{cell[:20]}'" for cell in column.distinct[sorted(chosen)[:3]])
            line = lines[np.isin(column.codes, chosen).argmax()]
            cells_word = "1 cell" if count == 1 else f"{count:,} cells"
            log.note(f"{column.label}: {cells_word} ({shown}; first on line {line}) {fate}.")
    values[np.isinf(values)] = np.nan
    return values[column.codes]


def _negative(column: Column, cell: str, options: ReadOptions, log: Log) -> bool:
    if options.brackets is None:
        raise Ambiguity(
            f"Is '{cell}' in {column.label} a negative value, or one flagged as estimated?",
            "brackets",
            choices("brackets"),
        )
    log.decide("brackets", options.brackets)
    return options.brackets == "negative"


def unit_in_cells(column: Column) -> str:
    """The unit that is typed after every number, if any."""
    found = {numeral(shape): places for shape, places in column.shapes(FLAGGED)}
    units = {column.distinct[at[0]][f.start("after") :].strip() for f, at in found.items() if f}
    typed = len(units) == 1 and column.kinds[FLAGGED] > column.kinds[NUMBER]
    return unit if typed and UNIT.fullmatch(unit := units.pop()) else ""
