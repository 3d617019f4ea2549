"""Dash's background callbacks, run by our job queue."""

import shutil
import time
from pathlib import Path
from typing import Any

import diskcache
from dash import CeleryManager, DiskcacheManager

from components.shell.session import current_queue, current_workspace
from studies.failures import StudyError
from studies.jobs.status import Status

_GLANCES, _GLANCE_SECONDS = 6, 0.1


class _ThroughQueue:
    """A callback's one input is a ticket, `{"analysis": id}`; its one output comes at the end.

    The id serves as both Dash's cache key and its job handle, and is looked up in the asker's own
    workspace at every poll. So a reloaded page finds its job again, and nobody finds another's.
    """

    def build_cache_key(self, fn: Any, args: Any, *_: Any, **__: Any) -> str:
        return args[0]["analysis"]

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        if _status(key).state == "new":
            current_queue().start(current_workspace().analysis(key))
        return key

    def get_progress(self, key: str) -> list[Any]:
        status = _status(key)
        return [max(3, round(100 * status.fraction)), status.text]

    def get_result(self, key: str, job: str) -> Any:
        # Each poll costs the browser time, which on two cores is taken from the compiler.
        for _ in range(_GLANCES):
            if current_queue().warm or not _status(key).busy:
                break
            time.sleep(_GLANCE_SECONDS)
        return DiskcacheManager.UNDEFINED if _status(key).busy else {"analysis": key}

    def job_running(self, job: str) -> bool:
        # Dash drops a job that ends between its asking for the result and its asking this.
        return True

    def terminate_job(self, job: str) -> None:
        """Dash calls this when a browser stops waiting. Only Cancel should stop the work."""

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}


class QueueManager(_ThroughQueue, DiskcacheManager):
    """For jobs on this machine. Dash keeps only the key that signs its pages in `folder`."""

    def __init__(self, folder: Path) -> None:
        try:
            database = diskcache.Cache(folder)
        except Exception:
            # A damaged database can raise anything.
            shutil.rmtree(folder, ignore_errors=True)
            database = diskcache.Cache(folder)
        super().__init__(database)


class ClusterManager(_ThroughQueue, CeleryManager):
    """For jobs that Celery takes to workers."""


def _status(analysis_id: str) -> Status:
    try:
        return current_queue().status(current_workspace().analysis(analysis_id))
    except StudyError as error:
        return Status("failed", str(error))
