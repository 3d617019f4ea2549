"""One series' variance model, run forwards. Shocks here have their seasonal factor taken out."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.garch.model import Model


class History(NamedTuple):
    """A record, whose `shocks` are NaN where unknown. `limits` are the least and the most variance;
    `spread` and `dates` are those of `Past`."""

    shocks: Floats
    variance: Floats
    limits: Floats
    spread: float
    dates: Callable[[int, int], pd.Index]


class Forward(ABC):
    """Knows the state after each step of a record."""

    def __init__(self, model: Model, history: History) -> None:
        self.lead = max(model.p, model.q, 1)
        self.shocks, self.variance, self.limits, self.spread, _ = history

    @abstractmethod
    def run(self, origin: int, z: Floats) -> Floats:
        """The variances that standardised shocks (paths, steps) lead to after step `origin`."""

    def expected(self, origin: int, steps: int) -> Floats | None:
        """The expected variance at each step ahead, where it has a closed form."""
        return None

    def recent(self, origin: int) -> tuple[Floats, Floats]:
        rows = np.maximum(np.arange(origin + 1 - self.lead, origin + 1), 0)
        return self.shocks[rows], self.variance[rows]
