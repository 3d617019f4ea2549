"""The Data page: what was read, what is missing, and what overlaps."""

import uuid
from typing import Any

from dash import Input, Output, callback, dcc, html, set_props

from components.shell.losses import LOSSES, losses
from components.shell.page_parts import add_page
from components.shell.session import current_workspace
from pages.data import files, intake, listing, look, prepare, welcome
from pages.data.changes import CHANGED


def layout() -> list[Any]:
    body = html.Div(_body({}), id="data-body")
    return [intake.layout(), body, listing.dialogs(), files.dialog(), dcc.Store(id=CHANGED)]


def _body(change: dict[str, Any]) -> html.Div:
    workspace = current_workspace()
    waiting, read = files.layout(workspace, change.get("upload"))
    if workspace.series:
        parts = [listing.layout(workspace), read, look.layout(), prepare.layout(workspace)]
    else:
        parts = [read]
    return html.Div([*waiting, *parts, *welcome.layout()], className="stack", key=uuid.uuid4().hex)


@callback(Output("data-body", "children"), Input(CHANGED, "data"), prevent_initial_call=True)
def _redraw(change: dict[str, Any]) -> html.Div:
    set_props(LOSSES, {"children": losses()})
    return _body(change)


add_page("Data", "What was read, what is missing, and what overlaps?", layout)
