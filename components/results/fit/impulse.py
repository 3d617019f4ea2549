"""The volatility impulse response of a fit, to a step that the user clicks or types."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, dcc, html

from components.blocks import Block, Controls, FigureBlock, Sentences
from components.drawing.render import render, view
from components.figures.impulse import response_figure, response_numbers, shock_figure
from components.results.parts.diagnostics import or_note
from components.shell.session import current_workspace
from models import Fit
from models.links import impulse_response, largest_shocks, nearest_shock
from models.series.timeaxis import Step, label
from studies.analyses.fit.links import impulse_sentences
from studies.analysis import Analysis
from studies.workspace.workspace import Workspace

_HORIZONS: dict[Step, int] = {"hour": 72, "day": 30, "week": 26, "month": 24, "year": 10}


@or_note
def impulse_blocks(analysis: Analysis, fit: Fit) -> list[Block]:
    """The response to the largest shock, which assets/impulse.css hides once another is chosen."""
    largest = int(largest_shocks(fit, 1)[0])

    def chooser() -> html.Div:
        field = dmc.TextInput(
            id="impulse-date",
            label="Step of the shock" if fit.step == "step" else "Date of the shock",
            description="Click the record above, or type it and press Enter."
            + " A month or a year takes its largest shock." * (fit.step not in ("step", "year")),
            value="",
            placeholder=f"the largest, {label(fit.index[largest], fit.step)}",
            debounce=True,
            inputWrapperOrder=["label", "input", "description"],
        )
        parts = [
            field,
            dcc.Store(id="impulse-fit", data=analysis.id),
            html.Div(id="impulse-chosen"),
        ]
        return html.Div(parts, className="stack impulse-chooser")

    about = f"The rings mark the {fit.step}s that the model expected least."
    record = shock_figure(fit, analysis.series)
    return [
        FigureBlock("Shocks in the record", record, about, id="impulse-record"),
        Controls(chooser),
        *_response(analysis, fit, largest),
    ]


def _response(analysis: Analysis, fit: Fit, position: int) -> list[Block]:
    frame = analysis.series.frame(fit.spec.columns)
    impulse = impulse_response(fit, frame, position, _HORIZONS.get(fit.step, 20))
    about = (
        "How far the shock moved what the model expects, against what it expected one step "
        "earlier. A variance changes in per cent of that earlier expectation, and a covariance in "
        "per cent of the product of the two standard deviations."
    )
    about += " Parts with no closed form are simulated." * impulse.simulated
    return [
        Sentences(impulse_sentences(fit, impulse)),
        FigureBlock(
            f"Response to the shock of {label(fit.index[position], fit.step)}",
            response_figure(fit, impulse, analysis.series),
            about,
            response_numbers(fit, impulse),
        ),
    ]


@view
def _chosen(workspace: Workspace, analysis_id: str, date: str) -> list[Block]:
    analysis = workspace.analysis(analysis_id)
    fit = analysis.result()
    return _response(analysis, fit, nearest_shock(fit, date))


@callback(
    Output("impulse-date", "value"), Input("impulse-record", "clickData"), prevent_initial_call=True
)
def _take_click(click: dict[str, Any] | None) -> str:
    return str(click["points"][0]["x"]) if click else ""


@callback(
    Output("impulse-chosen", "children"),
    Input("impulse-date", "value"),
    State("impulse-fit", "data"),
    prevent_initial_call=True,
)
def _show_chosen(date: str | None, analysis_id: str) -> html.Div | None:
    if not date or not date.strip():
        return None
    subject = current_workspace().analysis(analysis_id).title
    return render(_chosen, subject, analysis_id=analysis_id, date=date.strip())
