"""One button that fits the usual models and ranks them."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html, set_props

from components.drawing.glossary import with_terms
from components.forms.picker import Picker
from components.shell.page_parts import card, fields
from components.shell.session import current_workspace
from models import Spec
from models.laws import LAWS
from models.registry import MODELS, family_of
from pages.compare import saved
from pages.compare.running import hold_out_field, start
from studies.advice.suggestions import made_for
from studies.analyses.comparison.fits import (
    before,
    candidates,
    rivals,
    usual_hold_out,
    usual_models,
)
from studies.analyses.fit.saved import spec_of
from studies.workspace.chosen import Selection

PICKER = Picker("compare")
_SUGGESTED, _RAW = "suggested", "raw"


def layout() -> Any:
    mean = dmc.Select(
        id="compare-mean",
        label="Transform and mean",
        data=[],
        value=_SUGGESTED,
        allowDeselect=False,
        className="wide",
    )
    laws = dmc.MultiSelect(
        id="compare-laws", label="Laws", data=[], value=["normal", "t"], className="wide"
    )
    button = dmc.Button("Fit the usual candidates", id="compare-fit-all")
    return card(
        PICKER.layout(),
        fields(mean, laws, hold_out_field(), button),
        html.P(id="compare-about", className="quiet"),
    )


def _made_for(chosen: Selection, mean: str) -> Spec | None:
    """It has no mean to share, so it joins only the suggested candidates."""
    if mean != _SUGGESTED:
        return None
    frame = current_workspace().frame(chosen.series)
    return made_for(frame, chosen.series, None, chosen.start, chosen.end)


@callback(
    Output("compare-mean", "data"),
    Output("compare-mean", "value"),
    Output("compare-laws", "data"),
    Output("compare-laws", "value"),
    Output("compare-about", "children"),
    Input(PICKER.id, "data"),
    Input("compare-mean", "value"),
    State("compare-laws", "value"),
)
def _offer(picked: dict[str, Any], mean: str, laws: list[str]) -> tuple[Any, ...]:
    means = {_SUGGESTED: "Suggested", _RAW: "Raw series, constant mean"}
    for fit in current_workspace().analyses("fit"):
        spec = spec_of(fit)
        if set(spec.series) == set(picked["series"]) and "arima" in family_of(spec).settings(spec):
            means[fit.id] = f"As in {fit.title}"
    mean, chosen = mean if mean in means else _SUGGESTED, PICKER.valid(picked)
    own = _made_for(chosen, mean) if chosen else None
    also = f"So is the {MODELS[own.model].title.lower()}, under its own law. " if own else ""
    models = [MODELS[name] for name in usual_models(Spec(series=picked["series"]))]
    about = (
        f"{', '.join(model.title for model in models)}: each is fitted under each law, added to "
        f"your fits, and ranked. {also}{saved.HOLD_OUT_HELP}"
    )
    return (
        [{"value": value, "label": label} for value, label in means.items()],
        mean,
        [{"value": law, "label": LAWS[law].title} for law in models[0].laws],
        [law for law in laws if law in models[0].laws],
        with_terms(about),
    )


@callback(
    Input("compare-fit-all", "n_clicks"),
    State(PICKER.id, "data"),
    State("compare-mean", "value"),
    State("compare-laws", "value"),
    State("compare-hold-out", "value"),
    prevent_initial_call=True,
)
def _fit_all(clicks: int, picked: dict[str, Any], mean: str, laws: list[str], typed: str) -> None:
    if not clicks:
        return
    workspace, chosen, hold_out = current_workspace(), PICKER.read(picked), typed.strip() or None
    record, own = workspace.frame(chosen.series, chosen.start, chosen.end), _made_for(chosen, mean)
    hold_out = hold_out or (usual_hold_out(record) if own else None)
    seen = before(record, hold_out)
    base = Spec(series=chosen.series) if mean in (_SUGGESTED, _RAW) else None
    settings = (base or spec_of(workspace.analysis(mean))).to_dict()
    base = Spec.from_dict(settings | {"start": chosen.start, "end": chosen.end})
    if own:
        specs = [*rivals(own, seen, laws), own]
    else:
        specs = candidates(base, laws, seen if mean == _SUGGESTED else None)
    fits = [workspace.save_analysis("fit", {"spec": spec.to_dict()}) for spec in specs]
    start(fits, hold_out)
    set_props("compare-hold-out", {"value": hold_out or ""})
