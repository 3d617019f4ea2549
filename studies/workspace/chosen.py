"""The chosen series and period, which follow the user from page to page."""

from collections.abc import Sequence
from dataclasses import dataclass

from ingest.vocabulary import FLOW_WORDS, NEVER_NEGATIVE, words
from studies.workspace.workspace import Workspace


@dataclass(frozen=True)
class Selection:
    series: tuple[str, ...]
    start: str | None = None
    end: str | None = None


def select(workspace: Workspace, selection: Selection) -> None:
    workspace.remember("series", list(selection.series))
    workspace.remember("period", [selection.start, selection.end])


def select_new(workspace: Workspace, names: Sequence[str]) -> None:
    """Turns to series that have just arrived, rain and flow first. One that comes without a partner
    is paired with such a one before it, as when a rain file is followed by a flow file."""
    available = workspace.series
    before = [name for name in workspace.recall("series", []) if name in available]
    new = [name for name in names if set(words(name)) & NEVER_NEGATIVE] or names
    paired = before if len(before) == len(new) == 1 else []
    if new:
        select(workspace, Selection(tuple(dict.fromkeys([*paired, *_first_pair(new)]))))


def _first_pair(names: Sequence[str]) -> list[str]:
    """In a file of many stations, a station's rain goes with its own flow."""
    first, *others = names
    own = set(words(first))

    def fit(name: str) -> tuple[bool, int]:
        its = set(words(name))
        complements = bool(own & FLOW_WORDS) != bool(its & FLOW_WORDS)
        return complements, len(own & its) * complements

    return [first, max(others, key=fit)] if others else [first]


def selected(workspace: Workspace, least: int = 1, most: int | None = None) -> Selection:
    """What was last chosen, cut to `most` series, or made up to `least` with others of its step."""
    available = workspace.series
    names = [name for name in workspace.recall("series", []) if name in available]
    for name, series in available.items():
        fits = not names or (name not in names and series.step == available[names[0]].step)
        if len(names) < least and fits:
            names.append(name)
    return Selection(tuple(names[:most]), *workspace.recall("period", []))
