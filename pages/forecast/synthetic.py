"""The form for synthetic records."""

from typing import Any

from components.shell.page_parts import fields
from models import Spec
from pages.forecast.forms import count_field, seed_field, shocks_field, tick_field
from studies.workspace.series import SeriesSet


def form(spec: Spec, series: SeriesSet) -> list[Any]:
    step = series[spec.series[0]].step
    unit = "steps" if step == "step" else "years"
    usual = 30 if step in ("hour", "day") else 100
    records = count_field("synthetic", "records", "Number of records", usual, 1)
    years = count_field("synthetic", "years", f"Length in {unit}", "", 1, placeholder="as observed")
    floor = "Set values below zero to 0, in a series that is never negative"
    return [
        fields(records, years, shocks_field("synthetic"), seed_field("synthetic")),
        tick_field("synthetic", "floor_at_zero", floor, True),
    ]
