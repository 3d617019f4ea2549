"""The four parts of the page. Each has a form and a slot, and runs one kind of analysis."""

from base64 import b64decode
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from components.escape import file_name
from components.exports.records import records_csv
from components.results.parts.cautions import REMEDY
from components.results.synthetic import DOWNLOAD, MAP
from components.shell.folding import same_request
from components.shell.page_parts import card
from components.shell.slot import Slot
from models import Spec
from models.forecasting.refitting import has_forms, has_order
from models.registry import family_of
from models.synthesis.rain_change import has_rain
from pages.forecast import choice, forms, requests, synthetic
from studies.analyses.fit.saved import amended, fitted, spec_of
from studies.analyses.forecast.given_rain import amounts_in_file
from studies.analyses.verification import rounds_for
from studies.analysis import Analysis, Request
from studies.workspace.series import SeriesSet


@dataclass(frozen=True)
class Part:
    tab: str
    about: str
    button: str
    form: Callable[[Spec, SeriesSet], list[Any]]
    slot: Slot


PARTS = {
    "forecast": Part(
        "Forecast",
        "The steps after the record ends. Set a threshold to get the chance of passing it.",
        "Run the forecast",
        forms.forecast_form,
        Slot("forecast"),
    ),
    "backtest": Part(
        "Backtest",
        "Forecasts of a period that the model has not seen, beside those of a constant variance "
        "and of climatology.",
        "Run the backtest",
        forms.backtest_form,
        Slot("forecast-backtest"),
    ),
    "synthetic": Part(
        "Synthetic records",
        "Other records that the model could have produced, for design and risk studies.",
        "Make the records",
        synthetic.form,
        Slot("forecast-synthetic"),
    ),
    "verification": Part(
        "Verification",
        "Simulates records and refits each, to show how well a record of this length pins the "
        "model down. Cancelling keeps the rounds that are done.",
        "Simulate and refit",
        forms.verification_form,
        Slot("forecast-verification"),
    ),
}


def layout(kind: str) -> html.Div:
    part, values = PARTS[kind], choice.opening()
    fields, offered = [], None
    if chosen := choice.outline(*values):
        fields, offered = part.form(*chosen), _offered(chosen[0])
        if (shown := part.slot.current()) and spec_of(shown.parents[0]).series == chosen[0].series:
            requests.fill(fields, shown.request, chosen[0].series)
    form = card(
        html.P(part.about, className="quiet"),
        *choice.layout(),
        html.Div(fields, id=f"forecast-{kind}-fields", className="stack", style={"gap": 12}),
        html.Div(dmc.Button(part.button, id=f"forecast-{kind}-run")),
        dcc.Store(id=f"forecast-{kind}-shown", data=offered),
    )
    return part.slot.layout(form)


def _offered(spec: Spec) -> list[Any]:
    """All that the fields depend on."""
    offered = [list(spec.columns), len(spec.series), has_order(spec), has_forms(spec)]
    return [*offered, *rounds_for(spec), has_rain(spec), *family_of(spec).driving(spec)]


def _redraw(kind: str, fit: Analysis, request: Request) -> None:
    """From within a callback: the fields for another model, holding what was asked."""
    spec = spec_of(fit)
    fields = PARTS[kind].form(spec, fit.series)
    requests.fill(fields, request, spec.series)
    set_props(f"forecast-{kind}-fields", {"children": fields})
    set_props(f"forecast-{kind}-shown", {"data": _offered(spec)})


def _typed(groups: list[Any]) -> dict[str, Any]:
    return {one["id"]["key"]: one.get("value") for one in chain(*groups)}


def _start(kind: str, fit: Analysis, request: dict[str, Any]) -> None:
    part = PARTS[kind]
    part.slot.run(kind, request | {"analyses": [fit.id]}, f"{part.tab}: {fit.title}")


def _add_callbacks(kind: str) -> None:
    shown = f"forecast-{kind}-shown"
    fields = [(forms.field_id(kind, ALL), "value"), (forms.tick_id(kind, ALL), "checked")]

    @callback(
        Output(f"forecast-{kind}-fields", "children"),
        Output(shown, "data"),
        *choice.INPUTS,
        State(shown, "data"),
    )
    def draw_form(fit_id: str, picked: Any, model: str, before: Any) -> tuple[Any, Any]:
        """What was typed stays, for as long as the fields would be the same."""
        chosen = choice.outline(fit_id, picked, model)
        if not chosen or (offered := _offered(chosen[0])) == before:
            return no_update, no_update
        return PARTS[kind].form(*chosen), offered

    @PARTS[kind].slot.follow(*(Input(*one) for one in fields), *choice.INPUTS)
    def agrees(analysis: Analysis, _values: Any, _ticks: Any, *chosen: Any) -> bool:
        if not choice.is_chosen(fit := analysis.parents[0], *chosen):
            return False
        request = requests.request_of(kind, _typed(ctx.inputs_list[1:3]), spec_of(fit).series)
        return same_request(request | {"analyses": [fit.id]}, analysis.request, {"shocks": "law"})

    @callback(
        Input(f"forecast-{kind}-run", "n_clicks"),
        *(State(*one) for one in fields),
        *choice.STATES,
        prevent_initial_call=True,
    )
    def run(clicks: int | None, _values: Any, _ticks: Any, *chosen: Any) -> None:
        if clicks:
            fit, typed = choice.chosen_fit(*chosen), _typed(ctx.states_list[:2])
            _start(kind, fit, requests.request_of(kind, typed, spec_of(fit).series))


for _kind in PARTS:
    _add_callbacks(_kind)


@callback(Input({forms.RAIN_FILE: ALL}, "contents"), prevent_initial_call=True)
def _take_rain(uploads: list[str | None]) -> None:
    """The file's amounts are typed into the field, where they can be seen and changed."""
    for upload in filter(None, uploads):
        amounts = amounts_in_file(b64decode(upload.partition(",")[2]))
        set_props(forms.field_id("forecast", "rain"), {"value": requests.amounts_text(amounts)})


@callback(Input({REMEDY: ALL}, "n_clicks"), prevent_initial_call=True)
def _refit(_: Any) -> None:
    for pressed in filter(lambda one: one["value"], ctx.triggered):
        kind = ctx.triggered_prop_ids[pressed["prop_id"]][REMEDY]
        if analysis := PARTS[kind].slot.current():
            result = analysis.result() if analysis.ready else analysis.partial()
            if result and result.cautions.remedy:
                fit = amended(analysis.parents[0], result.cautions.remedy)
                choice.choose(fit)
                _redraw(kind, fit, analysis.request)
                _start(kind, fit, dict(analysis.request))


@callback(Input(dict.fromkeys(DOWNLOAD, ALL), "n_clicks"), prevent_initial_call=True)
def _download(clicks: list[int | None]) -> None:
    if any(clicks) and (analysis := PARTS["synthetic"].slot.current()):
        content = records_csv(analysis.result(), fitted(analysis).step)
        name = f"{file_name(analysis.title)}.csv"
        set_props("download", {"data": dcc.send_bytes(content, name, type="text/csv")})


@callback(Input(dict.fromkeys(MAP, ALL), "n_clicks"), prevent_initial_call=True)
def _map(clicks: list[int | None]) -> None:
    if any(clicks) and (analysis := PARTS["synthetic"].slot.current()):
        set_props(forms.tick_id("synthetic", "mapped"), {"checked": True})
        _start("synthetic", analysis.parents[0], {**analysis.request, "mapped": True})
