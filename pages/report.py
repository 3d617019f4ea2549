"""The Report page: the picked results as one document, and the project file."""

import json
import uuid
from functools import partial
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, dcc, html

from components.drawing.icons import icon
from components.drawing.notices import failure
from components.exports.downloads import downloadable, ordering
from components.exports.errands import Answer, make_file
from components.exports.report import DEFAULT_TITLE, build_report
from components.shell.page_parts import add_page, card, empty_state, fields
from components.shell.session import current_queue, current_workspace
from studies.analyses.fit.saved import did_not_converge
from studies.analysis import Analysis
from studies.failures import StudyError
from studies.jobs.queue import Status
from studies.provenance.commands import PROJECT_NAME
from studies.workspace import project

_INPUTS: dict[str, Any] = {
    "data-inputs": json.dumps({"title": "report-title", "full": "report-full"})
}
_STATES = {
    "done": "Ready",
    "new": "Computed when ticked",
    "waiting": "Waiting",
    "running": "Computing…",
    "cancelled": "Cancelled",
    "failed": "Failed",
}


def layout() -> list[Any]:
    body = html.Div(_results(), id="report-body")
    stores = [dcc.Store(id="report-changed"), dcc.Store(id="report-refused")]
    return [body, _project(), *stores]


def _results(_: Any = None) -> Any:
    workspace = current_workspace()
    analyses = workspace.analyses()[::-1]
    if not analyses:
        advice = "Fit a model, and it will be listed here. Or open a project, below."
        return empty_state("No results yet", advice, "Volatility" if workspace.series else "Data")
    head = html.Tr([html.Th(name, scope="col") for name in ("Result", "Series", "State")])
    rows = [_row(one) for one in analyses]
    ticks = dmc.CheckboxGroup(
        html.Table([html.Thead(head), html.Tbody(rows)], className="table"),
        id="report-picked",
        value=[one.id for one in analyses if one.kept],
    )
    choices = workspace.recall(project.REPORT, {})
    full = dmc.Switch(
        id="report-full",
        label="Every test and view",
        description="Ten pages or more for each fit, in place of about three.",
        checked=bool(choices.get("full")),
    )
    title = dmc.TextInput(
        id="report-title",
        label="Title",
        value=choices.get("title") or DEFAULT_TITLE,
        debounce=True,
        className="wide",
    )
    downloads = [_download_button("pdf", "solid"), _download_button("html", "solid plain")]
    return card(
        ticks,
        full,
        fields(title, *downloads),
        html.P(id="report-summary", className="quiet", role="status"),
        dcc.Interval(id="report-clock", interval=700, disabled=True),
        title="The report",
        help="Tick the results to include. Each gives its answer, paths, parameters and checks. "
        "The methods, the data’s origin and the references follow.",
        key=uuid.uuid4().hex,
    )


def _download_button(suffix: str, style: str) -> html.Button:
    order = ordering(_report_file, f"report.{suffix}", pdf=suffix == "pdf") | _INPUTS
    return html.Button(
        f"Download as {suffix.upper()}", f"report-{suffix}", className=style, **order
    )


def _row(analysis: Analysis) -> html.Tr:
    names = list(analysis.series)
    series = ", ".join(names) if len(names) <= 4 else f"{len(names)} series"
    return html.Tr(
        [
            html.Td(dmc.Checkbox(label=analysis.title, value=analysis.id)),
            html.Td(series, className="quiet"),
            html.Td(id={"report-state": analysis.id}, className="quiet"),
        ]
    )


def _project() -> Any:
    # assets/upload.js makes this button take a file.
    upload: dict[str, Any] = {
        "data-url": dash.get_relative_path("/_project"),
        "data-project-limit": str(project.MAX_BYTES),
        "data-accept": project.SUFFIX,
    }
    order = ordering(_project_file, PROJECT_NAME) | _INPUTS
    words: list[Any] = [icon("upload", 16), " Open a project"]
    return card(
        fields(
            html.Button("Save the project", className="solid", **order),
            html.Button(words, id="report-drop", className="solid plain", **upload),
        ),
        html.P(id="report-reading", role="status"),
        html.Div(id="report-problems", className="stack"),
        title="The project file",
        help="Your original files, how they were read, your derived series and the settings of "
        "every result, in one file to keep or to send. It opens as a project of its own.",
    )


