"""A moving target of the correlation as curves: through the year, and against each driver."""

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.garch.covariance.target import Target
from models.result import Fit
from models.series import timeaxis
from models.series.sample import build_sample

_DRAWS = 1999
_POINTS = 41


class Curves:
    """Tables of one pair's `correlation`, with `lower` and `upper` 95 % limits from parameters
    drawn around the estimates. `terms` holds each harmonic and regressor at the steps scored."""

    def __init__(self, fit: Fit, frame: pd.DataFrame, first: int, second: int) -> None:
        self._fit, self._pair, self._target = fit, [first, second], Target(fit.spec)
        columns = build_sample(frame, fit.spec).correlation_columns
        terms = pd.DataFrame(columns.values.T, fit.index, list(columns.names))
        self.terms = terms[fit.scored[:, self._pair].all(axis=1)]

    def by_month(self) -> pd.DataFrame:
        """In the middle of each month, with any drivers as they usually are in that month."""
        fit, count = self._fit, self._fit.spec.correlation_harmonics
        middles = pd.date_range("2001", periods=12, freq="MS").shift(15, "D")
        usual = self.terms.groupby(self.terms.index.month).mean().reindex(middles.month)
        rows = usual.fillna(self.terms.mean()).to_numpy(copy=True)
        rows[:, : 2 * count] = timeaxis.harmonics(middles, fit.step, count)
        return self._at(rows, pd.RangeIndex(1, 13, name="month"))

    def against(self, label: str) -> pd.DataFrame:
        """Over all but the extremes of one regressor, with the other terms at their means."""
        low, high = self.terms[label].quantile([0.005, 0.995])
        values = np.linspace(low, high, _POINTS)
        rows = np.tile(self.terms.mean().to_numpy(), (_POINTS, 1))
        rows[:, self.terms.columns.get_loc(label)] = values
        return self._at(rows, pd.Index(values, name=label))

    def _at(self, rows: Floats, index: pd.Index) -> pd.DataFrame:
        fit, target = self._fit, self._target
        at = [list(fit.params).index(slot.name) for slot in target.slots]
        estimates = target.weights(fit.estimates)
        # Drawn in standard errors, as a driver's units may be of any size.
        covariance = fit.param_covariance[np.ix_(at, at)]
        errors = np.sqrt(np.diag(covariance).clip(1e-300))
        moves = errors * np.random.default_rng(0).multivariate_normal(
            np.zeros(len(at)), covariance / np.outer(errors, errors), _DRAWS, check_valid="ignore"
        )
        weights = estimates + np.vstack([0 * errors, moves]).reshape(-1, *estimates.shape)
        rows = np.column_stack([np.ones(len(rows)), rows])
        first, second = target.root(np.einsum("rt,dtp->pdr", rows, weights))[0][self._pair]
        correlation, *drawn = (first * second).sum(axis=0)
        table = pd.DataFrame({"correlation": correlation}, index)
        if fit.converged and all(fit.params[slot.name].se for slot in target.slots):
            table["lower"], table["upper"] = np.quantile(drawn, [0.025, 0.975], axis=0)
        return table
