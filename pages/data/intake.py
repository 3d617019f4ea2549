"""Taking in files and pasted text."""

from pathlib import PureWindowsPath
from typing import Any
from urllib.parse import unquote

import dash
import dash_mantine_components as dmc
import flask
from dash import Input, Output, State, callback, dcc, html

from components.drawing.icons import icon
from components.drawing.notices import failure
from components.shell.page_parts import advanced, fields
from components.shell.session import current_project, current_projects, switch_to
from ingest import MAX_BYTES
from ingest.containers.netcdf import MAX_NETCDF_BYTES
from pages.data.changes import changed
from studies.failures import explain
from studies.workspace import project
from studies.workspace.chosen import select_new
from studies.workspace.workspace import Workspace


def layout() -> html.Div:
    # assets/upload.js makes this button take files.
    limits: dict[str, Any] = {
        "data-url": dash.get_relative_path("/_upload"),
        "data-limit": str(MAX_BYTES),
        "data-netcdf-limit": str(MAX_NETCDF_BYTES),
        "data-project-limit": str(project.MAX_BYTES),
    }
    words = [
        html.Strong("Drop your files here, or choose them"),
        html.Span(
            "CSV, text, Excel or NetCDF, as the agency gave them, or a saved project. Files are "
            "joined on their dates.",
            className="quiet",
        ),
        html.Span(id="data-reading", className="quiet", role="status"),
    ]
    drop = html.Button([icon("upload", 28), html.Span(words)], id="data-drop", **limits)
    paste = advanced(
        dmc.Textarea(
            id="data-text",
            label="Table",
            placeholder="Cells copied from a spreadsheet",
            minRows=5,
            maxRows=12,
            autosize=True,
        ),
        fields(
            dmc.TextInput(id="data-text-name", label="Name", value="Pasted table"),
            dmc.Button("Read the table", id="data-paste"),
        ),
        label="Or paste a table",
    )
    problems = html.Div(id="data-problems", className="stack")
    return html.Div([drop, paste, problems, dcc.Store(id="data-refused")], className="stack intake")


def _take(content: bytes, filename: str) -> str | None:
    """A user's file never joins the examples. Gives a note if it went elsewhere."""
    shown = current_project()
    if not shown.of_examples:
        _add(shown.workspace, content, filename)
        return None
    with current_projects().apart(PureWindowsPath(filename).stem, shown) as own:
        _add(own.workspace, content, filename)
    note = "Your data are in a project of their own, apart from the examples."
    switch_to(own, note=note)
    return note


def _add(workspace: Workspace, content: bytes, filename: str) -> None:
    upload = workspace.add_file(content, filename)
    select_new(workspace, [series.name for series in workspace.series_of(upload).values()])


def _open(content: bytes, filename: str) -> str:
    opened = project.read_project(content)
    name = opened.name or PureWindowsPath(filename).stem
    with current_projects().apart(name, current_project()) as own:
        opened.write_to(own.workspace)
    switch_to(own)
    return str(opened)


@dash.get_app().server.post(f"{dash.get_app().config.routes_pathname_prefix}_project")
def _open_project() -> dict[str, str | None]:
    try:
        content = flask.request.stream.read(project.MAX_BYTES + 1)
        filename = unquote(flask.request.headers.get("X-Filename", ""))
        return {"problem": None, "note": _open(content, filename)}
    except Exception as error:
        return {"problem": explain(error)}


@dash.get_app().server.post(f"{dash.get_app().config.routes_pathname_prefix}_upload")
def _upload() -> dict[str, str | None]:
    """Takes the bytes as they are, which spares a large file the trip through base64 and JSON."""
    # A page of another site cannot send a header of its own choosing.
    filename = PureWindowsPath(unquote(flask.request.headers["X-Filename"])).name
    try:
        content = flask.request.stream.read(max(MAX_BYTES, project.MAX_BYTES) + 1)
        note = (_open if project.is_project(content, filename) else _take)(content, filename)
    except Exception as error:
        reason = explain(error)
        return {"problem": reason if filename in reason else f"{filename}: {reason}"}
    return {"problem": None} | ({"note": note} if note else {})


@callback(
    Output("data-problems", "children"), Input("data-refused", "data"), prevent_initial_call=True
)
def _show_refusals(problems: list[str]) -> list[Any]:
    return [failure(problem) for problem in problems]


@callback(
    Output("data-text", "value"),
    Output("data-text", "error"),
    Input("data-paste", "n_clicks"),
    State("data-text", "value"),
    State("data-text-name", "value"),
    running=[(Output("data-paste", "loading"), True, False)],
    prevent_initial_call=True,
)
def _paste(_: int, text: str | None, name: str) -> tuple[Any, Any]:
    try:
        _take((text or "").encode(), name.strip() or "Pasted table")
    except Exception as error:
        return dash.no_update, explain(error)
    changed()
    return "", False
