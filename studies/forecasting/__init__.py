"""What the Forecast page's four analyses share. Each has one saved fit as its parent."""

from dataclasses import replace
from typing import Any

import pandas as pd

from models import Fit, Spec
from models.series.timeaxis import STEPS_PER_YEAR, Step, axis
from studies.analysis import Analysis, Progress

USUAL_HORIZON: dict[Step, int] = {"hour": 48, "day": 14, "week": 8, "month": 12, "year": 5}


def spec_of(fit: Analysis) -> Spec:
    """As it was asked for, with no constant settled."""
    return Spec.from_dict(fit.request["spec"])


def frame_of(fit: Analysis) -> pd.DataFrame:
    return fit.series.frame(spec_of(fit).columns)


def fitted(analysis: Analysis, progress: Progress | None = None) -> Fit:
    """The parent's result. Fitting it, if need be, takes the first half of the progress bar."""
    report = progress or (lambda fraction, text: None)
    return analysis.parents[0].result(lambda fraction, text: report(fraction / 2, text))


def amended(fit: Analysis, changes: dict[str, Any]) -> Analysis:
    """Another saved fit of the same data, such as the stationary one."""
    return fit.follow_up("fit", {"spec": replace(spec_of(fit), **changes).to_dict()})


def steps_in(years: int, fit: Fit) -> int:
    """The steps in so many calendar years from the fit's first date; without dates, `years`."""
    if fit.step in ("step", "year", "month"):
        return int(years * STEPS_PER_YEAR.get(fit.step, 1))
    first, second = axis(fit.index[0], fit.step, 2).to_numpy()
    month = first.astype("datetime64[M]")
    return int(((month + 12 * years).astype(first.dtype) - month) // (second - first))
