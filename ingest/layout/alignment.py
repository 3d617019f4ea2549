"""Columns parted by spaces, where only its place on the line tells which one a value is in."""

import re
from bisect import bisect_right

from ingest.cells import NUMBER, TEXT, Row, kind, shape, signatures
from ingest.dates.spellings import Span
from ingest.layout.separators import token_spans

# A unit in brackets, or a name with any such unit after it.
WORD = r"[(\[][^()\[\]]*[)\]](?!\S)|\S+(?: [(\[][^)\]]*[)\]])?"


def column_spans(lines: list[str]) -> list[Span]:
    """The stretches of the line that hold text in some row."""
    forms = {shape(line.expandtabs()) for line in lines}
    spans: list[Span] = []
    for start, end in sorted({span for form in forms for span in token_spans(form)}):
        if spans and start < spans[-1][1]:
            spans[-1] = (spans[-1][0], max(end, spans[-1][1]))
        else:
            spans.append((start, end))
    return spans


def realign(lines: list[str]) -> list[Row] | None:
    """Rows with their blanks in place, or None where the lines are not aligned."""
    if len({line.count(" ") for line in lines}) == 1 and not any("\t" in line for line in lines):
        return [tuple(cell.strip('"') for cell in line.split(" ")) for line in lines]
    spans = column_spans(lines)
    starts = [start for start, _ in spans]
    cuts: dict[str, list[Span] | None] = {}
    rows = []
    for line in map(str.expandtabs, lines):
        if (form := shape(line)) not in cuts:
            cuts[form] = _cuts(form, starts)
        if (cut := cuts[form]) is None:
            return None
        rows.append(tuple([line[start:end].strip('"') for start, end in cut]))
    return rows


def without_flags(rows: list[Row]) -> list[Row] | None:
    """The rows without the letters after some numbers, if that leaves them all as long."""
    kept = [
        tuple(
            cell
            for cell, before in zip(row, TEXT + form, strict=False)
            if before != NUMBER or len(cell) > 3 or re.search(r"\d", cell)
        )
        for row, form in zip(rows, signatures(rows), strict=True)
    ]
    return kept if len(set(map(len, kept))) == 1 else None


def _cuts(form: str, starts: list[int]) -> list[Span] | None:
    """Each column's stretch of a line, or None if two values fall in one column."""
    cuts = [(0, 0)] * len(starts)
    for start, end in token_spans(form):
        place = bisect_right(starts, start) - 1
        first, last = cuts[place]
        if last and TEXT not in (kind(form[start:end]), kind(form[first:last])):
            return None
        cuts[place] = (first if last else start, end)
    return cuts


def names_over(line: str, spans: list[Span]) -> Row:
    """Each word of a heading, given to the column that it stands over or nearest to."""
    cells = [""] * len(spans)
    for word in re.finditer(WORD, line.expandtabs()):
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        place = overlaps.index(max(overlaps))
        # A word far from every column heads one that is empty.
        if overlaps[place] > -3 or line[: word.start()].endswith(f"{cells[place]} "):
            cells[place] = f"{cells[place]} {word[0]}".strip()
    return tuple(cells)
