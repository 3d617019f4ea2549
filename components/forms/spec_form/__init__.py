"""The form of a model, shared by the Volatility and Co-volatility pages."""

import time
from dataclasses import asdict
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update, set_props

from components.drawing.glossary import term, with_terms
from components.forms.picker import Picker
from components.forms.spec_form.inputs import field_id, inputs, options, tick_id
from components.forms.spec_form.state import (
    PRESETS,
    Filling,
    as_in_form,
    as_ordered,
    followed,
    preset_filling,
    recognised,
    selection_of,
)
from components.forms.spec_form.values import values_of
from components.results.fit import build  # noqa: F401 (its callbacks must exist from the start)
from components.shell.page_parts import advanced, card
from components.shell.session import current_workspace
from components.shell.slot import Slot
from models import Spec
from models.fitting import checked
from models.registry import MODELS
from studies.analysis import Analysis
from studies.failures import INPUT_ERRORS, StudyError
from studies.workspace.chosen import select


def fill_form(name: str, spec: Spec) -> None:
    """From within any callback: sets the form of this name to a spec of the chosen series."""
    set_props(f"{name}-wanted", {"data": {"spec": spec.to_dict(), "at": time.time()}})


def _roles(spec: Spec) -> str:
    """Which of two series is which, where the model tells them apart."""
    if not len(spec.series) == len(MODELS[spec.model].roles) == 2:
        return ""
    each = zip(MODELS[spec.model].roles, spec.series, strict=True)
    return " ".join(f"The {role} is “{name}”." for role, name in each)


