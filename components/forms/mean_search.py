"""The search for a mean beside a model form: ARIMA orders, or stepwise regressors."""

from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, html

from components.drawing.glossary import term
from components.drawing.notices import notify
from components.forms.spec_form import fill_form
from components.forms.spec_form.inputs import options
from components.results.order_search import MEANS
from components.shell.page_parts import advanced, card, fields
from components.shell.session import current_workspace
from components.shell.slot import Slot
from models import Spec
from models.garch.order_search import MOST_CANDIDATES, ORDER_CRITERIA
from models.registry import family_of
from models.writing.names import mean_name
from studies.failures import StudyError

_MEAN_FIELDS = (
    *("transform", "offset", "power"),
    *("mean", "arima", "seasonal", "harmonics", "daily_harmonics", "regressors", "omit"),
    "difference_regressors",
)
# Each whole number's label, first value and meaning.
_NUMBERS = {
    "p": ("Highest p", 3, "Autoregressive terms: the series' own earlier values."),
    "q": ("Highest q", 2, "Moving-average terms: earlier surprises."),
    "P": ("Highest P", 0, "Autoregressive terms a whole period back."),
    "Q": ("Highest Q", 0, "Moving-average terms a whole period back."),
    "period": ("Period s", 12, "Steps in a season's cycle, for P and Q: 12 for months."),
    "first": ("First lag", 1, "Steps back. At 0, a forecast needs the regressor's future."),
    "last": ("Last lag", 5, "Each lag from the first to this one is a candidate."),
}
_CHOICES = {
    "differences": ("Differences d", {"own": "As in the form", "both": "Try 0 and 1"}),
    "criterion": ("Rank by", dict(reversed(ORDER_CRITERIA.items()))),
    "transform": ("Take them as", {"none": "They are", "log": "Log", "log+c": "log(x + c)"}),
    "level": ("Significance", {"0.05": "5 %", "0.01": "1 %", "0.001": "0.1 %"}),
}


