"""Loading, ahead of need, what would otherwise delay a user's first request."""

import logging
from importlib import import_module

from models.warmup import compile_all
from studies.analyses import find_kind, kind_names


def load_everything() -> None:
    try:
        for library in ("scipy.stats", "statsmodels.tsa.stattools", "arch.unitroot"):
            import_module(library)
        compile_all()
        for kind in kind_names():
            find_kind(kind)
    except Exception:
        logging.exception("Could not load the models in advance. Each job will load what it needs.")
