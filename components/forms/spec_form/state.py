"""What a model form holds, and how it follows the user's changes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from components.forms.spec_form.values import spec_of, values_of
from models import ModelError, Spec
from models.model_names import describe
from models.registry import MODELS
from studies.advice.suggestions import suggest
from studies.workspace.chosen import Selection

PRESETS = {"suggested": "Suggested", "raw": "Raw series", "own": "My own"}
_RAW = (
    "No transform, a constant mean and the normal law, as in many published studies. Season and "
    "persistence in the mean may then pass for volatility."
)


@dataclass(frozen=True)
class Filling:
    """`picked` tells a model that the user chose from one that was suggested."""

    spec: Spec
    preset: str
    reason: str
    picked: bool = False

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"spec": self.spec.to_dict()}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Filling":
        values: dict[str, Any] = {**stored, "spec": Spec.from_dict(stored["spec"])}
        return cls(**values)


def selection_of(spec: Spec) -> Selection:
    return Selection(spec.series, spec.start, spec.end)


def as_in_form(spec: Spec) -> Spec:
    return spec_of(values_of(spec), spec.model, selection_of(spec))


def as_ordered(chosen: Selection, spec: Spec) -> Selection:
    """The chosen series in the order of the spec, if they are its own and it gives them roles."""
    keeps = MODELS[spec.model].roles and set(spec.series) == set(chosen.series)
    return replace(chosen, series=spec.series) if keeps else chosen


def preset_filling(
    frame: pd.DataFrame, chosen: Selection, preset: str, model: str | None
) -> Filling:
    """The suggested or the raw model. Where none can be suggested: the raw one, and why."""
    usual = "garch" if len(chosen.series) == 1 else "dcc"
    spec = Spec(model=model or usual, series=chosen.series, start=chosen.start, end=chosen.end)
    reason = _RAW
    if preset != "raw" or MODELS[spec.model].roles:
        try:
            found = suggest(frame, chosen.series, model, chosen.start, chosen.end)
            spec, reason, preset = found.spec, found.reason, "suggested"
        except ModelError as error:
            reason, preset = f"No model can be suggested. {error}", "suggested"
    return Filling(as_in_form(spec), preset, reason, model is not None)


def own_filling(spec: Spec) -> Filling:
    return Filling(spec, "own", describe(spec), picked=True)


def recognised(frame: pd.DataFrame, spec: Spec) -> Filling:
    """A given spec, under the name of the preset that gives it, if one does."""
    with suppress(ModelError):
        shown = as_in_form(spec)
        for preset, model in (("suggested", None), ("suggested", spec.model), ("raw", spec.model)):
            if (filling := preset_filling(frame, selection_of(spec), preset, model)).spec == shown:
                return filling
    return own_filling(spec)


def followed(
    last: Filling | None,
    frame: pd.DataFrame,
    chosen: Selection,
    preset: str,
    model: str,
    values: Mapping[str, Any],
) -> Filling:
    """The form after any change. A preset follows the series, period and model; edits are kept."""
    if last is None or not values:
        return preset_filling(frame, chosen, preset, None)
    picked = model if last.picked or model != last.spec.model else None
    has_roles, ordered = bool(MODELS[model].roles), as_ordered(chosen, last.spec)
    if preset not in (last.preset, "own"):
        again = len(chosen.series) == 1 if preset == "suggested" else has_roles
        return preset_filling(frame, chosen, preset, None if again else picked)
    if ordered.series != last.spec.series:
        return preset_filling(frame, chosen, preset, picked if len(chosen.series) > 1 else None)
    # A model with roles shares no settings with the others, so there are no edits to carry over.
    if model != last.spec.model and (has_roles or MODELS[last.spec.model].roles):
        return preset_filling(frame, chosen, "suggested", model)
    edited = spec_of(values, last.spec.model, selection_of(last.spec)) != last.spec
    if edited or preset == "own":
        return own_filling(spec_of(values, model, ordered))
    if model != last.spec.model or ordered != selection_of(last.spec):
        return preset_filling(frame, chosen, preset, picked)
    return last
