"""The watch kept on a job's process."""

import time
from collections.abc import Callable
from typing import Any

from studies.failures import unsaved
from studies.jobs.execution import EXIT_UNSAVED
from studies.jobs.launcher import Launcher
from studies.jobs.processes import kill
from studies.jobs.status import CANCELLED, Status

_KILLED = Status(
    "failed",
    "The computation was stopped from outside, most often for lack of memory. Your data are safe. "
    "Run it again, or choose a shorter period or fewer series.",
)
# A process that starts after an upgrade runs the new code, and so fills another cache than ours.
_NO_RESULT = Status(
    "failed",
    "The computation left no result, as happens when the cache is deleted or hydrovol is upgraded "
    "while it runs. Your data are safe. Run it again; after an upgrade, start hydrovol again.",
)


def supervise(
    launcher: Launcher, wanted: Callable[[], bool], time_limit: float, *work: Any
) -> Status:
    """Runs a function with its arguments in a process, for as long as it is wanted and has time.

    Returns what to say of it should it leave neither result nor reason.
    """
    process = launcher.launch(*work)
    deadline = time.monotonic() + time_limit
    try:
        while process.is_alive():
            if not wanted():
                return CANCELLED
            if time.monotonic() > deadline:
                return _too_long(time_limit)
            process.join(0.05)
    finally:
        if process.is_alive():
            kill(process.pid)
            process.join()
    if process.exitcode == EXIT_UNSAVED:
        return Status("failed", unsaved("it takes no more files"))
    return _NO_RESULT if process.exitcode == 0 else _KILLED


def _too_long(seconds: float) -> Status:
    limit = f"{seconds / 60:g} minutes" if seconds > 60 else f"{seconds:g} seconds"
    advice = "Choose a simpler model, a shorter period or fewer series."
    return Status("failed", f"This analysis was stopped at the time limit of {limit}. {advice}")
