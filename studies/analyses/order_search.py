"""ARIMA orders ranked on one common sample.

The request has `spec`, whose other settings every model keeps; `most`, the highest p, q, P and Q;
`period`; `differences`, the values of d to try, if not the spec's own; `criterion`; and `joint`,
true to fit the spec's variance and law with each mean.
"""

import time
from dataclasses import dataclass

import pandas as pd

from models.arrays import Flags
from models.errors import ModelError
from models.garch.mean.order_search import (
    Trial,
    common_steps,
    order_grid,
    plain_variance,
    ranked,
    try_model,
)
from models.spec import Spec
from studies.analysis import Analysis, Progress, Request
from studies.jobs.parallel import in_parallel


@dataclass(frozen=True)
class OrderSearch:
    """`trials` run from the best down. A stopped search has fewer than it `planned`."""

    trials: list[Trial]
    planned: int
    nobs: int


def series(request: Request) -> tuple[str, ...]:
    return Spec.from_dict(request["spec"]).columns


def title(request: Request) -> str:
    return f"ARIMA orders for {series(request)[0]}"


def compute(analysis: Analysis, progress: Progress) -> OrderSearch:
    request = analysis.request
    spec = Spec.from_dict(request["spec"])
    frame = analysis.series.frame(spec.columns)
    base = spec if request["joint"] else plain_variance(spec)
    grid = order_grid(base, request["most"], request["period"], request["differences"])
    steps = common_steps(frame, grid[-1])
    earlier = analysis.partial()
    trials: list[Trial] = earlier.trials if earlier else []

    def so_far() -> OrderSearch:
        return OrderSearch(ranked(trials, request["criterion"]), len(grid), int(steps.sum()))

    done, saved = {trial.spec for trial in trials}, 0.0
    for _, trial in in_parallel(_try, ((frame, one, steps) for one in grid if one not in done)):
        trials.append(trial)
        progress(len(trials) / len(grid), f"{len(trials)} of {len(grid)} models fitted")
        if time.monotonic() - saved > 0.5:
            analysis.save_partial(so_far())
            saved = time.monotonic()
    if all(trial.failure for trial in trials):
        raise ModelError(trials[0].failure)
    return so_far()


def _try(task: tuple[pd.DataFrame, Spec, Flags]) -> Trial:
    return try_model(*task)
