"""The inputs under "Advanced": one for each of the values in `values.values_of`."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from components.drawing.glossary import term
from components.forms.spec_form.values import EVERY_SERIES, REGRESSOR_FIELDS, values_of
from components.shell.page_parts import fields
from models import Spec
from models.garch.variance import VARIANCE_MODELS
from models.laws import LAWS
from models.registry import MODELS, family_of
from studies.workspace.series import SeriesSet

_TRANSFORMS = {"none": "None", "log": "Log", "log+c": "log(x + c)", "sqrt": "Square root"}
_CHOICES = {
    "transform": _TRANSFORMS | {"boxcox": "Box-Cox"},
    "power": {"normality": "Normal plot", "likelihood": "Likelihood"},
    "mean": {"constant": "Constant", "zero": "Zero"},
    "variance": {name: model.title for name, model in VARIANCE_MODELS.items()},
    "variance_by": {"none": "No", "month": "Month", "week": "Week"},
    "presample": {"mean": "Mean square", "backcast": "Backcast (EViews)"},
    "errors": {"robust": "Robust", "hessian": "Hessian", "opg": "Outer product"},
    "regressors.transform": _TRANSFORMS,
}
# In the order shown: each field's label, and what it means.
_LABELS = {
    "transform": ("Transform", "Makes a skewed series more symmetric before it is modelled."),
    "offset": ("Offset c", "Added before the transform, so that zeros have a logarithm."),
    "power": ("λ chosen by", "The straightest normal probability plot, or the likelihood."),
    "fixed_power": ("Fixed λ", "Box-Cox's power, if you would rather set it yourself."),
    "lag": ("Delay", "Pairs this series, so many steps earlier, with the others: it leads them."),
    "mean": ("Mean", "Whether the mean equation has a constant."),
    "arima": ("ARIMA p,d,q", "Autoregressive terms, differences, and moving-average terms."),
    "seasonal": ("Seasonal P,D,Q,s", "The same at a period of s steps: 0,1,1,12 for months."),
    "omit": ("Terms to omit", "ARMA terms held at zero, such as ar2, ma1."),
    "harmonics": ("Mean harmonics", "Annual sine waves in the mean: 1 is one peak a year."),
    "daily_harmonics": ("Daily harmonics", "Sine waves in the mean: 1 is one peak a day."),
    "variance": ("Variance model", "How this series' own variance moves."),
    "variance_harmonics": ("Variance harmonics", "Annual sine waves that scale the variance."),
    "variance_daily_harmonics": (
        "Daily variance harmonics",
        "Daily waves that scale the variance.",
    ),
    "variance_by": ("Variance for each", "A level for each month or week, for a sharp season."),
    "seasons": ("Seasons begin in", "The first month of each season: 6,10 for June and October."),
    "order": ("Order P,Q", "P past shocks and Q past variances. Q = 0 is ARCH."),
    "correlation_harmonics": ("Correlation harmonics", "Annual sine waves in the correlation."),
    "dist": ("Law", "The distribution of the shocks. Student's t allows for heavy tails."),
    "delta": ("Power δ", "Fixes PGARCH's power: 2 is the variance, 1 the standard deviation."),
    "presample": ("Start-up", "What stands for the variance before the first step."),
    "errors": ("Standard errors", "Robust ones hold even if the law is wrong."),
    "asymmetric": ("Asymmetric", "Lets rises and falls move the variance differently."),
    "stationary": ("Stationary", "Holds the persistence below 1, as long forecasts need."),
    "restricted": ("Restricted", "Keeps EGARCH and PGARCH where they are well behaved."),
    "definite": ("Definite by construction", "A valid matrix after any shocks, as in simulation."),
    "difference_regressors": (
        "Difference the regressors",
        "Ties the series' changes to those of its mean regressors, not to their levels.",
    ),
    "regressors.name": ("Mean regressor", "Another series that explains the level."),
    "variance_regressors.name": ("Variance regressor", "A series that scales the variance."),
    "correlation_regressors.name": (
        "Correlation driver",
        "A series that the link follows, as SOI.",
    ),
    "regressors.lags": ("Lags", "Steps back, such as 1, or 0, 1, 2, or 1-3. 0 is the same step."),
    "regressors.transform": ("Taken as", "The regressor's own transform."),
    "regressors.of": ("In the equation of", "The series that the regressor explains."),
}
_WITHOUT_A_MEAN = {
    "regressors.name": ("Regressor", "Another series that bears on it, as temperature on snowmelt.")
}
_PLACEHOLDERS = {"offset": "automatic", "fixed_power": "estimated", "delta": "estimated"}


def field_id(form: str, key: Any) -> dict[str, Any]:
    return {"spec-field": form, "key": key}


def tick_id(form: str, key: Any) -> dict[str, Any]:
    return {"spec-tick": form, "key": key}


def inputs(form: str, spec: Spec, available: SeriesSet) -> list[Any]:
    values = values_of(spec)
    step = available[spec.series[0]].step
    if step != "hour":
        values = {k: v for k, v in values.items() if "daily_" not in k or v != "0"}
    choices: dict[str, Mapping[str, str]] = {
        **_CHOICES,
        "dist": {law: _capital(LAWS[law].title) for law in MODELS[spec.model].laws},
        "regressors.of": {EVERY_SERIES: "Every series"}
        | {str(position): name for position, name in enumerate(spec.series)},
    }
    candidates: Any = [name for name, series in available.items() if series.step == step]

    labels = _LABELS if "mean 0" in values else _LABELS | _WITHOUT_A_MEAN

    def one(key: str) -> Any:
        name = key.partition(" ")[0]
        name = (
            name if name in _LABELS else name.removeprefix("variance_").removeprefix("correlation_")
        )
        text, meaning = labels[name]
        common: dict[str, Any] = {"label": term(text, meaning)}
        if isinstance(values[key], bool):
            return dmc.Checkbox(id=tick_id(form, key), checked=values[key], **common)
        common |= {"id": field_id(form, key), "value": values[key], "size": "xs"}
        if name.endswith(".name"):
            common |= {"placeholder": "Add one", "clearable": True, "searchable": True}
            return dmc.Select(data=candidates, **common)
        if name in choices:
            return dmc.Select(data=options(choices[name]), allowDeselect=False, **common)
        return dmc.TextInput(placeholder=_PLACEHOLDERS.get(name, "none"), debounce=True, **common)

    def row(keys: list[str]) -> Any:
        return fields(*(one(key) for key in keys if key in values))

    def group(title: str, *rows: Any) -> html.Fieldset:
        return html.Fieldset([html.Legend(title), *rows], className="spec-group")

    shared = "Variance and estimation" if family_of(spec).has_volatility else "Estimation"
    plain = [name for name in _LABELS if "regressors" not in name]
    regressors = [
        row([f"{field}.{part} {number}" for part in ("name", "lags", "transform", "of")])
        for field in REGRESSOR_FIELDS
        for number in range(sum(key.startswith(f"{field}.name ") for key in values))
    ]
    if "difference_regressors" in values:
        regressors.append(row(["difference_regressors"]))
    parts = [(s, [f"{name} {i}" for name in plain]) for i, s in enumerate(spec.series)]
    return [
        *(
            group(title, row(keys))
            for title, keys in [*parts, (shared, plain)]
            if values.keys() & keys
        ),
        *[group("Regressors", *regressors)] * bool(regressors),
    ]


def options(labels: Mapping[str, str]) -> Any:
    return [{"value": value, "label": label} for value, label in labels.items()]


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
