"""Time steps as whole numbers, so that laying out gaps is plain indexing."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ingest.table import Step

Moments = NDArray[np.datetime64]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_UNITS = {"hour": "h", "day": "D", "week": "D", "month": "M", "year": "Y"}


def count(moments: Moments, unit: str) -> Ints:
    """Whole NumPy time units since 1970."""
    return moments.astype(f"datetime64[{unit}]").astype(np.int64)


def positions(moments: Moments, step: Step) -> Ints:
    """The step that each moment falls in, from 0 for the earliest."""
    counts = count(moments, _UNITS[step])
    return (counts - counts.min()) // (7 if step == "week" else 1)


def axis(first: np.datetime64, step: Step, length: int) -> pd.DatetimeIndex:
    start = first.astype(f"datetime64[{_UNITS[step]}]")
    steps = start + np.arange(length) * (7 if step == "week" else 1)
    return pd.DatetimeIndex(steps.astype("datetime64[s]"))


def spelled(moment: np.datetime64) -> str:
    """A moment for a message, without the parts of its time that are zero."""
    text = str(moment.astype("datetime64[s]")).replace("T", " ")
    return text.removesuffix(" 00:00:00") if text.endswith("00:00:00") else text.removesuffix(":00")
