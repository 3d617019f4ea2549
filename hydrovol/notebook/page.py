"""What a result's page shows, read off the page's own blocks."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import pandas as pd
import plotly.io as pio

from ingest.table import distinct
from models.model_names import describe
from models.registry import info_of
from studies.analysis import Analysis

# The theme makes itself plotly's default on import, which would restyle the caller's own figures.
_theirs = pio.templates.default
from components.blocks import Block, Note, Sentences, TableBlock, Tabs, Warnings  # noqa: E402
from components.exports.bundle import Placed, unfold  # noqa: E402
from components.figures import theme  # noqa: E402, F401
from components.results import blocks_of  # noqa: E402

pio.templates.default = _theirs


@dataclass
class Opening:
    """All the words that stand outside the page's tabs."""

    sentences: list[str] = field(default_factory=list)
    warnings: list[object] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@contextmanager
def in_our_theme() -> Iterator[None]:
    theirs, pio.templates.default = pio.templates.default, "hydrovol"
    try:
        yield
    finally:
        pio.templates.default = theirs


def opening_of(analysis: Analysis) -> Opening:
    found = Opening()
    for block in _outside_tabs(blocks_of(analysis)):
        if isinstance(block, Sentences):
            found.sentences += filter(None, block.sentences)
        elif isinstance(block, Warnings):
            found.warnings += block.messages
        elif isinstance(block, Note):
            found.notes.append(block.text)
    if analysis.kind == "fit":
        spec = analysis.result().spec
        found.notes.insert(0, f"The model is {describe(spec)}")
        if info_of(spec).penalised:
            found.notes.append("Its penalised coefficients mean little one by one.")
    return found


def everything_of(analysis: Analysis) -> Iterator[Placed]:
    """Each section is built as it is reached."""
    return unfold(blocks_of(analysis))


def tables_of(analysis: Analysis) -> dict[str, pd.DataFrame]:
    with in_our_theme():
        found = [one.block for one in everything_of(analysis) if isinstance(one.block, TableBlock)]
    titles = distinct([one.title for one in found])
    return {title: one.frame for title, one in zip(titles, found, strict=True)}


def _outside_tabs(blocks: Sequence[Block]) -> Iterator[Block]:
    """A drop-down list chooses among series, each of which has words of its own."""
    for block in blocks:
        if isinstance(block, Tabs) and block.label:
            for section in block.sections:
                yield from _outside_tabs(section.build())
        else:
            yield block
