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
from models.fitting import numerics
from models.garch.covariance import COVARIANCE_MODELS
from models.result import Fit
from models.series.periods import within
from models.series.timeaxis import label
from models.simulation import RecursiveProcess
from models.simulation.drivers import LOG_VARIANCE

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
    if fit.spec.model not in COVARIANCE_MODELS:
        raise ModelError("An impulse response needs a covariance model, such as DCC or BEKK.")
    if position not in _with_shocks(fit):
        raise ModelError("Not every series has a shock at that step. Choose another.")
    steps = whole_number("The number of steps", steps, 1, 1000)
    with numerics():
        return _Twins(fit, frame).impulse(position, steps, paths, np.random.default_rng(seed))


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


class _Twins(RecursiveProcess):
    """Two futures that differ in one step's shock. Where simulated, they share all later noise."""

    def impulse(
        self, position: int, steps: int, paths: int, generator: np.random.Generator
    ) -> Impulse:
        starts = ((position, steps), (position - 1, steps + 1))
        both = [self._dynamics.expected(origin, ahead)[-steps:] for origin, ahead in starts]
        simulated = bool(np.isnan(both).any())
        if simulated:
            noise = self.noise.draw(generator, paths, steps + 1, "law", paired=True)
            for exact, (origin, ahead) in zip(both, starts, strict=True):
                cells = self._dynamics.run(origin, noise[:, -ahead:].copy()).cells
                self._complete(exact, cells[:, -steps:].mean(axis=0))
        season = self.drivers.recorded(position + 1, steps)[0, :, :, LOG_VARIANCE]
        factors = self.cells.outer(np.exp(season / 2))
        with_shock, without = (self.cells.square(cells * factors) for cells in both)
        return Impulse(position, with_shock, without, simulated)

    def _complete(self, exact: Floats, mean: Floats) -> None:
        """Fills what has no closed form, scaled to the variances that have one."""
        own = self.cells.diagonal
        scaled = mean * self.cells.outer(np.sqrt(np.nan_to_num(exact / mean, nan=1.0)[:, own]))
        np.copyto(exact, scaled, where=np.isnan(exact))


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
