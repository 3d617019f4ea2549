"""Processes for jobs, started ahead of need with the models loaded.

A plain fork of the threaded server can hang in SQLite, and a fresh interpreter takes seconds to
load the models. So processes come from a fork server that has them loaded. Windows has no such
thing, but there too one process always stands ready, having loaded them while nobody waited.
Until then a job starts in a fresh interpreter, and compiles only what it needs.
"""

import logging
import multiprocessing
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil

from studies.jobs.processes import end_with_parent, kill

_PRELOAD = f"{__package__}.preload"


class Launcher:
    def __init__(self, method: str | None = None) -> None:
        forks = "forkserver" in multiprocessing.get_all_start_methods()
        self._context: Any = multiprocessing.get_context(
            method or ("forkserver" if forks else "spawn")
        )
        self._lock = threading.Lock()
        self._spare: Any = None
        self._closed = False
        self.warm = threading.Event()

    def warm_up(self) -> None:
        if self._context.get_start_method() == "forkserver":
            self._context.set_forkserver_preload([_PRELOAD])
        threading.Thread(target=self._load, daemon=True).start()

    def launch(self, work: Callable[..., None], *arguments: Any) -> Any:
        """A running process. It is no daemon, so that it may start workers of its own."""
        if not self.warm.is_set():
            cold = multiprocessing.get_context("spawn")
            process = cold.Process(target=_do, args=(work, arguments))
            process.start()
            return process
        with self._lock:
            usable = self._spare and self._spare[0].is_alive()
            process, pipe = self._spare if usable else self._stand_by()
            with pipe:
                pipe.send((work, arguments))
            self._spare = self._stand_by()
        return process

    def close(self) -> None:
        self._closed = True
        if self._spare:
            kill(self._spare[0].pid)
            self._spare[0].join(10)
        for process in psutil.Process().children():
            with suppress(psutil.Error):
                # A fork server that is still compiling would outlive us by a minute.
                if not self.warm.is_set() and _PRELOAD in " ".join(process.cmdline()):
                    process.kill()

    def _load(self) -> None:
        try:
            self._spare = self._stand_by()
            if self._closed:
                kill(self._spare[0].pid)
            self._spare[1].recv()
        except (OSError, EOFError):
            if not self._closed:
                logging.exception("The models could not be loaded in advance.")
                self._context = multiprocessing.get_context("spawn")
        self.warm.set()

    def _stand_by(self) -> tuple[Any, Any]:
        ours, theirs = self._context.Pipe()
        with theirs:
            process = self._context.Process(target=_wait_for_work, args=(theirs,))
            process.start()
        return process, ours


def _wait_for_work(pipe: Any) -> None:
    from studies.jobs import preload  # noqa: F401

    with suppress(OSError):
        pipe.send("ready")
    try:
        work, arguments = pipe.recv()
    except (OSError, EOFError):
        return
    _do(work, arguments)


def _do(work: Callable[..., None], arguments: tuple[Any, ...]) -> None:
    end_with_parent()
    work(*arguments)
