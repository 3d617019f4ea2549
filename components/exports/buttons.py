"""The download buttons of a figure, a table and a whole result."""

from typing import Any

import dash
from dash import html

from components.blocks import FigureBlock, TableBlock
from components.drawing.addresses import Address, find
from components.drawing.icons import icon
from components.escape import file_name
from components.exports.bundle import bundle
from components.exports.downloads import downloadable, export_button, ordering
from components.exports.numbers import numbers_of
from components.exports.table_files import WRITERS
from components.results import blocks_of
from components.shell.session import current_workspace
from studies.analysis import Analysis

_TABLE_FORMATS = {"csv": "CSV", "xlsx": "Excel", "tex": "LaTeX"}


def figure_buttons(block: FigureBlock, address: Address) -> list[Any]:
    """They belong in the card that holds the figure, whose heading is its title."""
    title = block.title
    shared = {"data-name": file_name(address["subject"], title), "data-pictures": _vendor()}
    pictures = [
        export_button(kind, f"Download {title} as {kind}", shared | {"data-export": kind.lower()})
        for kind in ("SVG", "PNG", "PDF")
    ]
    label = f"Journal size and labels of {title}"
    journal = export_button("Journal…", label, shared | {"data-export": "journal"})
    return [icon("download", 15), *pictures, _numbers_button(title, address, "csv"), journal]


def table_buttons(block: TableBlock, address: Address) -> list[Any]:
    return [icon("download", 15), *(_numbers_button(block.title, address, one) for one in WRITERS)]


def download_all(analysis: Analysis) -> Any:
    order = ordering(_all_files, f"{file_name(analysis.title)}.zip", analysis_id=analysis.id)
    return export_button("Download all", "Download all", order | {"data-pictures": _vendor()})


def _vendor() -> str:
    return dash.get_asset_url("vendor/")


def _numbers_button(title: str, address: Address, suffix: str) -> html.Button:
    name, kind = f"{file_name(address['subject'], title)}.{suffix}", _TABLE_FORMATS[suffix]
    order = ordering(_table_file, name, address=address, suffix=suffix)
    return export_button(kind, f"Download {title} as {kind}", order)


@downloadable
def _table_file(address: Address, suffix: str) -> bytes:
    block = find(address)
    return WRITERS[suffix](numbers_of(block), block.title)


@downloadable
def _all_files(analysis_id: str) -> bytes:
    return bundle(blocks_of(current_workspace().analysis(analysis_id)))