callback(
    Output("report-body", "children"), Input("report-changed", "data"), prevent_initial_call=True
)(_results)


@callback(
    Input("report-title", "value"), Input("report-full", "checked"), prevent_initial_call=True
)
def _remember(title: str, full: bool) -> None:
    choices = {"title": "" if title == DEFAULT_TITLE else str(title), "full": bool(full)}
    current_workspace().remember(project.REPORT, {key: one for key, one in choices.items() if one})


@callback(
    Output({"report-state": ALL}, "children"),
    Output("report-summary", "children"),
    Output("report-pdf", "disabled"),
    Output("report-html", "disabled"),
    Output("report-clock", "disabled"),
    Input("report-picked", "value"),
    Input("report-clock", "n_intervals"),
    State({"report-state": ALL}, "id"),
)
def _follow(picked: list[str], _: int, cells: list[dict[str, str]]) -> tuple[Any, ...]:
    """Notes the ticks, starts the ticked results that need computing, and says how they stand."""
    workspace, queue = current_workspace(), current_queue()
    present = {one.id: one for one in workspace.analyses()}
    listed = [cell["report-state"] for cell in cells]
    states = {}
    for analysis in (present[one] for one in listed if one in present):
        ticked = analysis.id in picked
        newly = ticked and not analysis.kept
        if analysis.kept != ticked and "report-picked.value" in dash.ctx.triggered_prop_ids:
            workspace.keep_analysis(analysis.id, ticked)
        if newly or (ticked and queue.status(analysis).state == "new"):
            queue.start(analysis)
        states[analysis.id] = queue.status(analysis)
    chosen = [states[one] for one in picked if one in states]
    busy = any(one.busy for one in chosen)
    doubtful = {one for one in states if did_not_converge(present[one])}
    texts = [_state(states[one], one in doubtful) if one in states else "Deleted" for one in listed]
    idle = not any(one.busy for one in states.values())
    summary = _summary(chosen, len(doubtful.intersection(picked)))
    return texts, summary, *[busy or not chosen] * 2, idle


def _state(status: Status, unconverged: bool) -> Any:
    if unconverged and status.state == "done":
        return html.Span("Did not converge", className="unconverged")
    return _STATES[status.state] + f": {status.text}" * (status.state == "failed")


def _summary(chosen: list[Status], unconverged: int) -> str:
    if not chosen:
        return "Tick at least one result."
    if busy := sum(one.busy for one in chosen):
        return f"Computing {busy} of the {len(chosen)} ticked. The report waits for them."
    stopped = sum(one.state != "done" for one in chosen)
    count = f"The report will hold {len(chosen)} result{'s' * (len(chosen) > 1)}."
    count += f" {unconverged} did not converge, and will be marked so." * bool(unconverged)
    return count + f" {stopped} did not finish: tick again to run again." * bool(stopped)


@callback(
    Output("report-problems", "children"),
    Input("report-refused", "data"),
    prevent_initial_call=True,
)
def _show_refusals(problems: list[str]) -> list[Any]:
    return [failure(problem) for problem in problems]


@downloadable
def _report_file(title: str, full: bool, pdf: bool = False) -> Answer:
    workspace = current_workspace()
    results = {one.id: _failure(one) for one in reversed(workspace.analyses()) if one.kept}
    if not results:
        raise StudyError("Tick at least one result.")
    edits = workspace.recall(project.FIGURES, {})
    return make_file(partial(build_report, str(title), bool(full), pdf, results, edits))


def _failure(analysis: Analysis) -> str | None:
    """Each result is computed by a job of its own, with its own time limit."""
    status = current_queue().status(analysis)
    if status.state == "done":
        return None
    if status.state in ("failed", "cancelled"):
        return status.text
    raise StudyError(f"“{analysis.title}” is not computed yet. Reload the page, and wait for it.")


@downloadable
def _project_file(title: str | None = None, full: bool = False) -> bytes:
    if title is not None:
        _remember(title, full)
    return project.save_project(current_workspace())


add_page("Report", "Everything kept, as one document, and the project file", layout)
