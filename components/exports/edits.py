"""What a user has changed under Journal, kept for each figure. assets/edits.js applies it."""

import json
from typing import Any

from studies.failures import StudyError
from studies.workspace.project import FIGURES
from studies.workspace.records import digest
from studies.workspace.workspace import Workspace

_MOST_LETTERS = 20_000


def owner_of(address: dict[str, Any]) -> str:
    """A figure is known by its title within this: its analysis, or else its view."""
    arguments = address["arguments"]
    return arguments.get("analysis_id") or digest([address["view"], arguments])


def kept(workspace: Workspace, owner: str) -> dict[str, Any]:
    """Each figure's edits, by its title."""
    return workspace.recall(FIGURES, {}).get(owner, {})


def keep(workspace: Workspace, owner: str, title: str, edits: Any) -> None:
    """Empty edits put the figure back as it was made."""
    if not isinstance(edits, dict) or len(json.dumps([owner, title, edits])) > _MOST_LETTERS:
        raise StudyError("These labels are too long to be kept. Shorten them.")
    with workspace.store.lock:
        own = {key: one for key, one in (kept(workspace, owner) | {title: edits}).items() if one}
        every = workspace.recall(FIGURES, {}) | {owner: own}
        workspace.remember(FIGURES, {key: one for key, one in every.items() if one})
