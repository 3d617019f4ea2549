"""A run over every catchment. Only the few that are under way are in memory."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path

import pandas as pd

from studies.batch.catchments import Catchment, Content, catchments_of
from studies.batch.journal import Journal, Row
from studies.batch.rows import Plan, failed, row_of, table_of
from studies.failures import StudyError, explain
from studies.jobs import cluster
from studies.jobs.parallel import in_parallel
from studies.workspace.fingerprint import CODE
from studies.workspace.records import digest
from studies.workspace.storage import broker_url

_KILLED = "Its process was stopped from outside, most often for lack of memory."


def run_batch(
    source: Path, plan: Plan, journal: Path, progress: Callable[[int, int], None]
) -> pd.DataFrame:
    """A row in the `journal` is not made again while its files, the plan and the code are the same.

    `progress(done, all)` is first told of those.
    """
    catchments = catchments_of(source, plan.reading)
    keys = {one.name: digest([CODE, repr(plan), one.name, one.stamp]) for one in catchments}
    kept = Journal(journal)
    kept.check()
    rows = kept.rows(set(keys.values()))
    with _workers():
        progress(len(rows), len(keys))
        for catchment, row in _rows(
            plan, [one for one in catchments if keys[one.name] not in rows]
        ):
            rows[keys[catchment.name]] = row
            # A failure is tried again, since its cause may have passed.
            if "error" not in row:
                kept.add(keys[catchment.name], row)
            progress(len(rows), len(keys))
    return table_of({name: rows[key] for name, key in keys.items()})


def _workers() -> AbstractContextManager[None]:
    if not broker_url():
        return nullcontext()
    cluster.check()
    from studies.jobs.cluster.guest import helped_by_workers

    return helped_by_workers()


def _rows(plan: Plan, catchments: Sequence[Catchment]) -> Iterator[tuple[Catchment, Row]]:
    """A process that dies takes its pool along. What was under way is then run one at a time."""
    waiting = iter(catchments)
    under_way: dict[int, Catchment] = {}

    def tasks() -> Iterator[Content | str]:
        for position, catchment in enumerate(waiting):
            under_way[position] = catchment
            yield _loaded(catchment)

    while True:
        try:
            for position, row in in_parallel(partial(_row, plan), tasks()):
                yield under_way.pop(position), row
            return
        except StudyError:
            if not under_way:
                raise
            yield from ((one, _alone(plan, one)) for one in under_way.values())
            under_way.clear()


def _alone(plan: Plan, catchment: Catchment) -> Row:
    try:
        ((_, row),) = in_parallel(partial(_row, plan), [_loaded(catchment)])
    except StudyError:
        return failed(_KILLED)
    return row


def _loaded(catchment: Catchment) -> Content | str:
    """Its data, or why there are none."""
    try:
        return catchment.load()
    except Exception as error:
        return explain(error)


def _row(plan: Plan, loaded: Content | str) -> Row:
    return failed(loaded) if isinstance(loaded, str) else row_of(plan, loaded)
