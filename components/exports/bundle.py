"""A result with its sections built: in reading order, and as named files."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from components.blocks import Block, Controls, FigureBlock, Note, Row, TableBlock, Tabs, Warnings
from components.escape import file_name
from components.exports.numbers import numbers_of
from components.exports.table_files import WRITERS
from studies.failures import explain

# Nobody typesets or browses more, and writing them would take most of the time.
MOST_CELLS_BEYOND_CSV = 50_000


@dataclass(frozen=True)
class Placed:
    """A block, under the titles of the sections that hold it. `across` figures share its line."""

    headings: tuple[str, ...]
    block: Block
    across: int = 1


class Unbuilt(Warnings):
    """Stands for a section that failed, and says why."""


def unfold(
    blocks: Sequence[Block], whole: bool = True, headings: tuple[str, ...] = ()
) -> Iterator[Placed]:
    """Every block but the controls. A section that fails does not take the others with it.

    Unless `whole`, any Tabs gives only its first section and its main ones.
    """
    for block in blocks:
        if isinstance(block, Row):
            figures = sum(isinstance(one, FigureBlock) for one in block.blocks)
            across = 3 if figures % 3 == 0 else min(figures, 2)
            for one in unfold(block.blocks, whole, headings):
                beside = figures and isinstance(one.block, FigureBlock)
                yield replace(one, across=across) if beside else one
        elif isinstance(block, Tabs):
            yield from _sections(block, whole, headings)
        elif not isinstance(block, Controls):
            yield Placed(headings, block)


def _sections(tabs: Tabs, whole: bool, headings: tuple[str, ...]) -> Iterator[Placed]:
    taken = [one for i, one in enumerate(tabs.sections) if whole or one.main or not i]
    if tabs.label and len(taken) < len(tabs.sections):
        count = f"{len(taken)} of the {len(tabs.sections)} choices under “{tabs.label}”"
        yield Placed(headings, Note(f"This short form has {count}."))
    for section in taken:
        try:
            inner = section.build()
        except Exception as error:
            inner = [Unbuilt([f"“{section.title}” is left out. {explain(error)}"])]
        # The lone section that is left of a row of tabs within a tab needs no heading.
        lone = headings and not tabs.label and len(taken) == 1 < len(tabs.sections)
        yield from unfold(inner, whole, headings if lone else (*headings, section.title))


def caption(block: FigureBlock | TableBlock) -> str:
    """Its help, less what can be done only on a screen."""
    return re.sub(r"\s*\bClick [^.]*\.", "", block.help).strip()


def left_out(placed: Sequence[Placed]) -> list[str]:
    return [str(one.block.messages[0]) for one in placed if isinstance(one.block, Unbuilt)]


def named(placed: Sequence[Placed]) -> Iterator[tuple[str, FigureBlock | TableBlock]]:
    """Each figure and table under a path of its own: "tables/03_criteria"."""
    counts: Counter[str] = Counter()
    for one in placed:
        if isinstance(one.block, FigureBlock | TableBlock):
            folder = "figures" if isinstance(one.block, FigureBlock) else "tables"
            counts[folder] += 1
            unsaid = [
                text for text in one.headings[1:2] if text.lower() not in one.block.title.lower()
            ]
            words = file_name(one.block.title, *unsaid)
            # Windows allows 260 characters for a whole path, and Linux 255 bytes for a name.
            short = words.encode()[:80].decode(errors="ignore")
            yield f"{folder}/{counts[folder]:02}_{short}", one.block


def number_files(placed: Sequence[Placed]) -> Iterator[tuple[str, bytes]]:
    """Each table in every format, and each figure's numbers as CSV."""
    for name, block in named(placed):
        for suffix, content in numbers_as(block, WRITERS).items():
            yield f"{name}.{suffix}", content


def numbers_as(block: FigureBlock | TableBlock, suffixes: Collection[str]) -> dict[str, bytes]:
    """A figure's numbers, or a very long table, come as CSV whatever the formats asked for."""
    if not suffixes:
        return {}
    frame = numbers_of(block)
    every = isinstance(block, TableBlock) and frame.size <= MOST_CELLS_BEYOND_CSV
    return {one: WRITERS[one](frame, block.title) for one in (suffixes if every else ["csv"])}