class SpecForm:
    """Series, period, model and every other field of a Spec, with the Fit button that fills `slot`.

    The "data" of the store `id` (f"{name}-spec") is the form's spec as a dict, or None while the
    form shows a problem. `fill_form(name, spec)` sets the form.
    """

    def __init__(self, name: str, slot: Slot, several: bool) -> None:
        self.name, self.id, self.slot = name, f"{name}-spec", slot
        self.picker = Picker(name, least=2) if several else Picker(name, most=1)
        self.models = {
            model: info.title + f" ({info.alias})" * bool(info.alias)
            for model, info in MODELS.items()
            if (
                info.most_series != 1
                if several
                else info.fewest_series == 1 and info.family.has_volatility
            )
        }
        self._add_callbacks()

    def layout(self) -> Any:
        name, filling = self.name, self._opening()
        model = dmc.Select(
            id=f"{name}-model",
            label="Model",
            data=options(self.models),
            value=filling.spec.model if filling else next(iter(self.models)),
            allowDeselect=False,
            maxDropdownHeight=320,
        )
        label: dict[str, Any] = {"aria-label": "Settings"}
        preset = dmc.SegmentedControl(
            id=f"{name}-preset",
            data=options(PRESETS),
            value=filling.preset if filling else "suggested",
            size="xs",
            **label,
        )
        reason = html.Div(self._words(filling), id=f"{name}-reason", className="quiet")
        swap = dmc.Button("Swap them", id=f"{name}-swap", variant="subtle", size="compact-sm")
        roles = _roles(filling.spec) if filling else ""
        return card(
            self.picker.layout(model, dmc.Button("Fit", id=f"{name}-fit", px="xl")),
            html.Div([preset, reason], className="spec-why"),
            html.Div([html.Span(roles, id=f"{name}-roles"), swap], className="spec-roles"),
            html.P(id=f"{name}-problem", className="problem", role="alert"),
            advanced(html.Div(self._inputs(filling), id=f"{name}-inputs", className="stack")),
            dcc.Store(id=self.id, data=filling.spec.to_dict() if filling else None),
            dcc.Store(id=f"{name}-filling", data={"last": filling and filling.to_dict()}),
            dcc.Store(id=f"{name}-wanted", data={}),
        )

    def _opening(self) -> Filling | None:
        """The fit in the slot, while its series are the chosen ones; otherwise a suggestion."""
        workspace, arrived, shown = current_workspace(), self.slot.arrival(), self.slot.current()
        spec = Spec.from_dict(shown.request["spec"]) if shown and shown.kind == "fit" else None
        if spec and (spec.model not in self.models or set(spec.columns) - set(workspace.series)):
            spec = None
        if spec and arrived:
            select(workspace, selection_of(spec))
        chosen = self.picker.valid(asdict(self.picker.current()))
        if chosen is None:
            return None
        frame = workspace.frame(chosen.series)
        if spec and selection_of(spec) == as_ordered(chosen, spec):
            return recognised(frame, spec)
        return preset_filling(frame, chosen, "suggested", None)

    def _inputs(self, filling: Filling | None) -> list[Any]:
        return inputs(self.name, filling.spec, current_workspace().series) if filling else []

    def _words(self, filling: Filling | None) -> list[Any]:
        if filling is None:
            return []
        model = MODELS[filling.spec.model]
        caution = model.family.size_caution(filling.spec)
        return [
            html.P([term(model.title, model.summary), ": ", *with_terms(filling.reason)]),
            html.P(caution, className="spec-caution") if caution else None,
        ]

    def _update(self, given: dict[str, Any]) -> dict[str, Any]:
        """Judges what changed from the last filling, as Dash may merge or drop the triggers."""
        workspace, stored, wanted = current_workspace(), given["stored"], given["wanted"]
        if (chosen := self.picker.valid(given["picked"])) is None:
            return {"spec": None, "problem": "", "roles": ""}
        values = {one["key"]: value for one, value in zip(*given["fields"], strict=True)}
        values |= {one["key"]: bool(value) for one, value in zip(*given["ticks"], strict=True)}
        last = stored["last"] and Filling.from_dict(stored["last"])
        frame, asked = workspace.frame(chosen.series), wanted.get("at") != stored.get("at")
        try:
            if asked:
                filling = recognised(frame, Spec.from_dict(wanted["spec"]))
            else:
                filling = followed(last, frame, chosen, given["preset"], given["model"], values)
        except INPUT_ERRORS as error:
            return {"spec": None, "problem": str(error)}
        spec = filling.spec
        changes: dict[str, Any] = {
            "spec": spec.to_dict(),
            "problem": "",
            "stored": {"last": filling.to_dict(), "at": wanted.get("at")},
            "reason": self._words(filling),
            "roles": _roles(spec),
        }
        for part, value in (("model", spec.model), ("preset", filling.preset)):
            if given[part] != value:
                changes[part] = value
        # Inputs are drawn again only when they must be, which keeps the keyboard's place in them.
        renewed = asked or (filling.preset != "own" and filling != last)
        if renewed or spec.model != last.spec.model or values_of(spec).keys() != values.keys():
            changes["inputs"] = self._inputs(filling)
        try:
            checked(spec, frame)
        except INPUT_ERRORS as error:
            changes |= {"spec": None, "problem": str(error)}
        return changes

    def _add_callbacks(self) -> None:
        name = self.name
        outputs = {
            "spec": Output(self.id, "data"),
            "problem": Output(f"{name}-problem", "children"),
            "stored": Output(f"{name}-filling", "data"),
            "reason": Output(f"{name}-reason", "children"),
            "roles": Output(f"{name}-roles", "children"),
            "inputs": Output(f"{name}-inputs", "children"),
            "model": Output(f"{name}-model", "value"),
            "preset": Output(f"{name}-preset", "value"),
        }
        given = {
            "picked": Input(self.picker.id, "data"),
            "preset": Input(f"{name}-preset", "value"),
            "model": Input(f"{name}-model", "value"),
            "wanted": Input(f"{name}-wanted", "data"),
            "fields": (State(field_id(name, ALL), "id"), Input(field_id(name, ALL), "value")),
            "ticks": (State(tick_id(name, ALL), "id"), Input(tick_id(name, ALL), "checked")),
            "stored": State(f"{name}-filling", "data"),
        }

        @self.slot.follow(Input(self.id, "data"))
        def agrees(shown: Analysis, held: dict[str, Any] | None) -> bool:
            spec = Spec.from_dict(shown.request["spec"])
            return held is not None and Spec.from_dict(held) in (spec, as_in_form(spec))

        @callback(output=outputs, inputs=given, prevent_initial_call=True)
        def update(**given: Any) -> dict[str, Any]:
            return dict.fromkeys(outputs, no_update) | self._update(given)

        @callback(
            Input(f"{name}-swap", "n_clicks"), State(self.id, "data"), prevent_initial_call=True
        )
        def swap(clicks: int | None, spec: Any) -> None:
            if clicks and spec:
                fill_form(name, Spec.from_dict(spec).reordered([1, 0]))

        # As an input, the spec makes a press of Fit wait for an edit that is still on its way.
        @callback(
            Input(f"{name}-fit", "n_clicks"),
            Input(self.id, "data"),
            State(self.picker.id, "data"),
            State(f"{name}-problem", "children"),
            prevent_initial_call=True,
        )
        def fit(clicks: int | None, spec: Any, picked: Any, problem: str | None) -> None:
            if not clicks or f"{name}-fit.n_clicks" not in ctx.triggered_prop_ids:
                return
            self.picker.read(picked)
            if spec is None:
                raise StudyError(problem or "The form is not complete. Reload the page.")
            self.slot.run("fit", {"spec": spec})
