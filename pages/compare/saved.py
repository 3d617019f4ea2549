"""The saved fits of one series: ticking, naming, keeping, opening and deleting them."""

import time
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, set_props

from components.drawing.icons import icon
from components.drawing.notices import notify
from components.shell.page_parts import card, fields
from components.shell.session import current_queue, current_workspace
from models.diagnostics.findings import counted
from models.model_names import describe
from pages.compare.running import SLOT, hold_out_field, open_fit, start
from studies.analyses.comparison.fits import groups, short_names
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis
from studies.failures import StudyError

TICK, _CHANGED = "compare-tick", "compare-changed"
HOLD_OUT_HELP = (
    "To hold out a period, give its first year or date: each model is then estimated on the steps "
    "before it, and judged on the rest. With a model of rain or rivers, the last 30 % is held out "
    "unless you give a date."
)
_UNTICKED = "compare-unticked"


def layout() -> Any:
    options, key, rows = _listed(_compared_last())
    group = dmc.Select(
        id="compare-group",
        label="Fits of",
        data=options,
        value=key,
        allowDeselect=False,
        className="wide",
    )
    button = dmc.Button("Compare the ticked fits", id="compare-run")
    return card(
        fields(group, hold_out_field(), button),
        html.P(HOLD_OUT_HELP, className="quiet"),
        html.Div(rows, id="compare-list", className="scrolls compare-list"),
        dcc.Store(id=_CHANGED, data={}),
        _dialogs(),
    )


def ticked(entries: list[dict[str, Any]]) -> list[Analysis]:
    """From a callback's list of the ticks."""
    return [current_workspace().analysis(one) for one, on in _by_fit(entries, TICK).items() if on]


def _compared_last() -> str | None:
    """Ticks the fits of the comparison shown, unless one is newer, and gives their group's key."""
    workspace, shown = current_workspace(), SLOT.current()
    fits = workspace.analyses("fit")
    if not shown or not fits or fits[0].time > shown.time:
        return None
    compared = set(shown.request["analyses"])
    for key, group in groups(workspace).items():
        if compared & (own := {fit.id for fit in group.fits}):
            unticked = (set(workspace.recall(_UNTICKED, [])) | own) - compared
            workspace.remember(_UNTICKED, sorted(unticked))
            return key
    return None


def _redraw() -> None:
    set_props(_CHANGED, {"data": {"at": time.time()}})


def _dialogs() -> html.Div:
    close: dict[str, Any] = {"closeButtonProps": {"aria-label": "Close"}}
    focus: dict[str, Any] = {"data-autofocus": "true"}
    name = [
        dmc.TextInput(id="compare-name", label="Name", **focus),
        dmc.Button("Save", id="compare-save"),
    ]
    delete = [
        html.P(id="compare-delete-text"),
        dmc.Button("Delete", id="compare-confirm", color="red.9"),
    ]
    return html.Div(
        [
            dmc.Modal(dmc.Stack(name), id="compare-naming", title="Name this fit", **close),
            dmc.Modal(dmc.Stack(delete), id="compare-deleting", title="Delete this fit?", **close),
            dcc.Store(id="compare-subject"),
        ],
        hidden=True,
    )


def _row(fit: Analysis, name: str, on: bool) -> html.Tr:
    def labelled(action: str) -> dict[str, Any]:
        return {"aria-label": f"{action} {name}"}

    def button(action: str, picture: str) -> dmc.ActionIcon:
        button_id = {"compare-do": action, "fit": fit.id}
        return dmc.ActionIcon(
            icon(picture), id=button_id, variant="subtle", color="gray", **labelled(action)
        )

    spec = spec_of(fit)
    period = f" From {spec.start or 'the start'} to {spec.end or 'the end'}."
    link = html.Button(name, id={"compare-do": "Open", "fit": fit.id}, **labelled("Open"))
    about = html.Div(describe(spec) + period * bool(spec.start or spec.end), className="quiet")
    tick = dmc.Checkbox(id={TICK: fit.id}, checked=on, **labelled("Compare"))
    keep = dmc.Switch(id={"compare-keep": fit.id}, checked=fit.kept, **labelled("Keep"))
    actions = html.Td([button("Rename", "edit"), button("Delete", "delete")], className="number")
    named = html.Td([link, html.Span(_trouble(fit), className="problem"), about], className="fit")
    return html.Tr([html.Td(tick), named, html.Td(keep), actions])


def _trouble(fit: Analysis) -> str:
    if fit.ready:
        return "" if fit.result().converged else "Did not converge"
    return "Could not be fitted" if current_queue().status(fit).state == "failed" else ""


@callback(
    Output("compare-group", "data"),
    Output("compare-group", "value"),
    Output("compare-list", "children"),
    Input(_CHANGED, "data"),
    Input("compare-group", "value"),
    prevent_initial_call=True,
)
def _draw(_: Any, key: str | None) -> tuple[Any, Any, Any]:
    return _listed(key)


