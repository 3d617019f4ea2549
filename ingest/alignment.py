"""Columns parted by spaces, where only its place on the line tells which one a value is in."""

import re
from bisect import bisect_right

from ingest.cells import NUMBER, Row, kind, shape
from ingest.separators import TOKEN
from ingest.spellings import Span


def column_spans(lines: list[str]) -> list[Span]:
    """The stretches of the line that hold text in some row."""
    forms = {shape(line.expandtabs()) for line in lines}
    spans: list[Span] = []
    for start, end in sorted({token.span() for form in forms for token in TOKEN.finditer(form)}):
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
    rows = []
    for line in lines:
        cells = [""] * len(spans)
        for token in TOKEN.finditer(line.expandtabs()):
            place = bisect_right(starts, token.start()) - 1
            if cells[place] and kind(shape(token[0])) == NUMBER == kind(shape(cells[place])):
                return None
            cells[place] = f"{cells[place]} {token[0]}".strip(' "')
        rows.append(tuple(cells))
    return rows


def names_over(line: str, spans: list[Span]) -> Row:
    """Each word of a heading, given to the column that it stands over or nearest to."""
    cells = [""] * len(spans)
    for word in re.finditer(r"\S+(?: [(\[][^)\]]*[)\]])?", line.expandtabs()):
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        place = overlaps.index(max(overlaps))
        # A word far from every column heads one that is empty.
        if overlaps[place] > -3 or line[: word.start()].endswith(f"{cells[place]} "):
            cells[place] = f"{cells[place]} {word[0]}".strip()
    return tuple(cells)
