"""The fields of each part, for the chosen model. A field's id names its part and request key."""

from typing import Any

import dash_mantine_components as dmc

from components.shell.page_parts import advanced, fields
from models import Spec
from models.forecasting import ahead, backtest
from models.forecasting.refitting import has_forms, has_order
from studies.analyses.forecast import USUAL_HORIZON
from studies.analyses.verification import FEWEST_ROUNDS, MOST_ROUNDS
from studies.workspace.series import SeriesSet

_SIDES: Any = [{"value": "above", "label": "above"}, {"value": "below", "label": "at or below"}]
_SHOCKS: Any = [
    {"value": "law", "label": "Drawn from the fitted law"},
    {"value": "resample", "label": "Resampled from the record"},
]


def field_id(kind: str, key: Any) -> dict[str, Any]:
    return {"forecast-form": kind, "key": key}


def forecast_form(spec: Spec, series: SeriesSet) -> list[Any]:
    thresholds = []
    for i, one in enumerate(series.pick(spec.series)):
        value = dmc.NumberInput(
            id=field_id("forecast", f"threshold {i}"),
            label=f"Threshold for {one.label}",
            value="",
            placeholder="none",
            hideControls=True,
        )
        side = dmc.Select(
            id=field_id("forecast", f"side {i}"),
            label=f"Chance that {one.name} is",
            data=_SIDES,
            value="above",
            allowDeselect=False,
        )
        thresholds.append(fields(side, value))
    more = [fields(_shocks("forecast"), _seed("forecast"))]
    if len(spec.columns) > len(spec.series):
        known = "Take as known any regressor values recorded after the fit's last step"
        more.append(_tick("forecast", "supplied", known, True))
    return [
        fields(_horizon("forecast", spec, series, ahead.MOST_STEPS)),
        *thresholds,
        advanced(*more),
    ]


def backtest_form(spec: Spec, series: SeriesSet) -> list[Any]:
    start = dmc.TextInput(
        id=field_id("backtest", "start"),
        label="Held out from",
        value="",
        placeholder="the last 30 %",
    )
    refits = _count("backtest", "refits", "Times to estimate", 3, 1, backtest.MOST_REFITS)
    return [fields(_horizon("backtest", spec, series, backtest.MOST_STEPS), start, refits)]


def synthetic_form(spec: Spec, series: SeriesSet) -> list[Any]:
    step = series[spec.series[0]].step
    unit = "steps" if step == "step" else "years"
    usual = 30 if step in ("hour", "day") else 100
    records = _count("synthetic", "records", "Number of records", usual, 1)
    years = _count("synthetic", "years", f"Length in {unit}", "", 1, placeholder="as observed")
    floor = "Set values below zero to 0, in a series that is never negative"
    return [
        fields(records, years, _shocks("synthetic"), _seed("synthetic")),
        _tick("synthetic", "floor_at_zero", floor, True),
    ]


def verification_form(spec: Spec, series: SeriesSet) -> list[Any]:
    rounds = _count("verification", "rounds", "Rounds", 2000, FEWEST_ROUNDS, MOST_ROUNDS)
    rivals = []
    if has_order(spec):
        rivals.append(_tick("verification", "orders", "Compare order 1,1 with order 2,2", False))
    if has_forms(spec):
        rivals.append(_tick("verification", "forms", "Compare DVECH with diagonal BEKK", False))
    return [fields(rounds, _seed("verification")), *rivals]


def _horizon(kind: str, spec: Spec, series: SeriesSet, most: int) -> Any:
    step = series[spec.series[0]].step
    label = f"{step.capitalize()}s ahead"
    return _count(kind, "steps", label, USUAL_HORIZON.get(step, 10), 1, most, className="narrow")


def _count(
    kind: str, key: str, label: str, value: Any, least: int, most: int = 10**9, **more: Any
) -> Any:
    limits: dict[str, Any] = {"min": least, "max": most, "clampBehavior": "none"}
    return dmc.NumberInput(
        id=field_id(kind, key), label=label, value=value, allowDecimal=False, **limits, **more
    )


def _seed(kind: str) -> Any:
    return _count(kind, "seed", "Seed", 0, 0, className="narrow")


def _shocks(kind: str) -> Any:
    return dmc.Select(
        id=field_id(kind, "shocks"), label="Shocks", data=_SHOCKS, value="law", allowDeselect=False
    )


def _tick(kind: str, key: str, label: str, checked: bool) -> Any:
    return dmc.Checkbox(id={"forecast-tick": kind, "key": key}, label=label, checked=checked)
