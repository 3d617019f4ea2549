"""Bootstrap intervals for a saved fit. The request has `analyses`, `rounds` and `seed`."""

import pandas as pd

from models import Fit
from models.diagnostics.findings import whole_number
from models.forecasting.bootstrap import FEWEST_REFITS, Intervals, bootstrap_plan, intervals
from studies.analyses.fit.saved import fitted, frame_of
from studies.analyses.verification import MOST_ROUNDS, share_rounds
from studies.analysis import Analysis, Progress, Request

USUAL_ROUNDS = 499


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return "Bootstrap intervals"


def compute(analysis: Analysis, progress: Progress) -> Intervals:
    fit, request = fitted(analysis, lambda fraction, text: progress(0, text)), analysis.request
    frame = frame_of(analysis.parents[0])
    return bootstrap(fit, frame, request["rounds"], request["seed"], progress)


def bootstrap(
    fit: Fit, frame: pd.DataFrame, rounds: int, seed: int, progress: Progress
) -> Intervals:
    rounds = whole_number("The number of bootstrap rounds", rounds, FEWEST_REFITS, MOST_ROUNDS)
    plan = bootstrap_plan(fit, frame, seed)
    return intervals(plan, share_rounds(plan, rounds, progress))


def methods(analysis: Analysis) -> list[str]:
    return [
        "The parameters' 95 % intervals are the 2.5 and 97.5 % points of refits to "
        f"{analysis.request['rounds']:,} records, simulated from the model with shocks resampled "
        f"from its standardised residuals (seed {analysis.request['seed']})."
    ]
