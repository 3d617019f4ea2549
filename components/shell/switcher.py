"""The project's name in the navigation, and the dialog that starts, opens, names and deletes."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props

from components.drawing.icons import icon
from components.shell.page_parts import fields, href
from components.shell.session import (
    arriving_at,
    current_project,
    current_projects,
    current_queue,
    switch_to,
)
from studies.failures import StudyError
from studies.workspace.projects import Project


def switcher() -> html.Div:
    project = arriving_at()
    words = [html.Small("Project"), html.Strong(project.name if project else "", id="project-name")]
    button = html.Button([html.Span(words), icon("chevron", 16)], id="project-button")
    rows = [
        html.Ul(id="project-list"),
        _naming("project-new", "New project", "Start"),
        _naming("project-rename", "Name of this project", "Rename"),
    ]
    warning = [
        html.P(id="project-delete-text"),
        dmc.Button("Delete the project", id="project-confirm", color="red.9"),
    ]
    close: dict[str, Any] = {"closeButtonProps": {"aria-label": "Close"}}
    dialogs = [
        dmc.Modal(dmc.Stack(rows), id="project-dialog", title="Projects", **close),
        dmc.Modal(dmc.Stack(warning), id="project-deleting", title="Delete this project?", **close),
        dcc.Store(id="project-doomed"),
    ]
    return html.Div([button, html.Div(dialogs, hidden=True)], className="switcher")


def _naming(name: str, label: str, verb: str) -> html.Div:
    button = dmc.Button(verb, id=f"{name}-button", variant="default", w=96, px=0)
    return fields(dmc.TextInput(id=name, label=label, value=""), button)


def _contents(project: Project) -> str:
    try:
        series, results = len(project.workspace.series), len(project.workspace.analyses())
    except StudyError as error:
        return str(error)
    return f"{series} series and {results} result{'s' * (results != 1)}"


def _row(project: Project, shown: bool) -> html.Li:
    current: dict[str, Any] = {"aria-current": str(shown).lower()}
    words = [html.Strong(project.name), html.Span(_contents(project), className="quiet")]
    delete = dmc.ActionIcon(
        icon("delete"),
        id={"project-delete": project.id},
        variant="subtle",
        color="gray",
        **{"aria-label": f"Delete {project.name}"},
    )
    return html.Li([html.Button(words, id={"project-open": project.id}, **current), delete])


def _pressed(name: str) -> str | None:
    """The project whose button was pressed; None if the buttons merely came or went."""
    return ctx.triggered_id[name] if len(ctx.triggered) == 1 and ctx.triggered[0]["value"] else None


@callback(Input("project-button", "n_clicks"), prevent_initial_call=True)
def _list(_: int = 0) -> None:
    shown_id = name = ""
    # Another tab may have deleted it, and this is the way to the others.
    with suppress(StudyError):
        shown_id, name = current_project().id, current_project().name
    rows = [_row(one, one.id == shown_id) for one in current_projects().listed()]
    set_props("project-list", {"children": rows})
    set_props("project-new", {"value": "", "error": False})
    set_props("project-rename", {"value": name, "error": False})
    set_props("project-dialog", {"opened": True})


@callback(Input({"project-open": ALL}, "n_clicks"), prevent_initial_call=True)
def _open(_: list[int]) -> None:
    if project_id := _pressed("project-open"):
        switch_to(current_projects().get(project_id))
        set_props("project-dialog", {"opened": False})


@callback(
    Output("project-new", "error"),
    Input("project-new-button", "n_clicks"),
    Input("project-new", "n_submit"),
    State("project-new", "value"),
    prevent_initial_call=True,
)
def _start(_clicks: int, _submits: int, name: str) -> str | bool:
    try:
        switch_to(current_projects().start(name), href("Data"))
    except StudyError as error:
        return str(error)
    return False


@callback(
    Output("project-rename", "error"),
    Input("project-rename-button", "n_clicks"),
    Input("project-rename", "n_submit"),
    State("project-rename", "value"),
    prevent_initial_call=True,
)
def _rename(_clicks: int, _submits: int, name: str) -> str | bool:
    try:
        project = current_projects().rename(current_project().id, name)
    except StudyError as error:
        return str(error)
    set_props("project-name", {"children": project.name})
    set_props("project-dialog", {"opened": False})
    return False


@callback(Input({"project-delete": ALL}, "n_clicks"), prevent_initial_call=True)
def _warn(_: list[int]) -> None:
    if project_id := _pressed("project-delete"):
        project = current_projects().get(project_id)
        text = (
            f"“{project.name}” ({_contents(project)}) is deleted for good, with hydrovol's copies "
            "of its files. To keep it, first save its project file on the Report page."
        )
        set_props("project-doomed", {"data": project.id})
        set_props("project-delete-text", {"children": text})
        set_props("project-dialog", {"opened": False})
        set_props("project-deleting", {"opened": True})


@callback(
    Input("project-confirm", "n_clicks"), State("project-doomed", "data"), prevent_initial_call=True
)
def _delete(_: int, project_id: str) -> None:
    projects = current_projects()
    doomed = projects.get(project_id)
    for analysis in doomed.workspace.analyses():
        # A queue that does not answer is no reason to keep the data.
        with suppress(StudyError):
            current_queue().cancel(analysis)
    projects.delete(project_id)
    set_props("project-deleting", {"opened": False})
    try:
        current_project()
    except StudyError:
        switch_to(projects.listed()[0], href("Data"), f"Deleted “{doomed.name}”.")
    else:
        _list()
