"""Blocks: a result as plain data, for a page, a report or a folder of files to draw.

All text is plain, and is escaped by whatever draws it, except within a figure and in equations.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd
import plotly.graph_objects as go


@dataclass(frozen=True)
class Sentences:
    """Findings in words. Where the first `answer` are the answer, a page folds the rest."""

    sentences: Sequence[str]
    answer: int | None = None


@dataclass(frozen=True)
class Verdict:
    """Whether to trust the fit behind a result. `level` is "sound", "caution" or "unsound"."""

    level: str
    line: str


@dataclass(frozen=True)
class Warnings:
    """Draws nothing when empty. Each item is shown as `str(item)`."""

    messages: Sequence[object]


@dataclass(frozen=True)
class Note:
    """A quiet paragraph, such as why a test was left out."""

    text: str


@dataclass(frozen=True)
class Equations:
    """One LaTeX formula for each line, without dollars. Put users' text through `latex.tex`."""

    title: str
    lines: Sequence[str]
    help: str = ""


@dataclass(frozen=True, eq=False)
class FigureBlock:
    """Its CSV is read from the traces, unless `numbers` is given. `id` names the dcc.Graph."""

    title: str
    figure: go.Figure
    help: str = ""
    numbers: pd.DataFrame | None = None
    id: str | None = None


@dataclass(frozen=True, eq=False)
class TableBlock:
    """Holds numbers as numbers. The index is shown unless it is an unnamed range.

    A long table, or one with an `id`, is a sortable grid whose row ids are positions in `frame`.
    A `folded` one shows only its title and help, and is there to be downloaded.
    """

    title: str
    frame: pd.DataFrame
    help: str = ""
    id: str | None = None
    folded: bool = False


@dataclass(frozen=True)
class Row:
    """Blocks side by side, where the screen is wide enough."""

    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Section:
    """Blocks that are built only when they are asked for.

    The `main` ones, and the first of any Tabs, make the short form of a result.
    """

    title: str
    build: Callable[[], Sequence["Block"]]
    main: bool = False


@dataclass(frozen=True)
class Tabs:
    """One section at a time, at first the first. With a `label`, it is a drop-down list."""

    sections: Sequence[Section]
    label: str = ""


@dataclass(frozen=True)
class Controls:
    """Dash components within a result, such as a button. Only a page draws them."""

    build: Callable[[], Any]


Block: TypeAlias = (
    Sentences
    | Verdict
    | Warnings
    | Note
    | Equations
    | FigureBlock
    | TableBlock
    | Row
    | Tabs
    | Controls
)


def one_of(sections: Sequence[Section], label: str) -> list[Block]:
    """A drop-down list of the sections; or, of a lone section, its blocks."""
    if len(sections) == 1:
        return list(sections[0].build())
    return [Tabs(sections, label)] if sections else []
