"""Fitting the pairs of a screen on every core."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import Context, copy_context
from functools import cache

import pandas as pd

import models
from models.garch.search.series import remembering
from studies.advice.suggestions import lead_penalty
from studies.analyses.screen.findings import Link, Screening, summarise
from studies.analyses.screen.plan import Pair, Plan
from studies.analysis import Progress
from studies.failures import StudyError, explain
from studies.jobs.parallel import in_parallel

Task = tuple[Plan, Pair, pd.DataFrame]


def run_screen(
    plan: Plan,
    frame: pd.DataFrame,
    progress: Progress = lambda fraction, text: None,
    keep: Callable[[Screening], None] = lambda screening: None,
    earlier: Screening | None = None,
) -> Screening:
    """`keep` is given the result so far after every pair. What `earlier` has is not run again."""
    plan.check(frame)
    pairs = plan.pairs
    links = {link.pair: link for link in earlier.finished} if earlier else {}
    progress(len(links) / len(pairs), f"{len(links):,} of {len(pairs):,} pairs")
    for link in _links(plan, frame, [pair for pair in pairs if pair not in links]):
        links[link.pair] = link
        keep(Screening(tuple(links.values()), len(pairs)))
        progress(len(links) / len(pairs), f"{len(links):,} of {len(pairs):,} pairs")
    errors = {link.error for link in links.values()}
    if len(errors) == 1 and (error := errors.pop()):
        raise StudyError(error)
    return Screening(tuple(links[pair] for pair in pairs), len(pairs))


def _links(plan: Plan, frame: pd.DataFrame, pairs: Sequence[Pair]) -> Iterator[Link]:
    tasks = ((plan, pair, frame[list(plan.given_for(pair).columns)]) for pair in pairs)
    try:
        # The first pair loads the compiled code, and fits its target, for the workers to inherit.
        if pairs:
            yield _link(next(tasks))
        for _, link in in_parallel(_link, tasks):
            yield link
    finally:
        _memory.cache_clear()


@cache
def _memory() -> Context:
    """Each process remembers the series that it has fitted, from one pair to the next."""
    with remembering():
        return copy_context()


def _link(task: Task) -> Link:
    plan, pair, frame = task
    try:
        spec = plan.spec_for(pair, frame)
        penalty = lead_penalty(spec) if plan.suggested and "lag" not in plan.given else 1
        return summarise(pair, _memory().copy().run(models.fit, frame, spec), spec, penalty)
    except Exception as error:
        return Link(pair, error=explain(error))
