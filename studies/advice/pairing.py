"""Bringing series of different time steps to one."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ingest.vocabulary import words
from models.series.derived import Recipe
from models.series.timeaxis import STEPS_PER_YEAR, Step
from studies.workspace.chosen import select, selected
from studies.workspace.series import Series, SeriesSet
from studies.workspace.workspace import Workspace

_AMOUNTS = ("rain", "prec", "prcp", "ppt", "pluie", "lluvia", "chuva", "nieder", "evap", "snowfall")


def common_step(available: SeriesSet, names: Iterable[str]) -> Step | None:
    """The step to aggregate to; None if the series already agree, or if some have no dates."""
    steps = {available[name].step for name in names if name in available}
    if len(steps) < 2 or "step" in steps:
        return None
    longest = min(steps, key=STEPS_PER_YEAR.__getitem__)
    return "month" if longest == "week" else longest


def usual_statistic(series: Series) -> str:
    """The total for what seems to be rain or evaporation, and otherwise the mean."""
    amount = any(word.startswith(_AMOUNTS) for word in words(series.name))
    return "sum" if amount or series.units == "mm" else "mean"


def pair(workspace: Workspace, step: Step, statistics: Mapping[str, str]) -> None:
    """Aggregates these series to the step, and selects the results in their place."""
    made = {
        name: workspace.derive(Recipe("aggregate", name, {"to": step, "statistic": statistic})).name
        for name, statistic in statistics.items()
    }
    chosen = selected(workspace)
    select(workspace, replace(chosen, series=tuple(made.get(one, one) for one in chosen.series)))