def _listed(key: str | None) -> tuple[Any, Any, Any]:
    workspace = current_workspace()
    found = groups(workspace)
    if not found:
        advice = "No fits yet. Fit a model on the Volatility page, or fit the usual candidates."
        return [], None, html.P(advice, className="hint")
    if key not in found:
        key = next(iter(found))
    fits, unticked = found[key].fits, workspace.recall(_UNTICKED, [])
    names = short_names(fits)
    rows = [_row(fit, name, fit.id not in unticked) for fit, name in zip(fits, names, strict=True)]
    every = html.Button("All or none", id="compare-all")
    head: list[Any] = [
        every,
        counted(len(fits), "fit"),
        "Keep for the report",
        dmc.VisuallyHidden("Actions"),
    ]
    table = [html.Thead(html.Tr([html.Th(one) for one in head])), html.Tbody(rows)]
    options = [{"value": value, "label": group.label} for value, group in found.items()]
    advice = (
        "One fit has no rival yet. Fit another model to the same series, or the usual candidates."
    )
    alone = html.P(advice, className="quiet") if len(fits) == 1 else None
    return options, key, [html.Table(table, className="table"), alone]


def _by_fit(entries: list[dict[str, Any]], key: str) -> dict[str, bool]:
    return {one["id"][key]: bool(one.get("value")) for one in entries}


@callback(Input({TICK: ALL}, "checked"), prevent_initial_call=True)
def _remember_ticks(_: list[bool]) -> None:
    workspace, ticks = current_workspace(), _by_fit(ctx.inputs_list[0], TICK)
    others = [one for one in workspace.recall(_UNTICKED, []) if one not in ticks]
    workspace.remember(_UNTICKED, others + [one for one, on in ticks.items() if not on])


@callback(
    Input("compare-all", "n_clicks"),
    State({TICK: ALL}, "checked"),
    prevent_initial_call=True,
)
def _tick_all(clicks: int | None, ticks: list[bool]) -> None:
    for tick in ctx.states_list[0] if clicks else ():
        set_props(tick["id"], {"checked": not all(ticks)})


@callback(Input({"compare-keep": ALL}, "checked"), prevent_initial_call=True)
def _keep(_: list[bool]) -> None:
    workspace, switches = current_workspace(), _by_fit(ctx.inputs_list[0], "compare-keep")
    for fit in workspace.analyses("fit"):
        if switches.get(fit.id, fit.kept) != fit.kept:
            workspace.keep_analysis(fit.id, not fit.kept)


@callback(
    Input("compare-run", "n_clicks"),
    State({TICK: ALL}, "checked"),
    State("compare-hold-out", "value"),
    prevent_initial_call=True,
)
def _compare(clicks: int | None, _: list[bool], hold_out: str) -> None:
    if clicks:
        start(ticked(ctx.states_list[0]), hold_out.strip() or None)


@callback(Input({"compare-do": ALL, "fit": ALL}, "n_clicks"), prevent_initial_call=True)
def _act(_: list[int | None]) -> None:
    if not ctx.triggered_id or not ctx.triggered[0]["value"]:
        return
    action, fit = (
        ctx.triggered_id["compare-do"],
        current_workspace().analysis(ctx.triggered_id["fit"]),
    )
    set_props("compare-subject", {"data": fit.id})
    if action == "Open":
        open_fit(fit)
    elif action == "Rename":
        set_props("compare-name", {"value": fit.title, "error": False})
        set_props("compare-naming", {"opened": True})
    else:
        text = f"“{fit.title}” leaves the list. Comparisons and forecasts made from it stay."
        set_props("compare-delete-text", {"children": text})
        set_props("compare-deleting", {"opened": True})


@callback(
    Input("compare-save", "n_clicks"),
    Input("compare-name", "n_submit"),
    State("compare-subject", "data"),
    State("compare-name", "value"),
    prevent_initial_call=True,
)
def _rename(clicks: int | None, submits: int | None, fit_id: str, name: str) -> None:
    if not (clicks or submits):
        return
    try:
        current_workspace().rename_analysis(fit_id, name)
    except StudyError as error:
        set_props("compare-name", {"error": str(error)})
        return
    set_props("compare-naming", {"opened": False})
    _redraw()


@callback(
    Input("compare-confirm", "n_clicks"),
    State("compare-subject", "data"),
    prevent_initial_call=True,
)
def _delete(clicks: int | None, fit_id: str) -> None:
    if clicks:
        workspace = current_workspace()
        title = workspace.analysis(fit_id).title
        workspace.delete_analysis(fit_id)
        set_props("compare-deleting", {"opened": False})
        notify(f"Deleted “{title}”.")
        _redraw()
