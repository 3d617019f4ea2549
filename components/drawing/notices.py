"""Things said to the user: sentences, warnings, failures and passing notices."""

import uuid
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html, set_props

from components.drawing.glossary import with_terms
from components.drawing.icons import icon
from models.diagnostics.findings import counted
from studies.failures import explain

NOTIFICATIONS = "notifications"


def sentences(said: Sequence[str], answer: int | None) -> html.Div:
    return html.Div(_folded(said, answer or len(said), "finding"), className="sentences")


def warnings(messages: Sequence[object]) -> dmc.Alert | None:
    if not messages:
        return None
    lines = _folded([str(message) for message in messages], 1, "warning")
    return dmc.Alert(lines, color="yellow", icon=icon("warning"), className="warnings")


def _folded(said: Sequence[str], shown: int, noun: str) -> list[Any]:
    lines: list[Any] = [html.P(with_terms(one)) for one in said]
    if not (rest := lines[shown:]):
        return lines
    summary = html.Summary(counted(len(rest), f"more {noun}"))
    return [*lines[:shown], html.Details([summary, *rest], className="more")]


def failure(message: Any) -> dmc.Alert:
    return dmc.Alert(message, color="red", icon=icon("warning"), className="failure")


def notify(message: str, failed: bool = False) -> None:
    """From within a callback, shows a notice in the corner. A failure stays until it is closed,
    another page is opened or something is run."""
    notice = {
        "action": "show",
        "id": uuid.uuid4().hex,
        "message": message,
        "color": "red" if failed else "teal",
        "autoClose": False if failed else 5000,
        "className": "failed" if failed else "",
        "withBorder": True,
        "closeButtonProps": {"aria-label": "Close"},
    }
    set_props(NOTIFICATIONS, {"sendNotifications": [notice]})


def show_error(error: Exception) -> None:
    """What becomes of any exception in any callback."""
    notify(explain(error), failed=True)
