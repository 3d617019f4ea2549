"""Loading, ahead of need, what would otherwise delay a user's first request."""

import logging
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import psutil
from numba.core import event

from models.warmup import compile_all
from studies.analyses import find_kind, kind_names

_NICENESS = 5


def load_everything() -> None:
    try:
        compile_all()
        for library in ("scipy.stats", "statsmodels.tsa.stattools", "arch.unitroot"):
            import_module(library)
        for kind in kind_names():
            find_kind(kind)
    except Exception:
        logging.exception("Could not load the models in advance. Each job will load what it needs.")


def giving_way(work: Callable[[], None]) -> None:
    """Runs at a low priority from the first thing that it compiles, so that jobs go before it.

    On Linux a priority is a thread's, and ends with it. On macOS it stays low for the session.
    """
    usual, thread = psutil.Process().nice(), threading.Thread(target=work, daemon=True)
    with event.install_listener("numba:compile", _GiveWay(usual)):
        thread.start()
        thread.join()
    if sys.platform == "win32":
        psutil.Process().nice(usual)


class _GiveWay(event.Listener):
    def __init__(self, usual: int) -> None:
        self._usual = usual

    def on_start(self, _: Any) -> None:
        with suppress(OSError, psutil.Error):
            if sys.platform == "win32":
                psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
            else:
                os.setpriority(os.PRIO_PROCESS, 0, self._usual + _NICENESS)

    def on_end(self, _: Any) -> None:
        pass
