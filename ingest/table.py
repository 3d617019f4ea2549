"""The Table: named series on one regular time axis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

Step = Literal["hour", "day", "week", "month", "year", "step"]


class ReadError(ValueError):
    """Input that cannot become a table. The message names the cause and the next step."""


@dataclass(frozen=True, eq=False)
class Table:
    """Named series on one regular time axis, with gaps as NaN.

    `frame` has one float64 column per series and one row per step, none skipped. Its index is a
    zone-free `datetime64[s]` DatetimeIndex of each step's start, which holds years before 1678, or,
    where `step` is "step", the whole numbers from 1.
    """

    frame: pd.DataFrame
    step: Step
    units: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.frame.columns)
