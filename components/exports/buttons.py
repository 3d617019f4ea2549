"""The download buttons of a figure, a table and a whole result."""

import json
from functools import partial
from typing import Any

from dash import html

from components.blocks import FigureBlock, TableBlock
from components.drawing.addresses import Address, find
from components.drawing.icons import icon
from components.escape import file_name
from components.exports import edits
from components.exports.archive import draft_archive
from components.exports.downloads import download_url, downloadable, export_button, ordering
from components.exports.errands import make_file
from components.exports.numbers import numbers_of
from components.exports.pdf.typesetting import figure_pdf
from components.exports.table_files import WRITERS
from components.shell.session import current_workspace
from studies.analysis import Analysis

_TABLE_FORMATS = {"csv": "CSV", "xlsx": "Excel", "tex": "LaTeX"}


def figure_buttons(block: FigureBlock, address: Address) -> list[Any]:
    """They belong in the card that holds the figure, whose heading is its title."""
    title = block.title
    shared = {"data-name": file_name(address["subject"], title), "data-url": download_url()}
    pictures = [
        export_button(kind, f"Download {title} as {kind}", shared | {"data-export": kind.lower()})
        for kind in ("SVG", "PNG", "PDF")
    ]
    label = f"Journal size and labels of {title}"
    which = json.dumps({"owner": edits.owner_of(address), "title": title})
    dialog = {"data-export": "journal", "data-figure": which}
    journal = export_button("Journal…", label, shared | dialog)
    return [icon("download", 15), *pictures, _numbers_button(title, address, "csv"), journal]


def table_buttons(block: TableBlock, address: Address) -> list[Any]:
    return [icon("download", 15), *(_numbers_button(block.title, address, one) for one in WRITERS)]


def download_all(analysis: Analysis) -> Any:
    order = ordering(_all_files, f"{file_name(analysis.title)}.zip", analysis_id=analysis.id)
    return export_button("Download all", "Download all", order | {"data-export": "all"})


def _numbers_button(title: str, address: Address, suffix: str) -> html.Button:
    name, kind = f"{file_name(address['subject'], title)}.{suffix}", _TABLE_FORMATS[suffix]
    order = ordering(_table_file, name, address=address, suffix=suffix)
    return export_button(kind, f"Download {title} as {kind}", order)


@downloadable
def _table_file(address: Address, suffix: str) -> bytes:
    block = find(address)
    return WRITERS[suffix](numbers_of(block), block.title)


@downloadable
def _figure_pdf(svg: str, width: float, height: float) -> bytes:
    return figure_pdf(svg, width, height)


@downloadable
def _journal_edits(owner: str, title: str, changed: Any = None) -> dict[str, Any]:
    if changed is not None:
        edits.keep(current_workspace(), owner, title, changed)
    return {"edits": edits.kept(current_workspace(), owner).get(title, {})}


@downloadable
def _all_files(
    analysis_id: str, figures: list[str], tables: list[str], whole: bool
) -> bytes | dict[str, Any]:
    kept = edits.kept(current_workspace(), analysis_id)
    work = partial(draft_archive, analysis_id, figures, tables, whole, kept)
    # The short form takes seconds, and should not wait behind other people's fits.
    return make_file(work, queued=whole)
