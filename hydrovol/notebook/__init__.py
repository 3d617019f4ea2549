"""What `hydrovol` offers to notebooks and scripts, as described in docs/reference/python.md."""

from hydrovol.notebook.analyses import (
    analyse,
    backtest,
    change,
    compare,
    fit,
    forecast,
    suggest,
    synthesize,
)
from hydrovol.notebook.catchments import batch
from hydrovol.notebook.plotting import plot
from hydrovol.notebook.reading import derive, read

__all__ = [
    "analyse",
    "backtest",
    "batch",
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
