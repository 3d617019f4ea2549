"""Simulate-and-refit of a saved fit.

The request has `analyses`, `rounds`, `seed`, and `orders` and `forms`: which rivals to refit too.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from models import ModelError, Spec, fit
from models.diagnostics.findings import p_text, whole_number
from models.forecasting.refitting import Plan, Rounds, rival_specs, run_rounds
from models.forecasting.verification import Verification, summarise
from models.model_names import model_name
from models.registry import info_of
from studies.analyses.fit.saved import fitted, frame_of
from studies.analysis import Analysis, Progress, Request
from studies.jobs.parallel import in_parallel
from studies.provenance.phrases import settings_sentence

FEWEST_ROUNDS, MOST_ROUNDS = 10, 100_000
_BATCH_SECONDS, _KEEP_SECONDS = 0.4, 2.0
# A refit's bias matters from this share of its spread; its spread, from this factor off the s.e.
_BIAS, _SPREAD = 0.5, 1.5


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return "Verification"


def rounds_for(spec: Spec) -> tuple[int, int]:
    """The usual number and the most. A penalised refit takes seconds, and gives only its paths,
    which need few rounds."""
    return (20, 200) if info_of(spec).penalised else (2000, MOST_ROUNDS)


def compute(analysis: Analysis, progress: Progress) -> Verification:
    request, frame = analysis.request, frame_of(analysis.parents[0])
    candidates = [fitted(analysis, lambda fraction, text: progress(0, text))]
    wanted = (request.get(key, False) for key in ("orders", "forms"))
    for spec in rival_specs(candidates[0].spec, *wanted):
        progress(0, f"Fitting {model_name(spec)} to the observed record")
        candidates.append(fit(frame, spec))
    plan = Plan(frame, tuple(candidates), request.get("seed", 0))
    rounds = request.get("rounds", rounds_for(candidates[0].spec)[0])
    return verify(plan, rounds, progress, analysis.save_partial)


def verify(
    plan: Plan,
    rounds: int,
    progress: Progress = lambda fraction, text: None,
    keep: Callable[[Verification], None] | None = None,
) -> Verification:
    """`keep` is given the summary so far every few seconds, in case the work is cancelled."""
    most = rounds_for(plan.candidates[0].spec)[1]
    rounds = whole_number("The number of rounds", rounds, FEWEST_ROUNDS, most)

    def keep_summary(batches: list[Rounds]) -> None:
        if keep:
            with suppress(ModelError):
                keep(summarise(plan, batches))

    return summarise(plan, share_rounds(plan, rounds, progress, keep_summary))


def share_rounds(
    plan: Plan, rounds: int, progress: Progress, keep: Callable[[list[Rounds]], None] | None = None
) -> list[Rounds]:
    """The rounds in their order, run on every core."""
    progress(0.0, f"Round 1 of {rounds:,}")
    # The first round loads the compiled code for the workers, and the second sizes their batches.
    batches = {0: run_rounds(plan, range(1))}
    began = kept = time.monotonic()
    batches[1] = run_rounds(plan, range(1, 2))
    size = max(min(int(_BATCH_SECONDS / (time.monotonic() - began + 1e-3)), rounds // 10), 1)
    tasks = (range(first, min(first + size, rounds)) for first in range(2, rounds, size))
    done = 2
    for position, batch in in_parallel(partial(run_rounds, plan), tasks):
        batches[2 + position] = batch
        done, now = done + len(batch.estimates), time.monotonic()
        left = (now - began) * (rounds - done) / (done - 1)
        progress(done / rounds, f"{done:,} of {rounds:,} rounds; about {_duration(left)} left")
        if keep and now - kept > _KEEP_SECONDS:
            keep(list(batches.values()))
            kept = time.monotonic()
    return [batches[position] for position in sorted(batches)]


def _duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def methods(analysis: Analysis) -> list[str]:
    return [
        "The estimates were checked by simulating records from the model and fitting it to each.",
        *settings_sentence(analysis),
    ]


def verification_sentences(result: Verification) -> list[str]:
    table, (own, failed) = result.parameters, next(iter(result.failed.items()))
    sentences = [
        f"{own} was refitted to {result.rounds:,} records simulated from it, and "
        + (f"{failed:,} of the refits reached no optimum." if failed else "every refit converged.")
    ]
    if table.empty:
        return [*sentences, *_recovery(result)]
    # With few rounds the median itself wanders: allow it three of its standard errors.
    least = max(_BIAS, 3 * 1.25 / np.sqrt(result.rounds - failed))
    biased = table.index[(table["median"] - table["estimate"]).abs() > least * table["sd"]]
    sentences.append(
        f"The refits of {', '.join(biased)} centre more than half their spread from the estimate: "
        "a record of this length gives them with bias."
        if len(biased)
        else f"No parameter's refits centre over {least:.1f} of their spread from its estimate."
    )
    loose = table.index[table["sd"] > _SPREAD * table["se"]]
    if len(loose):
        sentences.append(
            f"The refits of {', '.join(loose)} spread much wider than the standard error says, so "
            "quote the range below."
        )
    relative = result.tests.groupby(["first", "second", "path"], sort=False).last()
    for (first, second), rows in relative.groupby(level=[0, 1], sort=False):
        wins = [int((rows["closer"] == name).sum()) for name in (first, second)]
        found = [
            f"{name} is closer than {other} for {count} of {len(rows)}"
            for name, other, count in zip((first, second), (second, first), wins, strict=True)
            if count
        ]
        sentences.append(
            f"On the simulated variances{' and covariances' * (len(rows) > 1)}, "
            f"{' and '.join(found) or f'{first} and {second} cannot be told apart'}."
            if len(rows) > 1 or not found
            else f"{rows['closer'].iloc[0]} follows the simulated variance more closely than "
            f"{second if wins[0] else first} ({p_text(rows['p_value'].iloc[0])})."
        )
    return sentences


def _recovery(result: Verification) -> list[str]:
    variances = result.errors[result.errors["path"].str.startswith("Variance")]
    return [
        f"The refitted v{one['path'][1:]} is typically within {100 * one['typical']:.0f} % of the "
        f"true one, with a root mean square error of {100 * one['nrmse']:,.0f} %."
        for one in variances.to_dict("records")
    ] + ["Its penalised coefficients mean little one by one, so only the paths are judged."]
