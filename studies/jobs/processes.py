"""Ending processes, so that none outlives what it worked for."""

import multiprocessing
import os
import threading
from contextlib import suppress

import psutil

WATCHER = "parent-watcher"


def end_with_parent() -> None:
    """Left behind by a killed parent, a process would run with no time limit and no Cancel."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, name=WATCHER, daemon=True).start()


def kill(pid: int) -> None:
    """Ends a process and all that it started."""
    with suppress(psutil.NoSuchProcess):
        first = psutil.Process(pid)
        for process in [first, *first.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
