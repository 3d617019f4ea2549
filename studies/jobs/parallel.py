"""Spreading one analysis over the computer's cores, or over a cluster's workers."""

import math
import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from contextvars import ContextVar
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from studies.failures import StudyError
from studies.jobs.processes import WATCHER, end_with_parent

Task = TypeVar("Task")
Result = TypeVar("Result")
# Set within a cluster's job, to what does the work of `in_parallel` there.
SPREAD: ContextVar[Callable[..., Iterator[tuple[int, Any]]]] = ContextVar("spread")
_CGROUP = Path("/sys/fs/cgroup")


def cores() -> int:
    if sys.platform != "linux":
        return os.cpu_count() or 1
    return min([len(os.sched_getaffinity(0)), *_quotas()])


def _quotas() -> Iterator[int]:
    """A container's share of the processors, in whole cores, by either version of cgroups."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        # With no limit, the quota is "max" or -1.
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((_CGROUP / one).read_text() for one in files).split())
            if quota > 0:
                yield math.ceil(quota / period)


def in_parallel(
    function: Callable[[Task], Result], tasks: Iterable[Task]
) -> Iterator[tuple[int, Result]]:
    """Yields (position, function(task)) as each finishes, holding only a few tasks at a time.

    `function` must stand at the top of a module. Its exceptions are raised here, so it should catch
    those that must not stop the other tasks.
    """
    return SPREAD.get(_on_cores)(function, tasks)


def _on_cores(
    function: Callable[[Task], Result], tasks: Iterable[Task]
) -> Iterator[tuple[int, Result]]:
    # A job or a command has one busy thread, so it can be forked, with its compiled models loaded.
    busy = [thread for thread in threading.enumerate() if thread.name != WATCHER]
    forkable = sys.platform == "linux" and len(busy) == 1
    context = multiprocessing.get_context("fork" if forkable else "spawn")
    workers = min(cores(), 32)
    pool = ProcessPoolExecutor(workers, context, initializer=end_with_parent)
    numbered = enumerate(tasks)
    running: dict[Future[Result], int] = {}
    try:
        while True:
            for position, task in islice(numbered, 2 * workers - len(running)):
                running[pool.submit(function, task)] = position
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except BrokenProcessPool as error:
        raise StudyError(
            "A worker was stopped from outside, most often for lack of memory. Run it again, or "
            "choose a shorter period or fewer series."
        ) from error
    finally:
        pool.shutdown(cancel_futures=True)
