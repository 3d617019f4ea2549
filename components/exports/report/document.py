"""Blocks written into report.html."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from components.blocks import Block, Equations, FigureBlock, TableBlock, Warnings
from components.drawing.tables import is_numeric, written
from components.exports.bundle import Placed
from components.exports.numbers import with_index
from components.exports.report.mathml import mathml
from components.exports.report.thinning import thinned
from studies.analysis import Analysis
from studies.failures import explain
from studies.provenance.commands import commands
from studies.provenance.methods import methods
from studies.provenance.origins import files_read, series_used, software

DEFAULT_TITLE = "Volatility report"
MOST_ROWS = 200
_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Chapter:
    analysis: Analysis
    placed: Sequence[Placed]


def write_report(title: str, chapters: Sequence[Chapter]) -> bytes:
    analyses = [chapter.analysis for chapter in chapters]
    has_figures = any(isinstance(p.block, FigureBlock) for one in chapters for p in one.placed)
    scripts = [get_plotlyjs(), _read("report.js")] if has_figures else []
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    page = environment.from_string(_read("report.html")).render(
        title=title.strip() or DEFAULT_TITLE,
        date=date.today().isoformat(),
        files=files_read(analyses),
        series=_table(series_used(analyses), most_rows=None),
        chapters=[_chapter(one) for one in chapters],
        software=software(),
        style=Markup(_read("report.css")),
        scripts=[Markup(script) for script in scripts],
        # The browser runs these scripts and no other, and fetches nothing.
        allowed=" ".join(f"'sha256-{_checksum(script)}'" for script in scripts) or "'none'",
    )
    return page.encode(errors="replace")


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


def _checksum(script: str) -> str:
    # A browser sees every line ending as a line feed.
    return base64.b64encode(hashlib.sha256(script.replace("\r\n", "\n").encode()).digest()).decode()


def _chapter(chapter: Chapter) -> dict[str, Any]:
    return {
        "title": chapter.analysis.title,
        "methods": methods(chapter.analysis),
        "commands": commands(chapter.analysis),
        "parts": list(_parts(chapter.placed)),
    }


def _parts(placed: Sequence[Placed]) -> Iterator[dict[str, Any]]:
    above: tuple[str, ...] = ()
    for one in placed:
        for depth, text in enumerate(one.headings):
            if one.headings[: depth + 1] != above[: depth + 1]:
                yield {"kind": "Heading", "level": min(3 + depth, 6), "text": text}
        above = one.headings
        block = one.block
        if isinstance(block, TableBlock) and block.folded:
            continue
        try:
            prepared = _prepared(block)
        except Exception as error:
            block, prepared = Warnings([f"A part is left out here. {explain(error)}"]), {}
        kind = "Warnings" if isinstance(block, Warnings) else type(block).__name__
        yield {"kind": kind, "block": block, **prepared}


def _prepared(block: Block) -> dict[str, Any]:
    match block:
        case Equations():
            return {"lines": [mathml(line) for line in block.lines]}
        case TableBlock():
            return {"table": _table(with_index(block.frame), MOST_ROWS)}
        case FigureBlock():
            figure, changed = thinned(block.figure)
            # Within a script, "<" is all that could end it.
            return {"json": Markup(figure.to_json().replace("<", "\\u003c")), "thinned": changed}
    return {}


def _table(frame: pd.DataFrame, most_rows: int | None) -> dict[str, Any]:
    names = [str(name) for name in frame.columns]
    rows = frame.iloc[:most_rows].itertuples(index=False, name=None)
    return {
        "names": names,
        "numeric": [is_numeric(frame.iloc[:, position]) for position in range(len(names))],
        "rows": [list(map(written, row, names)) for row in rows],
        "length": len(frame),
    }
