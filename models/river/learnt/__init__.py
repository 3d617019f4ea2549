"""What a fit has learnt, in the file's units: read off by running it, not from its coefficients."""

from dataclasses import dataclass

import pandas as pd

from models.result import Fit
from models.river.learnt.clustering import clustering_of
from models.river.learnt.recession import recession_of
from models.river.learnt.response import Response, response_of
from models.river.learnt.trials import Trials
from models.river.learnt.wet_steps import WetSteps, wet_steps_of
from models.river.model import Course


@dataclass(frozen=True, eq=False)
class Learnt:
    """`clustering` is for each series. The rest are None without the series that they need, or
    where the record has too few cases."""

    response: Response | None
    recession: pd.DataFrame | None
    wet_steps: WetSteps | None
    clustering: list[pd.DataFrame]


def learnt_by(fit: Fit, course: Course) -> Learnt:
    rain, flow = course.model.rain, course.model.flow
    trials = flow and Trials(fit, course, flow)
    return Learnt(
        response_of(trials) if trials and rain else None,
        recession_of(trials) if trials else None,
        wet_steps_of(fit, course, rain) if rain else None,
        [clustering_of(fit, course, position) for position in range(len(fit.series))],
    )
