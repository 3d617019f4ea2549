"""The Fit of the river family, whose one-step law is a mixture."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Floats
from models.result import Fit
from models.river.learnt import Learnt, learnt_by
from models.river.model import Course, Model


@dataclass(frozen=True, eq=False, kw_only=True)
class RiverFit(Fit):
    """`mean` and `covariance` are in the file's units, and given the past alone.

    `loglik` is the log chance of the recorded intervals, less no penalty. It is no density, so
    there is no log score, and AIC and its kin are NaN. `effective_count` is how many parameters
    are left free by the penalty.
    """

    model: Model
    outside: Floats  # (T, 4 + regressors)
    normal_scores: Floats  # (T, k)
    effective_count: float

    def course(self) -> Course:
        return Course(self.model, self.values, self.outside)

    @cached_property
    def learnt(self) -> Learnt:
        with np.errstate(all="ignore"):
            return learnt_by(self, self.course())

    @property
    def standardised_residuals(self) -> Floats:
        """The normal quantile of each value's place in its own law; at random within a tie."""
        return self.normal_scores

    def quantiles(self, levels: Floats, position: int = 0) -> Iterable[Floats]:
        found = self.course().summaries(np.array(levels, dtype=float), position)[position]
        return np.where(self.scored[:, position], found.quantiles.T, np.nan)

    @property
    def log_score(self) -> Floats:
        return np.full(len(self.index), np.nan)

    @property
    def aic(self) -> float:
        return math.nan

    @property
    def bic(self) -> float:
        return math.nan


def river_fit(fit: Fit) -> RiverFit:
    assert isinstance(fit, RiverFit), "a family is only ever handed its own fits"
    return fit
