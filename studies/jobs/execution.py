"""A job's work, within its own process."""

import sys
import time
from pathlib import Path

from studies import logs
from studies.failures import explain
from studies.jobs.errands import load_work
from studies.jobs.status import Status
from studies.workspace.storage import Store

# How a job says that it could not even save the reason for its failure.
EXIT_UNSAVED = 74


def execute(folder: Path, work_id: str) -> None:
    """A job's whole work. Its progress, and its result or failure, go to the workspace's cache."""
    logs.set_up()
    work = load_work(Store(folder), work_id)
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
