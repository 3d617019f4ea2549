"""The report as a PDF on A4, set by report.typ around the figures that a browser draws."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from components.exports.drafts import Draft, Picture, sketch
from components.exports.pdf.typesetting import FONT, picture, typeset
from components.exports.report.content import Chapter, Part, content
from studies.analysis import Progress
from studies.failures import StudyError

_WIDTH_MM, _GUTTER_MM, _FIGURE_POINTS = 174, 4, 6.5
# About how many letters a line of a table holds, and how many a cell's margins take.
_LINE_LETTERS, _CELL_MARGIN = 128, 3
_SHORT_CELL = 12
# A narrower column would set a sentence one word to a line.
_PROSE = 24


def draft_pdf(title: str, chapters: Sequence[Chapter]) -> Draft:
    report = content(title, chapters)
    sketches = [
        sketch(part.pop("figure"), part.pop("edits"), _width(part["across"]), _FIGURE_POINTS)
        for part in report["parts"]
        if part["kind"] == "figure"
    ]
    return Draft(sketches, partial(_finished, report))


def _width(across: int) -> float:
    return (_WIDTH_MM + _GUTTER_MM) / across - _GUTTER_MM


def _finished(report: dict[str, Any], pictures: Sequence[Picture], progress: Progress) -> bytes:
    progress(0, "Setting the pages")
    parts: list[Part] = []
    remaining = iter(pictures)
    for part in report["parts"]:
        if part["kind"] == "table":
            parts += _fitted(part)
        elif part["kind"] != "figure":
            parts.append(part)
        else:
            figure = {"lead": part["lead"], "text": part["text"], **_drawn(next(remaining))}
            across, last = part["across"], parts[-1]
            if last.get("across") == across and len(last["figures"]) < across:
                last["figures"].append(figure)
            else:
                parts.append({"kind": "figures", "across": across, "figures": [figure]})
    page = {"parts": parts, "font": FONT, "width": _WIDTH_MM, "gutter": _GUTTER_MM}
    source = Path(__file__).with_name("report.typ").read_text(encoding="utf-8")
    return typeset(source, report | page, "Download the report as HTML")


def _drawn(sent: Picture) -> dict[str, Any]:
    try:
        return picture(sent["svg"])
    except (StudyError, KeyError):
        return {"problem": "This figure could not be set. The report as HTML has it."}


def _fitted(table: Part) -> Iterator[Part]:
    """The table with widths that break no word; if it is too wide, in pieces that repeat its first
    column. typst would give every column of long text the same share."""
    columns = list(zip(table["names"], *table["rows"], strict=True))
    least, most = np.zeros((2, len(columns)))
    for i, (name, *cells) in enumerate(columns):
        whole = table["numeric"][i] or max(map(len, ["", *cells])) <= _SHORT_CELL
        unbroken = cells if whole else " ".join(cells).split()
        least[i] = min(max(map(len, [*name.split(), *unbroken, ""])), 40) + _CELL_MARGIN
        most[i] = max(map(len, [name, *cells])) + _CELL_MARGIN
        least[i] = max(least[i], min(most[i], _PROSE) * (not whole))
    pieces = [[0]] if columns else []
    for i in range(1, len(columns)):
        if least[[*pieces[-1], i]].sum() > _LINE_LETTERS:
            pieces.append([0])
        pieces[-1].append(i)
    for number, piece in enumerate(pieces):
        wanted = (most - least)[piece]
        share = min((_LINE_LETTERS - least[piece].sum()) / max(wanted.sum(), 1), 1)
        yield table | {
            **({"lead": "", "text": "Continued."} if number else {}),
            "widths": (least[piece] + share * wanted).tolist(),
            "names": [table["names"][i] for i in piece],
            "numeric": [table["numeric"][i] for i in piece],
            "rows": [[row[i] for i in piece] for row in table["rows"]],
        }
