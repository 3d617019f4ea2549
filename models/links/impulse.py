"""Hafner and Herwartz's volatility impulse response to the shock of one step t:

V(s) = E[H(t+s) | the record to t] - E[H(t+s) | the record to t-1]
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Floats, Ints
from models.diagnostics import jointly_standardised
from models.diagnostics.findings import whole_number
from models.errors import ModelError
from models.fitting import numerics, process_of
from models.registry import info_of
from models.result import Fit
from models.series.periods import within
from models.series.timeaxis import label

PATHS = 4000


@dataclass(frozen=True, eq=False)
class Impulse:
    """The covariance (steps, k, k) expected from one step after `position` on, with its shock
    known and without. `simulated` says that some of it has no closed form."""

    position: int
    with_shock: Floats
    without: Floats
    simulated: bool

    @property
    def response(self) -> Floats:
        return self.with_shock - self.without

    @property
    def relative_response(self) -> Floats:
        """Free of units: over the standard deviations that were expected without the shock."""
        return self.response / _scale(self.without)

    @property
    def correlation_response(self) -> Floats:
        """The change in the correlation that the expected covariance implies."""
        return self.with_shock / _scale(self.with_shock) - self.without / _scale(self.without)


def impulse_response(
    fit: Fit, frame: pd.DataFrame, position: int, steps: int, seed: int = 0, paths: int = PATHS
) -> Impulse:
    """`frame` is the data of the fit, and `position` a step at which every series has a shock."""
    if "impulse response" not in info_of(fit.spec).offers:
        raise ModelError("An impulse response needs a covariance model, such as DCC or BEKK.")
    if position not in _with_shocks(fit):
        raise ModelError("Not every series has a shock at that step. Choose another.")
    steps = whole_number("The number of steps", steps, 1, 1000)
    with numerics():
        generator = np.random.default_rng(seed)
        return Impulse(position, *process_of(fit, frame).impulse(position, steps, paths, generator))


def largest_shocks(fit: Fit, count: int) -> Ints:
    """The steps that the model expected least, the least expected first."""
    return _by_surprise(fit, _with_shocks(fit))[:count]


def nearest_shock(fit: Fit, date: str) -> int:
    """The step of this date, or the nearest at which every series has a shock. Of a longer period,
    such as a month of daily data, the largest shock."""
    inside, candidates = np.flatnonzero(within(fit.index, date, date)), _with_shocks(fit)
    if not len(inside):
        first, last = (label(fit.index[end], fit.step) for end in (0, -1))
        raise ModelError(f"“{date}” is not a step of this fit, which runs from {first} to {last}.")
    if len(usable := np.intersect1d(inside, candidates)):
        return int(_by_surprise(fit, usable)[0])
    return int(candidates[np.abs(candidates - inside[0]).argmin()])


def _with_shocks(fit: Fit) -> Ints:
    """The first step is left out: there is no record before it to compare with."""
    return np.flatnonzero(fit.scored.all(axis=1))[1:]


def _by_surprise(fit: Fit, positions: Ints) -> Ints:
    """In falling order of the Mahalanobis distance of the residuals."""
    distances = (jointly_standardised(fit)[positions] ** 2).sum(axis=1)
    return positions[np.argsort(-distances, kind="stable")]


def _scale(covariance: Floats) -> Floats:
    """Each cell's product of two standard deviations."""
    with np.errstate(invalid="ignore"):
        deviation = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    return deviation[:, :, None] * deviation[:, None, :]
