"""The chosen series against time, their gaps and overlap, and the offer to bring steps together."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, Input, Output, State, callback, ctx, html

from components.blocks import Block, FigureBlock, Note, Section, Sentences, TableBlock, Tabs
from components.drawing.render import render, view
from components.figures.timeseries import Panel, line, stacked
from components.forms.picker import Picker
from components.shell.page_parts import card, fields, href
from components.shell.session import current_workspace
from models.series.derived.aggregation import STATISTICS
from models.series.timeaxis import Step, label
from pages.data.changes import changed, pressed
from studies.advice.coverage import describe, gaps
from studies.advice.pairing import common_step, pair, usual_statistic
from studies.workspace.series import Series
from studies.workspace.workspace import Workspace

PICKER = Picker("data")
MOST_PANELS = 8


def layout() -> html.Div:
    onward = html.P(id="data-onward", className="quiet")
    return html.Div([card(PICKER.layout(), onward), html.Div(id="data-look")], className="stack")


@view
def overview(
    workspace: Workspace, series: list[str], start: str | None, end: str | None
) -> list[Block]:
    chosen = workspace.series.pick(series)
    frame, step = workspace.frame(series, start, end), chosen[0].step

    def record() -> list[Block]:
        panels = [
            Panel(one.label, [line(frame.index, frame[one.name], one.name, one.colour)])
            for one in chosen[:MOST_PANELS]
        ]
        cut = f"The first {MOST_PANELS} are drawn. " if len(chosen) > MOST_PANELS else ""
        advice = f"{cut}Drag to zoom; double-click to see it all again."
        return [FigureBlock("The record", stacked(panels), advice, numbers=frame)]

    def missing() -> list[Block]:
        runs = [
            (name, label(first, step), label(last, step), steps)
            for name in frame
            for first, last, steps in gaps(frame[name]).itertuples(index=False)
        ]
        table = pd.DataFrame(runs, columns=["Series", "From", "To", f"{step.capitalize()}s"])
        advice = "Models keep each gap in its place, so there is no need to fill them."
        return [TableBlock("Gaps", table, advice) if runs else Note("These series have no gaps.")]

    sections = [
        Section("Record", record),
        Section("Gaps", missing),
        Section("Values", lambda: [TableBlock("Values", frame)]),
    ]
    return [Sentences(describe(frame, step)), Tabs(sections)]


def _offer(finer: list[Series], step: Step) -> Any:
    options: Any = [{"value": key, "label": word.capitalize()} for key, word in STATISTICS.items()]
    choices = [
        dmc.Select(
            id={"data-statistic": series.name},
            label=series.name,
            data=options,
            value=usual_statistic(series),
            allowDeselect=False,
        )
        for series in finer
    ]
    return card(
        fields(*choices, dmc.Button(f"Aggregate to {step}s", id={"data-pair": step})),
        title="Bring them to one time step",
        help=f"Usually the total for rain, and the mean for flow or temperature. A {step} with "
        "any value missing becomes a gap. The originals stay.",
    )


@callback(
    Output("data-look", "children"), Output("data-onward", "children"), Input(PICKER.id, "data")
)
def _look(picked: dict[str, Any]) -> tuple[Any, Any]:
    available = current_workspace().series
    if step := common_step(available, picked["series"]):
        return _offer(
            [one for one in available.pick(picked["series"]) if one.step != step], step
        ), None
    if not (chosen := PICKER.valid(picked)):
        return None, None
    model = "Volatility" if len(chosen.series) == 1 else "Co-volatility"
    explore, fit = (
        dmc.Anchor(page, href=href(page), inherit=True, underline="always")
        for page in ("Explore", model)
    )
    onward = ["This choice goes with you to ", explore, ", ", fit, " and the other pages."]
    return render(overview, " ".join(chosen.series), **picked), onward


@callback(
    Input({"data-pair": ALL}, "n_clicks"),
    State({"data-statistic": ALL}, "value"),
    prevent_initial_call=True,
)
def _pair(*_: Any) -> None:
    if button := pressed():
        statistics = {one["id"]["data-statistic"]: one["value"] for one in ctx.states_list[0]}
        pair(current_workspace(), button["data-pair"], statistics)
        changed()
