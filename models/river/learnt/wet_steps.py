"""How often it rains and how much, in the model and in the record."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.result import Fit
from models.river import one_step
from models.river.model import Course
from models.river.parts import RainPart

_FEWEST = 10


@dataclass(frozen=True, eq=False)
class WetSteps:
    """The `chance` of rain and the mean `amount` of a wet step, and each as "recorded chance" and
    "recorded amount". They are NaN where the record has under ten cases."""

    after: pd.DataFrame  # by whether the step before was "wet" or "dry"
    by_month: pd.DataFrame  # by that, and by month
    months: pd.DataFrame  # by month alone


def wet_steps_of(fit: Fit, course: Course, part: RainPart) -> WetSteps:
    run, memory, places = course.runs[0], course.memories[0], course.places[0]
    summary, classes = one_step.of_rain(part, run, memory, places, np.empty(0))
    values = pd.Series(fit.values[:, 0])
    steps = pd.DataFrame(
        {
            "after": np.where(values.shift() > 0, "wet", "dry"),
            "month": pd.DatetimeIndex(fit.index).month,
            "chance": 1 - classes.chances[:, 0],
            "amount": summary.mean,
            "recorded chance": values > 0,
            "recorded amount": values,
        }
    )[values.notna() & values.shift().notna()]
    return WetSteps(*(_means(steps, keys) for keys in (["after"], ["after", "month"], ["month"])))


def _means(steps: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    groups = steps.groupby(keys)[list(steps.columns[2:])]
    means, enough = groups.mean(), groups.sum()["recorded chance"] >= _FEWEST
    for source in ("", "recorded "):
        means[f"{source}amount"] = (means[f"{source}amount"] / means[f"{source}chance"])[enough]
    return means.where(groups.size() >= _FEWEST, axis=0)
