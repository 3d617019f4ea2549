"""Imported by the fork server, so that every job starts with its code loaded and compiled."""

import gc
import logging
import signal
from importlib import import_module

from studies import jobs, kinds  # noqa: F401

# Ctrl+C reaches every process of the terminal. The server stops its jobs itself.
signal.signal(signal.SIGINT, signal.SIG_IGN)

try:
    for kind in kinds.names():
        kinds.find(kind)
    for library in ("scipy.stats", "statsmodels.tsa.stattools", "arch.unitroot"):
        import_module(library)
    import_module("models.warmup").compile_all()
except Exception:
    logging.exception("Could not load the models in advance. Each job will load what it needs.")

# Otherwise each job's first collection would visit, and so copy, all that was loaded here.
gc.freeze()
