"""Which model to use: a saved fit, or the one suggested for the chosen series."""

from dataclasses import asdict
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html, set_props

from components.drawing.glossary import with_terms
from components.forms.picker import Picker
from components.shell.page_parts import fields
from components.shell.session import current_workspace
from models import Spec
from models.model_names import describe
from models.registry import MODELS
from studies.advice.suggestions import Suggestion, made_for, suggest
from studies.analyses.comparison.fits import fit_ranked
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis
from studies.failures import INPUT_ERRORS
from studies.workspace.chosen import Selection, select, selected
from studies.workspace.series import SeriesSet

PICKER = Picker("forecast")
SUGGESTED, ANY = "suggested", "any"
_CHOSEN = "forecast-model"
_OWN_KINDS = ("forecast", "backtest", "synthetic", "verification")
_PARTS = [("forecast-fit", "value"), (PICKER.id, "data"), ("forecast-kind", "value")]
INPUTS, STATES = [Input(*part) for part in _PARTS], [State(*part) for part in _PARTS]


def preselect() -> None:
    """Turns to the latest work on the chosen series; failing that, to the suggestion."""
    workspace = current_workspace()
    chosen, saved = set(selected(workspace).series), {one.id for one in workspace.analyses("fit")}
    about = (one for one in workspace.analyses() if chosen & set(one.series))
    fits = filter(None, map(_preferred, about))
    usable = (one.id for one in fits if one.id in saved and set(spec_of(one).series) <= chosen)
    workspace.remember(_CHOSEN, [next(usable, SUGGESTED), ANY])


def opening() -> tuple[str, dict[str, Any], str]:
    """The values of STATES that `layout` begins with."""
    workspace, picked = current_workspace(), PICKER.current()
    fit_id, kind = workspace.recall(_CHOSEN, [SUGGESTED, ANY])
    fit_id = fit_id if any(one.id == fit_id for one in workspace.analyses("fit")) else SUGGESTED
    return fit_id, asdict(picked), kind if kind in _suitable(len(picked.series)) else ANY


def layout() -> Any:
    chosen, picked, model = opening()
    fit = dmc.Select(
        id="forecast-fit",
        label="Model",
        data=_options(),
        value=chosen,
        allowDeselect=False,
        className="wide",
    )
    kind = dmc.Select(
        id="forecast-kind",
        label="Kind of model",
        data=_kinds(len(picked["series"])),
        value=model,
        allowDeselect=False,
    )
    picker = html.Div(PICKER.layout(kind), id="forecast-picking", hidden=chosen != SUGGESTED)
    return [fields(fit), picker, html.P(id="forecast-why", className="quiet", role="status")]


def chosen_fit(fit_id: str, picked: dict[str, Any], kind: str) -> Analysis:
    """From the values of STATES. A suggested model is saved as a fit like any other."""
    workspace = current_workspace()
    if fit_id == SUGGESTED:
        return workspace.save_analysis("fit", {"spec": _suggestion(picked, kind).spec.to_dict()})
    fit = workspace.analysis(fit_id)
    if not set(spec_of(fit).series) <= set(selected(workspace).series):
        select(workspace, Selection(spec_of(fit).series))
    return fit


def is_chosen(fit: Analysis, fit_id: str, picked: dict[str, Any], kind: str) -> bool:
    if fit_id != SUGGESTED:
        return fit.id == fit_id
    spec, available = _suggestion(picked, kind).spec, current_workspace().series
    return spec == spec_of(fit) and all(
        available[name].source == fit.series[name].source for name in spec.columns
    )


def outline(fit_id: str, picked: dict[str, Any], kind: str) -> tuple[Spec, SeriesSet] | None:
    """The series and the kind of model, without the work of suggesting; None if there are none."""
    workspace = current_workspace()
    if fit_id != SUGGESTED:
        fit = workspace.analysis(fit_id)
        return spec_of(fit), fit.series
    if (selection := PICKER.valid(picked)) is None:
        return None
    names = selection.series
    model = kind if kind in _suitable(len(names)) else None
    own = made_for(workspace.frame(names), names, model, selection.start, selection.end)
    usual = Spec(model=model or ("dcc" if names[1:] else "garch"), series=names)
    return own or usual, workspace.series


def choose(fit: Analysis) -> None:
    """From within a callback."""
    set_props("forecast-fit", {"data": _options(), "value": fit.id})


def _suggestion(picked: dict[str, Any], kind: str) -> Suggestion:
    selection = PICKER.read(picked)
    frame = current_workspace().frame(selection.series)
    model = kind if kind in _suitable(len(selection.series)) else None
    return suggest(frame, selection.series, model, selection.start, selection.end)


def _preferred(analysis: Analysis) -> Analysis | None:
    """A fit that converged, the winner of a comparison, or the model behind a forecast."""
    if analysis.kind == "fit":
        return analysis if analysis.ready and analysis.result().converged else None
    if analysis.kind == "comparison":
        return fit_ranked(analysis, 0) if analysis.ready else None
    return analysis.parents[0] if analysis.kind in _OWN_KINDS else None


def _options() -> Any:
    saved = [{"value": one.id, "label": one.title} for one in current_workspace().analyses("fit")]
    return [{"value": SUGGESTED, "label": "Suggest one for me"}, *saved]


def _suitable(count: int) -> list[str]:
    return [
        name
        for name, info in MODELS.items()
        if info.fewest_series <= count <= (info.most_series or count)
    ]


def _kinds(count: int) -> Any:
    own = [{"value": name, "label": MODELS[name].title} for name in _suitable(count)]
    return [{"value": ANY, "label": "Whichever suits"}, *own]


@callback(
    Output("forecast-kind", "data"),
    Output("forecast-kind", "value"),
    Input(PICKER.id, "data"),
    State("forecast-kind", "value"),
)
def _offer_kinds(picked: dict[str, Any], kind: str) -> tuple[Any, str]:
    count = len(picked["series"])
    return _kinds(count), kind if kind in _suitable(count) else ANY


@callback(
    Output("forecast-picking", "hidden"),
    Input("forecast-fit", "value"),
    Input("forecast-kind", "value"),
)
def _show_picker(fit_id: str, kind: str) -> bool:
    current_workspace().remember(_CHOSEN, [fit_id, kind])
    return fit_id != SUGGESTED


@callback(Output("forecast-why", "children"), *INPUTS)
def _explain(fit_id: str, picked: dict[str, Any], kind: str) -> Any:
    try:
        if fit_id != SUGGESTED:
            return with_terms(describe(spec_of(current_workspace().analysis(fit_id))))
        if not PICKER.valid(picked):
            return ""
        suggestion = _suggestion(picked, kind)
    except INPUT_ERRORS as error:
        return html.Span(str(error), className="problem")
    return with_terms(f"{describe(suggestion.spec)} {suggestion.reason}")
