"""Volatility models for hydroclimatic series. What `__all__` names is the public interface."""

import atexit
import gc
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

__all__ = [
    "Fit",
    "ModelError",
    "Regressor",
    "Spec",
    "analyse",
    "backtest",
    "batch",
    "bds",
    "change",
    "compare",
    "derive",
    "fit",
    "forecast",
    "plot",
    "read",
    "suggest",
    "synthesize",
]

if TYPE_CHECKING:
    from hydrovol.notebook import (
        analyse,
        backtest,
        batch,
        change,
        compare,
        derive,
        fit,
        forecast,
        plot,
        read,
        suggest,
        synthesize,
    )
    from models import Fit, ModelError, Regressor, Spec, bds
else:

    def __getattr__(name: str) -> Any:
        """Loads the numerics on first use: the command must set its threads before NumPy loads."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        import models
        from hydrovol import notebook

        return getattr(notebook if name in notebook.__all__ else models, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def main() -> None:
    """The `hydrovol` command."""
    here = Path(__file__).parent
    if not (here / "app.py").exists():
        # In a checkout, the other source folders stand beside this one.
        root = str(here.parent)
        sys.path.insert(0, root)
        # Python 3.11's fork server preloads modules without looking at its parent's sys.path.
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [root, os.getenv("PYTHONPATH")]))
    # Otherwise a job's process would look for modules among the user's files first.
    os.environ["PYTHONSAFEPATH"] = "1"
    # Work is spread over processes, and a BLAS with threads of its own cannot be forked safely.
    for library in ("OPENBLAS_NUM", "OMP_NUM", "MKL_NUM", "VECLIB_MAXIMUM"):
        os.environ.setdefault(f"{library}_THREADS", "1")

    # Looking for garbage among modules, as they load and at the end, is a quarter of a short run.
    gc.disable()
    atexit.register(gc.freeze)

    from hydrovol.cli import run

    def collect_again() -> None:
        gc.freeze()
        gc.enable()

    sys.exit(run(sys.argv[1:], collect_again))
