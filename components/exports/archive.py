"""Download all: a result's figures and tables as a zip, with an index."""

import base64
import io
import zipfile
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from components.blocks import Block, FigureBlock
from components.exports.bundle import caption, left_out, named, numbers_as, unfold
from components.exports.drafts import Draft, Picture, sketch
from components.exports.numbers import to_csv
from components.exports.pdf.typesetting import figure_pdf
from components.exports.table_files import WRITERS
from components.results import blocks_of
from studies.analysis import Progress, load
from studies.failures import StudyError, explain
from studies.workspace.storage import Store

_DOUBLE_COLUMN_MM, _POINTS = 180, 8
_PICTURES = {
    "pdf": lambda one: figure_pdf(one["svg"], one["width"], one["height"]),
    "svg": lambda one: one["svg"].encode(),
    "png": lambda one: base64.b64decode(one["png"]),
}


@dataclass(frozen=True)
class _Entry:
    """`numbers` are its finished files, by suffix. `drawn` are the suffixes still to come."""

    name: str
    title: str
    caption: str
    numbers: Mapping[str, bytes]
    drawn: Sequence[str]


def draft_archive(
    analysis_id: str,
    figures: Collection[str],
    tables: Collection[str],
    whole: bool,
    edits: Mapping[str, Any],
    store: Store,
    progress: Progress,
) -> Draft:
    progress(0, "Gathering the figures and tables")
    return archive(blocks_of(load(store, analysis_id)), figures, tables, whole, edits)


def archive(
    blocks: Sequence[Block],
    figures: Collection[str],
    tables: Collection[str],
    whole: bool,
    edits: Mapping[str, Any],
) -> Draft:
    """`figures` and `tables` are the suffixes wanted of each. `edits` go by a figure's title."""
    pictures = [one for one in _PICTURES if one in figures]
    of_figures, of_tables = ["csv"] * ("csv" in figures), [one for one in WRITERS if one in tables]
    if not (pictures or of_figures or of_tables):
        raise StudyError("Tick at least one format.")
    placed, entries, sketches = list(unfold(blocks, whole)), [], []
    for name, block in named(placed):
        is_figure = isinstance(block, FigureBlock)
        numbers = numbers_as(block, of_figures if is_figure else of_tables)
        entries.append(_Entry(name, block.title, caption(block), numbers, pictures * is_figure))
        if isinstance(block, FigureBlock) and pictures:
            own = edits.get(block.title)
            made = sketch(block.figure, own, _DOUBLE_COLUMN_MM, _POINTS, "png" in pictures)
            sketches.append(made | {"ownSize": True})
    return Draft(sketches, partial(_zipped, entries, left_out(placed)))


def _zipped(
    entries: Sequence[_Entry], missing: list[str], pictures: Sequence[Picture], progress: Progress
) -> bytes:
    buffer, rows, remaining = io.BytesIO(), [], iter(pictures)
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for position, entry in enumerate(entries):
            progress(position / len(entries), f"Writing {position + 1} of {len(entries)}")
            files, problems = _drawn(entry.drawn, next(remaining)) if entry.drawn else ({}, [])
            files |= entry.numbers
            for suffix, content in files.items():
                packed.writestr(f"{entry.name}.{suffix}", content)
            if files or problems:
                formats = " ".join(files)
                rows.append((entry.name, formats, entry.title, entry.caption, " ".join(problems)))
        rows = [*sorted(rows), *(("", "", "", "", problem) for problem in missing)]
        index = pd.DataFrame(rows, columns=["File", "Formats", "Title", "Caption", "Left out"])
        packed.writestr("index.csv", to_csv(index))
    return buffer.getvalue()


def _drawn(suffixes: Sequence[str], picture: Picture) -> tuple[dict[str, bytes], list[str]]:
    if "problem" in picture:
        return {}, [str(picture["problem"])]
    files, problems = {}, []
    for suffix in suffixes:
        try:
            files[suffix] = _PICTURES[suffix](picture)
        except Exception as error:
            problems.append(f"The {suffix.upper()}: {explain(error)}")
    return files, problems
