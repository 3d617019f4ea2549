"""Simulate-and-refit on every core."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from models import ModelError
from models.diagnostics.findings import whole_number
from models.forecasting.refitting import Plan, run_rounds
from models.forecasting.verification import Verification, summarise
from studies.analysis import Progress
from studies.jobs.parallel import in_parallel

FEWEST_ROUNDS, MOST_ROUNDS = 10, 100_000
_BATCH_SECONDS, _KEEP_SECONDS = 0.4, 2.0


def verify(
    plan: Plan,
    rounds: int,
    progress: Progress = lambda fraction, text: None,
    keep: Callable[[Verification], None] | None = None,
) -> Verification:
    """`keep` is given the summary so far every few seconds, in case the work is cancelled."""
    rounds = whole_number("The number of rounds", rounds, FEWEST_ROUNDS, MOST_ROUNDS)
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
            with suppress(ModelError):
                keep(summarise(plan, list(batches.values())))
            kept = time.monotonic()
    return summarise(plan, [batches[position] for position in sorted(batches)])


def _duration(seconds: float) -> str:
    return f"{max(seconds, 1):.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"
