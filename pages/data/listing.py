"""The list of series, with where each has values; renaming and deleting."""

from itertools import groupby
from typing import Any

import dash_mantine_components as dmc
import numpy as np
import pandas as pd
from dash import ALL, Input, Output, State, callback, dcc, html, set_props

from components.drawing.icons import icon
from components.drawing.notices import notify
from components.figures.theme import translucent
from components.shell.page_parts import card
from components.shell.session import current_workspace
from ingest.options import CHOICES
from models.arrays import Floats
from pages.data.changes import changed, pressed
from studies.advice.coverage import filled_shares, gaps, span
from studies.failures import StudyError, explain
from studies.workspace.series import Series, SeriesSet
from studies.workspace.workspace import Workspace

ROWS = 12
_BINS = 100


def layout(workspace: Workspace) -> Any:
    available = workspace.series
    count = -(-len(available) // ROWS)
    names = list(available)
    latest = next(
        (name for name in workspace.recall("series", [])[::-1] if name in available), None
    )
    page = names.index(latest) // ROWS + 1 if latest else 1
    pages = dmc.Pagination(
        id="data-list-page", total=count, value=page, size="sm", withControls=False
    )
    return card(
        html.Div(_table(available, page), id="data-list", className="scrolls"),
        pages if count > 1 else None,
        title="Your series",
        help="The bars share one time axis, and are pale where values are missing.",
    )


def _table(available: SeriesSet, page: int) -> Any:
    shown = list(available.values())[(page - 1) * ROWS : page * ROWS]
    columns, problems = {}, {}
    for series in shown:
        try:
            columns[series.name] = available.frame([series.name])[series.name]
        except Exception as error:
            problems[series.name] = explain(error)
    shares = filled_shares(list(columns.values()), _BINS) if columns else []
    record = {
        name: _record(available[name], columns[name], share)
        for name, share in zip(columns, shares, strict=True)
    }
    for name, problem in problems.items():
        record[name] = [html.Td("Cannot be read", colSpan=4, className="problem", title=problem)]
    rows = [_row(one, available.origin(one), record[one.name]) for one in shown]
    head = [html.Th(name) for name in ("Series", "Units", "Step", "Record", "Coverage")]
    head += [html.Th(name, className="number") for name in ("Values", "Missing")]
    head.append(html.Th(dmc.VisuallyHidden("Actions")))
    return html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)], className="table series")


def _record(series: Series, values: pd.Series, shares: Floats) -> list[html.Td]:
    missing = int(gaps(values)["steps"].sum())
    return [
        html.Td(span(values, series.step), className="record"),
        html.Td(html.Div(className="coverage", style=_bar(shares, series.colour))),
        html.Td(f"{values.count():,}", className="number"),
        html.Td(f"{missing:,}", className="number"),
    ]


def _row(series: Series, words: str, record: list[html.Td]) -> html.Tr:
    swatch = html.Span(className="swatch", style={"background": series.colour})
    origin = html.Div(words, className="quiet", title=words) if series.recipe else None
    buttons = [
        dmc.ActionIcon(
            icon(action),
            id={f"data-{action}": series.name},
            variant="subtle",
            color="gray",
            **{"aria-label": f"{action.capitalize()} {series.name}"},
        )
        for action in ("edit", "delete")
    ]
    return html.Tr(
        [
            html.Td([swatch, html.Strong(series.name, title=words), origin]),
            html.Td(series.units or "–"),
            html.Td(CHOICES["step"].get(series.step, "undated")),
            *record,
            html.Td(buttons, className="number"),
        ]
    )


def _bar(shares: Floats, colour: str) -> dict[str, str]:
    # Even one missing value makes a bin visibly paler.
    opacities = np.nan_to_num(np.where(shares == 1, 1, 0.12 + 0.5 * shares)).round(1)
    stops, start = [], 0
    for opacity, run in groupby(opacities):
        end = start + len(list(run))
        stops.append(f"{translucent(colour, opacity)} {start / _BINS:.0%} {end / _BINS:.0%}")
        start = end
    return {"backgroundImage": f"linear-gradient(to right, {', '.join(stops)})"}


def dialogs() -> html.Div:
    close = {"closeButtonProps": {"aria-label": "Close"}}
    edit = [
        dmc.TextInput(
            id="data-name",
            label="Name",
            description="Its results follow, and are computed again when you next open them.",
            **{"data-autofocus": "true"},
        ),
        dmc.TextInput(
            id="data-units", label="Units", description="A label only: nothing is converted."
        ),
        dmc.Button("Save", id="data-save"),
    ]
    delete = [html.P(id="data-delete-text"), dmc.Button("Delete", id="data-confirm", color="red.9")]
    return html.Div(
        [
            dmc.Modal(dmc.Stack(edit), id="data-editing", title="Name and units", **close),
            dmc.Modal(dmc.Stack(delete), id="data-deleting", title="Delete this series?", **close),
            dcc.Store(id="data-subject"),
        ],
        hidden=True,
    )


@callback(
    Output("data-list", "children"), Input("data-list-page", "value"), prevent_initial_call=True
)
def _turn_page(page: int) -> Any:
    return _table(current_workspace().series, page)


@callback(Input({"data-edit": ALL}, "n_clicks"), prevent_initial_call=True)
def _start_editing(_: list[int]) -> None:
    if button := pressed():
        (series,) = current_workspace().series.pick([button["data-edit"]])
        set_props("data-subject", {"data": series.name})
        set_props("data-name", {"value": series.name, "error": False})
        set_props("data-units", {"value": series.units})
        set_props("data-editing", {"opened": True})


@callback(
    Input("data-save", "n_clicks"),
    Input("data-name", "n_submit"),
    Input("data-units", "n_submit"),
    State("data-subject", "data"),
    State("data-name", "value"),
    State("data-units", "value"),
    prevent_initial_call=True,
)
def _save(*values: Any) -> None:
    if not pressed():
        return
    try:
        current_workspace().edit_series(*values[3:])
    except StudyError as error:
        set_props("data-name", {"error": str(error)})
        return
    set_props("data-editing", {"opened": False})
    changed()


@callback(Input({"data-delete": ALL}, "n_clicks"), prevent_initial_call=True)
def _start_deleting(_: list[int]) -> None:
    if button := pressed():
        name = button["data-delete"]
        text = (
            f"“{name}” leaves the list. Results and series already made from it stay as they are."
        )
        set_props("data-subject", {"data": name})
        set_props("data-delete-text", {"children": text})
        set_props("data-deleting", {"opened": True})


@callback(
    Input("data-confirm", "n_clicks"), State("data-subject", "data"), prevent_initial_call=True
)
def _delete(_: int, name: str) -> None:
    current_workspace().delete_series(name)
    set_props("data-deleting", {"opened": False})
    notify(f"Deleted “{name}”.")
    changed()
