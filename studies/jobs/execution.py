"""A job's work, within its own process."""

import sys
import time
from pathlib import Path

from studies import logs
from studies.analysis import load
from studies.failures import explain
from studies.jobs.status import Status
from studies.workspace.storage import Store

# How a job says that it could not even save the reason for its failure.
EXIT_UNSAVED = 74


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
            sys.exit(EXIT_UNSAVED)
