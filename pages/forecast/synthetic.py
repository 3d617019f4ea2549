"""The form for synthetic records."""

from typing import Any

import dash_mantine_components as dmc

from components.shell.page_parts import advanced, fields
from models import Spec
from models.synthesis.rain_change import has_rain
from pages.forecast.forms import count_field, field_id, seed_field, shocks_field, tick_field
from studies.workspace.series import SeriesSet

# A request holds these only when they are set, so that one without them keeps its id.
OPTIONAL = ("mapped", "rain_percent")


def form(spec: Spec, series: SeriesSet) -> list[Any]:
    step = series[spec.series[0]].step
    unit = "steps" if step == "step" else "years"
    usual = 30 if step in ("hour", "day") else 100
    records = count_field("synthetic", "records", "Number of records", usual, 1)
    years = count_field("synthetic", "years", f"Length in {unit}", "", 1, placeholder="as observed")
    change = dmc.NumberInput(
        id=field_id("synthetic", "rain_percent"),
        label="Change in rain (%)",
        value="",
        placeholder="none",
        step=5,
    )
    floor = "Without mapping, set values below zero to 0 in a series that is never negative"
    return [
        fields(records, years, *[change] * has_rain(spec)),
        tick_field("synthetic", "mapped", "Map the values on to the observed climate", True),
        advanced(
            fields(shocks_field("synthetic"), seed_field("synthetic")),
            tick_field("synthetic", "floor_at_zero", floor, True),
        ),
    ]
