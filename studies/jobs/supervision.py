"""One job's life: its work, the watch kept on its process, and what is said of it."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from studies import logs
from studies.analysis import load
from studies.failures import explain, unsaved
from studies.jobs.launcher import Launcher, kill
from studies.workspace.storage import Store

State = Literal["new", "waiting", "running", "done", "cancelled", "failed"]
# How a job says that it could not even save the reason for its failure.
_EXIT_UNSAVED = 74


@dataclass(frozen=True)
class Status:
    state: State
    text: str = ""
    fraction: float = 0.0

    @property
    def busy(self) -> bool:
        return self.state in ("waiting", "running")


DONE = Status("done", fraction=1.0)
CANCELLED = Status("cancelled", "This analysis was cancelled.")
_KILLED = Status(
    "failed",
    "The computation was stopped from outside, most often for lack of memory. Your data are safe. "
    "Run it again, or choose a shorter period or fewer series.",
)


def in_line(ahead: int) -> Status:
    return Status("waiting", f"Waiting for its turn: number {ahead + 1} in line")


def execute(folder: Path, analysis_id: str) -> None:
    """A job's whole work. Its progress, and its result or failure, go to the workspace's cache."""
    logs.set_up()
    analysis = load(Store(folder), analysis_id)
    last = 0.0

    def progress(fraction: float, text: str) -> None:
        nonlocal last
        if time.monotonic() - last > 0.1:
            last = time.monotonic()
            status = Status("running", text, float(fraction))
            analysis.store.cache.set(("progress", analysis.key), status)

    try:
        analysis.result(progress)
    except Exception as error:
        failure = Status("failed", explain(error))
        try:
            analysis.store.cache.set(("stopped", analysis.key), failure)
        except Exception:
            sys.exit(_EXIT_UNSAVED)


def supervise(
    launcher: Launcher, wanted: Callable[[], bool], time_limit: float, *work: Any
) -> Status:
    """Runs a function with its arguments in a process, for as long as it is wanted and has time.

    Returns what to say of it should it leave neither result nor reason.
    """
    while launcher.worth_waiting:
        if not wanted():
            return CANCELLED
        time.sleep(0.05)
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
    if process.exitcode == _EXIT_UNSAVED:
        return Status("failed", unsaved("it takes no more files"))
    return _KILLED


def _too_long(seconds: float) -> Status:
    limit = f"{seconds / 60:g} minutes" if seconds > 60 else f"{seconds:g} seconds"
    advice = "Choose a simpler model, a shorter period or fewer series."
    return Status("failed", f"This analysis was stopped at the time limit of {limit}. {advice}")
