"""The functions that `hydrovol` offers to notebooks and scripts. docs/python.md describes them."""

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