class MeanSearch:
    """Make it at the top of the page whose `SpecForm`, of one series, has the same name."""

    def __init__(self, name: str) -> None:
        self.name, self.id = name, f"{name}-search"
        self.slot = Slot(self.id)
        self._add_callbacks()

    def layout(self) -> html.Div:
        others = dmc.MultiSelect(
            id=f"{self.id}-series", label="Candidate series", data=[], value=[], size="xs"
        )
        orders = self._inputs("p", "q", "P", "Q", "period", "differences", "criterion")
        regressors = [others, *self._inputs("first", "last", "transform", "level")]
        joint = dmc.Checkbox(
            id=f"{self.id}-joint",
            label="Fit the form's variance and law with each mean (slower)",
            checked=False,
        )
        form = card(
            html.P("A search keeps the rest of the form's mean as it is.", className="quiet"),
            fields(*orders, self._button("Search the orders", "orders")),
            dmc.Divider(),
            fields(*regressors, self._button("Search the regressors", "stepwise")),
            dmc.Divider(),
            joint,
        )
        search = advanced(form, self.slot.layout(), label="Search for a mean")
        return html.Div(search, id=f"{self.id}-whole")

    def _button(self, text: str, part: str) -> dmc.Button:
        return dmc.Button(text, id=f"{self.id}-{part}", variant="light", size="xs")

    def _inputs(self, *keys: str) -> list[Any]:
        inputs: list[Any] = []
        for key in keys:
            common: dict[str, Any] = {"id": {self.id: key}, "size": "xs", "className": "narrow"}
            if key in _NUMBERS:
                label, value, meaning = _NUMBERS[key]
                common |= {"label": term(label, meaning), "value": value, "maw": 84}
                inputs.append(dmc.NumberInput(allowDecimal=False, allowNegative=False, **common))
            else:
                label, choices = _CHOICES[key]
                common |= {"label": label, "value": next(iter(choices)), "miw": 124}
                inputs.append(dmc.Select(data=options(choices), allowDeselect=False, **common))
        return inputs

    def _add_callbacks(self) -> None:
        form = f"{self.name}-spec"

        @callback(Output(f"{self.id}-whole", "hidden"), Input(form, "data"))
        def hide(held: dict[str, Any] | None) -> bool:
            """For a model that has no mean to choose."""
            spec = Spec.from_dict(held or {})
            return "arima" not in family_of(spec).settings(spec)

        @callback(
            Output(f"{self.id}-series", "data"),
            Output(f"{self.id}-series", "value"),
            Input(f"{self.name}-picker", "data"),
            State(f"{self.id}-series", "value"),
        )
        def offer(picked: dict[str, Any], chosen: list[str]) -> tuple[list[str], list[str]]:
            available, own = current_workspace().series, picked["series"]
            steps = {series.step for name, series in available.items() if name in own}
            names = [n for n, one in available.items() if one.step in steps and n not in own]
            return names, [name for name in chosen if name in names]

        @callback(
            Input(f"{self.id}-orders", "n_clicks"),
            Input(f"{self.id}-stepwise", "n_clicks"),
            State({self.id: ALL}, "value"),
            State(f"{self.id}-series", "value"),
            State(f"{self.id}-joint", "checked"),
            State(form, "data"),
            prevent_initial_call=True,
        )
        def search(*given: Any) -> None:
            if not ctx.triggered[0]["value"]:
                return
            series, joint, spec = given[3:]
            typed = {one["id"][self.id]: one.get("value") for one in ctx.states_list[0]}
            request = {"spec": _spec(spec).to_dict(), "joint": joint}
            if ctx.triggered_id == f"{self.id}-orders":
                self.slot.run("order_search", request | _orders(typed))
            else:
                self.slot.run("stepwise", request | _regressors(typed, series))

        @callback(Input(MEANS, "selectedRows"), State(form, "data"), prevent_initial_call=True)
        def choose(rows: list[dict[str, Any]] | None, held: dict[str, Any] | None) -> None:
            if not rows or not (analysis := self.slot.current()):
                return
            found = analysis.result() if analysis.ready else analysis.partial()
            trials = found.trials if analysis.kind == "order_search" else found.models
            mean, spec = trials[int(rows[0]["row"])].spec, _spec(held)
            if mean.series != spec.series:
                raise StudyError(
                    f"This search was for “{mean.series[0]}”. Choose that series, or search again."
                )
            fill_form(self.name, replace(spec, **{f: getattr(mean, f) for f in _MEAN_FIELDS}))
            notify(f"The form now has the mean {mean_name(mean)}. Press Fit.")


def _spec(held: dict[str, Any] | None) -> Spec:
    if held is None:
        raise StudyError("The form above shows a problem. Mend that first.")
    return Spec.from_dict(held)


def _whole(typed: dict[str, Any], key: str) -> int:
    if not isinstance(typed[key], int) or not 0 <= typed[key] <= 10_000:
        raise StudyError(f"“{_NUMBERS[key][0]}” must be a whole number from 0 to 10,000.")
    return typed[key]


def _orders(typed: dict[str, Any]) -> dict[str, Any]:
    most = [_whole(typed, key) for key in "pqPQ"]
    return {
        "most": most,
        "period": _whole(typed, "period") if any(most[2:]) else 0,
        "differences": [0, 1] if typed["differences"] == "both" else [],
        "criterion": typed["criterion"],
    }


def _regressors(typed: dict[str, Any], series: list[str]) -> dict[str, Any]:
    lags = range(_whole(typed, "first"), _whole(typed, "last") + 1)
    if not series:
        raise StudyError("Choose at least one candidate series.")
    if not 0 < len(lags) * len(series) <= MOST_CANDIDATES:
        raise StudyError(
            f"Give a last lag no lower than the first, and at most {MOST_CANDIDATES} candidates "
            "in all."
        )
    transform = typed["transform"]
    candidates = [{"name": n, "lag": lag, "transform": transform} for n in series for lag in lags]
    return {"candidates": candidates, "level": float(typed["level"])}
