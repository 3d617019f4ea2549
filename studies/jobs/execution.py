"""A job's work, within its own process."""

import sys
import time
from contextlib import suppress
from pathlib import Path

from studies import logs
from studies.analysis import Analysis, file_of
from studies.failures import StudyError, explain
from studies.jobs.errands import load_work
from studies.jobs.status import Status
from studies.workspace.storage import Store
from studies.workspace.workspace import Workspace

# How a job says that it could not even save the reason for its failure.
EXIT_UNSAVED = 74


def execute(folder: Path, work_id: str) -> None:
    """A job's whole work. Its progress, and its result or failure, go to the workspace's cache."""
    logs.set_up()
    try:
        work = load_work(Store(folder), work_id)
    except StudyError:
        # It was deleted while it waited.
        return
    last = 0.0

    def progress(fraction: float, text: str) -> None:
        nonlocal last
        if time.monotonic() - last > 0.1:
            last = time.monotonic()
            status = Status("running", text, float(fraction))
            work.store.cache.set(("progress", work.key), status)

    try:
        work.result(progress)
    except Exception as error:
        failure = Status("failed", explain(error))
        try:
            work.store.cache.set(("stopped", work.key), failure)
        except Exception:
            sys.exit(EXIT_UNSAVED)
    if isinstance(work, Analysis) and file_of(work.id) not in work.store.records():
        # It was deleted while it ran.
        with suppress(StudyError, OSError):
            Workspace(folder).trim_cache()
