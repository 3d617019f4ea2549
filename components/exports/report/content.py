"""What a report says, as plain data, which its HTML and its PDF both set."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from components import blocks
from components.drawing.tables import is_numeric, written
from components.exports.bundle import Placed, caption
from components.exports.numbers import with_index
from components.exports.report.mathml import mathml
from components.exports.report.thinning import thinned
from studies.analyses.fit.saved import did_not_converge
from studies.analysis import Analysis
from studies.failures import explain
from studies.provenance.commands import commands
from studies.provenance.methods import methods
from studies.provenance.origins import files_read, series_used, software
from studies.provenance.references import Reference, how_to_cite, sources, sources_sentence

DEFAULT_TITLE = "Volatility report"
MOST_ROWS = 200
Part = dict[str, Any]


@dataclass(frozen=True)
class Chapter:
    """`edits` are those made under Journal, by the figure's title."""

    analysis: Analysis
    placed: Sequence[Placed]
    edits: Mapping[str, Any] = field(default_factory=dict)


def content(title: str, chapters: Sequence[Chapter]) -> dict[str, Any]:
    """`parts` is the whole report in order. Each has a `kind`, and all its text is plain."""
    results: list[Part] = []
    described = [_heading(1, "Methods", new_page=True)]
    cited: set[Reference] = set()
    for number, chapter in enumerate(chapters, start=1):
        name = f"Result {number}. {chapter.analysis.title}"
        mark = " (did not converge)" * did_not_converge(chapter.analysis)
        parts = list(_parts(number, chapter))
        results += [_heading(1, name + mark), *parts]
        paragraph = methods(chapter.analysis)
        own = sources(paragraph, " ".join(map(_names_in, parts)))
        described.append(_text("plain", f"{paragraph} {sources_sentence(own)}", f"{name}{mark}."))
        cited.update(own)
    analyses = [chapter.analysis for chapter in chapters]
    listed = [_text("reference", one) for one in sorted(map(str, cited))]
    return {
        "title": title.strip() or DEFAULT_TITLE,
        "date": date.today().isoformat(),
        "parts": [
            *results,
            *described,
            *_data(analyses),
            *_software(analyses),
            *[_heading(1, "References"), *listed] * bool(listed),
        ],
    }


def _data(analyses: Sequence[Analysis]) -> Iterator[Part]:
    yield _heading(1, "Data")
    about = "Each whole record, of which a result may use a part."
    yield _table("The series.", about, series_used(analyses), most_rows=None)
    for file in files_read(analyses):
        read = [f"Read as: {file.summary}."] * bool(file.summary)
        words = " ".join([*read, *file.notes, f"SHA-256 {file.sha256}"])
        yield _text("quiet", words, f"{file.filename}.")


def _software(analyses: Sequence[Analysis]) -> Iterator[Part]:
    yield _heading(1, "Software")
    yield _text("plain", software())
    yield _text("plain", how_to_cite(), "How to cite hydrovol.")
    for number, analysis in enumerate(analyses, start=1):
        for position, command in enumerate(commands(analysis)):
            lead = f"To reproduce result {number}." * (not position)
            yield {"kind": "command", "lead": lead, "text": command.where, "line": command.line}


def _parts(number: int, chapter: Chapter) -> Iterator[Part]:
    above: tuple[str, ...] = ()
    counts = {"Figure": 0, "Table": 0}

    def lead(kind: str, title: str) -> str:
        counts[kind] += 1
        return f"{kind} {number}.{counts[kind]}. {title}."

    for one in chapter.placed:
        for depth, text in enumerate(one.headings):
            if one.headings[: depth + 1] != above[: depth + 1]:
                yield _heading(min(2 + depth, 5), text)
        above, block = one.headings, one.block
        try:
            if isinstance(block, blocks.FigureBlock):
                edits = chapter.edits.get(block.title, {})
                yield _figure(lead("Figure", block.title), block, one.across, edits)
            elif not isinstance(block, blocks.TableBlock):
                yield from _words(block)
            elif not block.folded:
                frame = with_index(block.frame)
                yield _table(lead("Table", block.title), caption(block), frame, MOST_ROWS)
        except Exception as error:
            yield _text("warning", f"A part is left out here. {explain(error)}")


def _words(block: blocks.Block) -> list[Part]:
    match block:
        case blocks.Sentences():
            return [_text("answer", " ".join(block.sentences))]
        case blocks.Verdict():
            return [_text("quiet" if block.level == "sound" else "warning", block.line)]
        case blocks.Warnings():
            return [_text("warning", str(message), "Warning.") for message in block.messages]
        case blocks.Note():
            return [_text("quiet", block.text)]
        case blocks.Equations():
            said = {"kind": "equations", "lead": f"{block.title}.", "text": block.help}
            return [said | {"lines": [mathml(line) for line in block.lines]}]
    return []


def _heading(level: int, text: str, new_page: bool = False) -> Part:
    return {"kind": "heading", "level": level, "text": text, "new_page": new_page}


def _text(kind: str, text: str, lead: str = "") -> Part:
    return {"kind": kind, "lead": lead, "text": text.strip()}


def _figure(lead: str, block: blocks.FigureBlock, across: int, edits: Any) -> Part:
    figure, changed = thinned(block.figure)
    note = " Points that would overlap at this size are left out; the extremes are kept." * changed
    said = _text("figure", caption(block) + note, lead)
    return said | {"figure": figure, "across": across, "edits": edits}


def _table(lead: str, about: str, frame: pd.DataFrame, most_rows: int | None) -> Part:
    names = [str(name) for name in frame.columns]
    rows = [
        list(map(written, row, names)) for row in frame.iloc[:most_rows].itertuples(False, None)
    ]
    if len(rows) < len(frame):
        about += f" The first {len(rows)} of {len(frame):,} rows; its download has them all."
    numeric = [is_numeric(frame.iloc[:, position]) for position in range(len(names))]
    return _text("table", about, lead) | {"names": names, "numeric": numeric, "rows": rows}


def _names_in(part: Part) -> str:
    """The text in which a test may be named."""
    cells = (cell for row in part.get("rows", ()) for cell in row)
    return " ".join([part.get("lead", ""), part["text"], *part.get("names", ()), *cells])
