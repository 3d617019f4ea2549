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
from components.shell.page_parts import card
from components.shell.slot import Slot
from models import Spec
from models.forecasting.refitting import has_forms, has_order
from models.registry import family_of
from models.synthesis.rain_change import has_rain
from pages.forecast import choice, forms, synthetic
from studies.analyses.fit.saved import amended, fitted, spec_of
from studies.analyses.forecast.given_rain import amounts_in_file, typed_amounts
from studies.analyses.verification import rounds_for
from studies.analysis import Analysis
from studies.failures import StudyError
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


def layout(kind: str) -> list[Any]:
    part = PARTS[kind]
    form = html.Div(id=f"forecast-{kind}-form", className="stack", style={"gap": 12})
    button = html.Div(dmc.Button(part.button, id=f"forecast-{kind}-run"))
    shown = dcc.Store(id=f"forecast-{kind}-shown")
    return [card(html.P(part.about, className="quiet"), form, button, shown), part.slot.layout()]


def _start(kind: str, fit: Analysis, request: dict[str, Any]) -> None:
    part = PARTS[kind]
    part.slot.run(kind, request | {"analyses": [fit.id]}, f"{part.tab}: {fit.title}")


def _thresholds(request: dict[str, Any], series: tuple[str, ...]) -> list[dict[str, Any]]:
    """Takes the threshold fields out of the request."""
    found = []
    for i, name in enumerate(series):
        value, side = (request.pop(f"{key} {i}", None) for key in ("threshold", "side"))
        if value is not None:
            try:
                level = {"years" if side.endswith("years") else "value": float(value)}
                found.append({"series": name, **level, "below": side.startswith("below")})
            except ValueError:
                raise StudyError(f"The threshold for “{name}” must be a number.") from None
    return found


def _add_callbacks(kind: str) -> None:
    shown = f"forecast-{kind}-shown"

    @callback(
        Output(f"forecast-{kind}-form", "children"),
        Output(shown, "data"),
        *choice.INPUTS,
        State(shown, "data"),
    )
    def draw_form(fit_id: str, picked: Any, model: str, before: Any) -> tuple[Any, Any]:
        """What was typed stays, for as long as the fields would be the same."""
        if not (chosen := choice.outline(fit_id, picked, model)):
            return no_update, no_update
        spec = chosen[0]
        offered = [list(spec.columns), len(spec.series), has_order(spec), has_forms(spec)]
        offered += [*rounds_for(spec), has_rain(spec)]
        offered += family_of(spec).driving(spec)
        return (no_update if offered == before else PARTS[kind].form(*chosen)), offered

    @callback(
        Input(f"forecast-{kind}-run", "n_clicks"),
        State(forms.field_id(kind, ALL), "value"),
        State({"forecast-tick": kind, "key": ALL}, "checked"),
        *choice.STATES,
        prevent_initial_call=True,
    )
    def run(clicks: int | None, _values: Any, _ticks: Any, *chosen: Any) -> None:
        if not clicks:
            return
        fit = choice.chosen_fit(*chosen)
        typed = {one["id"]["key"]: one.get("value") for one in chain(*ctx.states_list[:2])}
        request = {key: None if value == "" else value for key, value in typed.items()}
        # A key with nothing in it would give the same request another id.
        if (thresholds := _thresholds(request, spec_of(fit).series)) or kind == "forecast":
            request["thresholds"] = thresholds
        if amounts := typed_amounts(request.pop("rain", None) or ""):
            request["rain"] = amounts
        request = {key: one for key, one in request.items() if one or key not in synthetic.OPTIONAL}
        _start(kind, fit, request)


for _kind in PARTS:
    _add_callbacks(_kind)


@callback(Input({forms.RAIN_FILE: ALL}, "contents"), prevent_initial_call=True)
def _take_rain(uploads: list[str | None]) -> None:
    """The file's amounts are typed into the field, where they can be seen and changed."""
    for upload in filter(None, uploads):
        amounts = amounts_in_file(b64decode(upload.partition(",")[2]))
        set_props(
            forms.field_id("forecast", "rain"),
            {"value": ", ".join(f"{one:.10g}" for one in amounts)},
        )


@callback(Input({REMEDY: ALL}, "n_clicks"), prevent_initial_call=True)
def _refit(_: Any) -> None:
    for pressed in filter(lambda one: one["value"], ctx.triggered):
        kind = ctx.triggered_prop_ids[pressed["prop_id"]][REMEDY]
        if analysis := PARTS[kind].slot.current():
            result = analysis.result() if analysis.ready else analysis.partial()
            if result and result.cautions.remedy:
                fit = amended(analysis.parents[0], result.cautions.remedy)
                choice.choose(fit)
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
        set_props({"forecast-tick": "synthetic", "key": "mapped"}, {"checked": True})
        _start("synthetic", analysis.parents[0], {**analysis.request, "mapped": True})
