"""A whole result, with every section built: in reading order, and as named files."""

import io
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from components.blocks import Block, Controls, FigureBlock, Row, TableBlock, Tabs, Warnings
from components.escape import file_name
from components.exports.numbers import numbers_of
from components.exports.table_files import WRITERS
from studies.failures import explain

# Nobody typesets or browses more, and writing them would take most of the time.
MOST_CELLS_BEYOND_CSV = 50_000


@dataclass(frozen=True)
class Placed:
    """A block, under the titles of the sections that hold it."""

    headings: tuple[str, ...]
    block: Block


class Unbuilt(Warnings):
    """Stands for a section that failed, and says why."""


def unfold(
    blocks: Sequence[Block], inner_tabs: bool = True, headings: tuple[str, ...] = ()
) -> Iterator[Placed]:
    """Every block but the controls. A section that fails does not take the others with it.

    Without `inner_tabs`, a row of tabs within a tab gives only its first. A drop-down list, which
    chooses among series or pairs, always gives all.
    """
    for block in blocks:
        if isinstance(block, Row):
            yield from unfold(block.blocks, inner_tabs, headings)
        elif isinstance(block, Tabs):
            whole = inner_tabs or block.label or not headings
            for section in block.sections if whole else block.sections[:1]:
                try:
                    inner = section.build()
                except Exception as error:
                    inner = [Unbuilt([f"“{section.title}” is left out. {explain(error)}"])]
                yield from unfold(inner, inner_tabs, (*headings, section.title))
        elif not isinstance(block, Controls):
            yield Placed(headings, block)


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
        frame = numbers_of(block)
        every = isinstance(block, TableBlock) and frame.size <= MOST_CELLS_BEYOND_CSV
        for suffix in WRITERS if every else ["csv"]:
            yield f"{name}.{suffix}", WRITERS[suffix](frame, block.title)


def bundle(blocks: Sequence[Block]) -> bytes:
    """A zip of the numbers. assets/export.js replaces each NAME.plotly in it with pictures."""
    placed, buffer = list(unfold(blocks)), io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in number_files(placed):
            archive.writestr(name, content)
        for name, block in named(placed):
            if isinstance(block, FigureBlock):
                archive.writestr(f"{name}.plotly", block.figure.to_json())
        if missing := left_out(placed):
            archive.writestr("left-out.txt", "\n".join(missing))
    return buffer.getvalue()
