"""Records with more or less rain, beside the same records without the change."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.errors import ModelError
from models.registry import MODELS
from models.result import FitWarning
from models.spec import Spec
from models.synthesis.statistics import MONTHLY, Observed

LEAST_CHANGE, MOST_CHANGE = -90, 200
# A lasting change is set against the wettest and driest runs of so many years.
_RUN_YEARS = 5
_FEWEST_YEARS = 8


@dataclass(frozen=True, eq=False)
class RainChange:
    """`effects` has each statistic's median `before` and `after`. `observed_response` is how many
    per cent more of each other series the observed years had with so much more rain."""

    percent: float
    series: str
    effects: pd.DataFrame
    observed_response: dict[str, float]
    warnings: tuple[FitWarning, ...]


def has_rain(spec: Spec) -> bool:
    """Whether the first series is rain, which the model draws before any other."""
    roles = MODELS[spec.model].roles if spec.model in MODELS else ()
    return roles[-len(spec.series) :][:1] == ("rain",)


def rain_factor(percent: float, spec: Spec) -> float:
    if not isinstance(percent, int | float) or not LEAST_CHANGE <= percent <= MOST_CHANGE:
        raise ModelError(
            f"The change in rain must be from {LEAST_CHANGE} to {MOST_CHANGE} %; got {percent}."
        )
    if percent and not has_rain(spec):
        raise ModelError(
            "This model draws no rain to change. Use the rain model, or the river model of rain "
            "and then flow."
        )
    return 1 + percent / 100


def rain_change(percent: float, observed: Observed, before: Floats, after: Floats) -> RainChange:
    """`before` and `after` are records of the observed length, from the same random numbers."""
    old, new = observed.statistics(before), observed.statistics(after)
    effects = pd.DataFrame(
        [
            (key.name, key.series, np.median(old[key]), np.median(new[key]))
            for key in old
            if key.group not in MONTHLY and key.kind != "share"
            if key.series == observed.series[-1] or key.name == "Mean"
        ],
        columns=["statistic", "series", "before", "after"],
    )
    effects["change"] = 100 * (effects["after"] / effects["before"].replace(0, np.nan) - 1)
    rain, *others = observed.years.means(observed.values.T)
    response = {}
    for name, means in zip(observed.series[1:], others, strict=True):
        if (both := np.isfinite(rain + means)).sum() >= _FEWEST_YEARS:
            relative = [one[both] / one[both].mean() for one in (rain, means)]
            response[name] = max(float(np.polyfit(relative[0], relative[1], 1)[0]) * percent, -100)
    return RainChange(percent, observed.series[0], effects, response, _unseen(percent, rain))


def _unseen(percent: float, yearly: Floats) -> tuple[FitWarning, ...]:
    runs = pd.Series(yearly).dropna().rolling(_RUN_YEARS).mean()
    departures = 100 * (runs / pd.Series(yearly).mean() - 1)
    farthest = departures.max() if percent > 0 else departures.min()
    if abs(percent) <= abs(farthest):
        return ()
    seen = (
        f"it has fewer than {_RUN_YEARS} whole years"
        if np.isnan(farthest)
        else f"its {'wettest' if percent > 0 else 'driest'} {_RUN_YEARS} years in a row were "
        f"{farthest:+.0f} % from its mean"
    )
    message = (
        f"A lasting change of {percent:+g} % in rain goes beyond what the record has seen: {seen}. "
        "The model cannot know how the catchment would answer, so set these records beside a "
        "rainfall-runoff model's."
    )
    return (FitWarning("unseen_rain", message),)
