"""The fields of each part, for the chosen model. A field's id names its part and request key."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc

from components.shell.page_parts import advanced, fields
from models import Spec
from models.forecasting import ahead, backtest
from models.forecasting.refitting import has_forms, has_order
from models.registry import family_of
from studies.analyses.forecast import USUAL_HORIZON
from studies.analyses.verification import FEWEST_ROUNDS, rounds_for
from studies.workspace.series import SeriesSet

FIELD, TICK, RAIN_FILE = "forecast-form", "forecast-tick", "forecast-rain-file"
_SIDES: Any = [
    {"value": "above", "label": "above"},
    {"value": "below", "label": "at or below"},
    {"value": "above years", "label": "above the high of … years"},
    {"value": "below years", "label": "below the low of … years"},
]
_SHOCKS: Any = [
    {"value": "law", "label": "Drawn from the fitted law"},
    {"value": "resample", "label": "Resampled from the record"},
]


def field_id(kind: str, key: Any) -> dict[str, Any]:
    return {FIELD: kind, "key": key}


def tick_id(kind: str, key: Any) -> dict[str, Any]:
    return {TICK: kind, "key": key}


def forecast_form(spec: Spec, series: SeriesSet) -> list[Any]:
    more = [fields(shocks_field("forecast"), seed_field("forecast"))]
    if len(spec.columns) > len(spec.series):
        known = "Take as known any regressor values recorded after the fit's last step"
        more.append(tick_field("forecast", "supplied", known, True))
    return [
        fields(_horizon("forecast", spec, series, ahead.MOST_STEPS), *_coming_rain(spec, series)),
        *_thresholds("forecast", spec, series),
        advanced(*more),
    ]


def backtest_form(spec: Spec, series: SeriesSet) -> list[Any]:
    start = dmc.TextInput(
        id=field_id("backtest", "start"),
        label="Held out from",
        value="",
        placeholder="the last 30 %",
    )
    refits = count_field("backtest", "refits", "Times to estimate", 3, 1, backtest.MOST_REFITS)
    return [
        fields(_horizon("backtest", spec, series, backtest.MOST_STEPS), start, refits),
        advanced(*_thresholds("backtest", spec, series), label="Thresholds to check"),
    ]


def verification_form(spec: Spec, series: SeriesSet) -> list[Any]:
    usual, most = rounds_for(spec)
    rounds = count_field("verification", "rounds", "Rounds", usual, FEWEST_ROUNDS, most)
    rivals = []
    if has_order(spec):
        rivals.append(
            tick_field("verification", "orders", "Compare order 1,1 with order 2,2", False)
        )
    if has_forms(spec):
        rivals.append(
            tick_field("verification", "forms", "Compare DVECH with diagonal BEKK", False)
        )
    return [fields(rounds, seed_field("verification")), *rivals]


def _thresholds(kind: str, spec: Spec, series: SeriesSet) -> list[Any]:
    thresholds = []
    for i, one in enumerate(series.pick(spec.series)):
        value = dmc.NumberInput(
            id=field_id(kind, f"threshold {i}"),
            label=f"Threshold for {one.name}",
            value="",
            placeholder=f"{one.units or 'a value'}, or years",
            hideControls=True,
        )
        side = dmc.Select(
            id=field_id(kind, f"side {i}"),
            label=f"Chance that {one.name} is",
            data=_SIDES,
            value="above",
            allowDeselect=False,
        )
        thresholds.append(fields(side, value))
    return thresholds


def _coming_rain(spec: Spec, series: SeriesSet) -> list[Any]:
    found: list[Any] = []
    for rain in series.pick(family_of(spec).driving(spec)):
        typed = dmc.TextInput(
            id=field_id("forecast", "rain"),
            label=f"Coming {rain.label}, {rain.step} by {rain.step}",
            value="",
            placeholder="unknown, or such as 12, 30, 0",
            className="wide",
        )
        button = dmc.Button("From a file", variant="default")
        found += [typed, dcc.Upload(button, id={RAIN_FILE: 0}, max_size=1_000_000)]
    return found


def _horizon(kind: str, spec: Spec, series: SeriesSet, most: int) -> Any:
    step = series[spec.series[0]].step
    label = f"{step.capitalize()}s ahead"
    return count_field(
        kind, "steps", label, USUAL_HORIZON.get(step, 10), 1, most, className="narrow"
    )


def count_field(
    kind: str, key: str, label: str, value: Any, least: int, most: int = 10**9, **more: Any
) -> Any:
    limits: dict[str, Any] = {"min": least, "max": most, "clampBehavior": "none"}
    return dmc.NumberInput(
        id=field_id(kind, key), label=label, value=value, allowDecimal=False, **limits, **more
    )


def seed_field(kind: str) -> Any:
    return count_field(kind, "seed", "Seed", 0, 0, className="narrow")


def shocks_field(kind: str) -> Any:
    return dmc.Select(
        id=field_id(kind, "shocks"), label="Shocks", data=_SHOCKS, value="law", allowDeselect=False
    )


def tick_field(kind: str, key: str, label: str, checked: bool) -> Any:
    return dmc.Checkbox(id=tick_id(kind, key), label=label, checked=checked)
