"""ARIMA orders ranked on one common sample.

The request has `spec`, whose other settings every model keeps; `most`, the highest p, q, P and Q;
`period`; `differences`, the values of d to try, if not the spec's own; `criterion`; and `joint`,
true to fit the spec's variance and law with each mean.
"""

import time
from dataclasses import dataclass

import pandas as pd

from models.arrays import Flags
from models.diagnostics.findings import LEVEL, counted, p_text
from models.errors import ModelError
from models.garch.order_search import (
    ORDER_CRITERIA,
    Trial,
    common_steps,
    order_grid,
    plain_variance,
    ranked,
    try_model,
)
from models.spec import Spec
from models.writing.names import mean_name
from studies.analyses.comparison.sentences import TIE
from studies.analyses.fit.saved import spec_of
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


def methods(analysis: Analysis) -> list[str]:
    criterion = analysis.request["criterion"].upper().replace("AICC", "AICc")
    return [
        f"ARIMA orders for {' and '.join(spec_of(analysis).series)} were ranked by {criterion}, "
        "all on one common sample."
    ]


def order_sentences(fitted: list[Trial], criterion: str) -> list[str]:
    best, label = fitted[0], ORDER_CRITERIA[criterion]
    ties = [
        trial
        for trial in fitted[1:]
        if trial.converged and getattr(trial, criterion) - getattr(best, criterion) < TIE
    ]
    text = f"{mean_name(best.spec)} has the lowest {label} of {counted(len(fitted), 'model')}."
    if ties:
        simplest = min([best, *ties], key=lambda trial: trial.parameters)
        text += f" Within {TIE} of it, and so as good: {counted(len(ties), 'other')}"
        text += "." if simplest is best else f", the simplest being {mean_name(simplest.spec)}."
    if best.whiteness < LEVEL:
        text += f" Its residuals are still autocorrelated (Ljung-Box, {p_text(best.whiteness)})."
    elif best.whiteness >= LEVEL:
        text += f" No autocorrelation shows in its residuals (Ljung-Box, {p_text(best.whiteness)})."
    return [text]


def order_warnings(analysis: Analysis, search: OrderSearch) -> list[str]:
    best, cautions = search.trials[0], []
    if len(search.trials) < search.planned:
        cautions.append(f"Only {len(search.trials)} of {search.planned} models were tried.")
    (p, _, q), (big_p, _, big_q, _) = best.spec.each("arima")[0], best.spec.each("seasonal")[0]
    limits = zip("pqPQ", (p, q, big_p, big_q), analysis.request["most"], strict=True)
    if reached := [letter for letter, order, most in limits if 0 < order == most]:
        cautions.append(
            f"The best has the highest {' and '.join(reached)} tried, so a higher limit may find "
            "a better one."
        )
    if failed := [trial for trial in search.trials if trial.failure]:
        cautions.append(f"{counted(len(failed), 'model')} could not be fitted. {failed[0].failure}")
    return cautions
