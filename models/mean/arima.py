"""The mean of one series: seasonal ARIMA with regressors, by conditional likelihood.

    phi(B) Phi(B^s) (w_t - mu) = b'x_t + theta(B) Theta(B^s) e_t,   w = (1-B)^d (1-B^s)^D y

With differencing, mu is the drift of w. statsmodels' Kalman filter cannot share a likelihood with a
changing variance, and is far slower, so the recursion is written here.
"""

from collections.abc import Callable

import numpy as np

from models.arrays import Flags, Floats, Ints
from models.errors import ModelError
from models.estimation.layout import BELOW_ONE, Slot, Values, numbered
from models.estimation.polynomials import stability_slack, stable
from models.mean import recursions
from models.mean.settings import differences, regressor_differences
from models.series.sample import Columns
from models.spec import Spec


class LagProduct:
    """(1 + sign sum c_i B^i)(1 + sign sum C_j B^js), multiplied out as 1 + sign sum a_l B^l."""

    def __init__(self, order: int, seasonal_order: int, period: int, sign: float) -> None:
        self.order, self.seasonal_order, self.sign = order, seasonal_order, sign
        lags = np.add.outer(period * np.arange(seasonal_order + 1), np.arange(order + 1))
        self.lags: Ints = lags.ravel()[1:]

    def expand(self, theta: Floats) -> Floats:
        if not (self.order and self.seasonal_order):
            return theta
        return self.sign * np.outer(*self._factors(theta)).ravel()[1:]

    def pull_back(self, theta: Floats, along_terms: Floats) -> Floats:
        if not (self.order and self.seasonal_order):
            return along_terms
        seasonal, plain = self._factors(theta)
        grid = np.concatenate([[0.0], along_terms]).reshape(len(seasonal), len(plain))
        return np.concatenate([(seasonal @ grid)[1:], (grid @ plain)[1:]])

    def _factors(self, theta: Floats) -> tuple[Floats, Floats]:
        signed = self.sign * theta
        return np.append(1.0, signed[self.order :]), np.append(1.0, signed[: self.order])


def difference(values: Floats, spec: Spec) -> Floats:
    return differenced_at(values, differences(spec))


def differenced_at(values: Floats, lags: tuple[int, ...]) -> Floats:
    for lag in lags:
        values = values - lagged_rows(values, np.array([lag]))[0]
    return values


def differencing_weights(lags: tuple[int, ...]) -> Floats:
    """The product of every (1 - B^lag), by power of B."""
    weights = np.ones(1)
    for lag in lags:
        weights = np.convolve(weights, np.r_[1, np.zeros(lag - 1), -1])
    return weights


class Mean:
    """Residuals of one series, divided by `scale`, and 0 at the steps that are not `scored`."""

    def __init__(
        self, spec: Spec, observed: Floats, columns: Columns, allowed: Flags, calibrated: int
    ) -> None:
        (p, _, q), (big_p, _, big_q, period) = spec.each("arima")[0], spec.each("seasonal")[0]
        self.name, self.column_names = spec.series[0], columns.names
        if max(p + big_p * period, q + big_q * period, *spec.each("arima")[0]) >= calibrated:
            raise ModelError(
                f"“{self.name}” has {calibrated:,} steps, fewer than the lags of its mean model. "
                "Lower the ARIMA orders, or use a longer record."
            )
        self.ar, self.ma = LagProduct(p, big_p, period, -1), LagProduct(q, big_q, period, 1)
        self.has_constant = spec.mean == "constant"
        first_ar = int(self.has_constant)
        first_ma = first_ar + p + big_p
        first_column = first_ma + q + big_q
        self.ar_span, self.ma_span = slice(first_ar, first_ma), slice(first_ma, first_column)
        self.column_span = slice(first_column, None)

        def free(names: list[str], limit: float = np.inf) -> list[Slot]:
            return [Slot(name, -limit, limit, size=0.1, kinked=True) for name in names]

        every_slot = [
            *[Slot("mu", size=1.0, reach=5.0, kinked=True)] * self.has_constant,
            *free(numbered("ar", p) + numbered("sar", big_p)),
            *free(numbered("ma", q), BELOW_ONE if q == 1 else np.inf),
            *free(numbered("sma", big_q), BELOW_ONE if big_q == 1 else np.inf),
            *free(list(columns.names)),
        ]
        self._names = [slot.name for slot in every_slot]
        self._kept = np.array([name not in spec.omit for name in self._names], dtype=bool)
        self.slots = [slot for slot in every_slot if slot.name not in spec.omit]
        invertible = stable(first_ma, q, -1) + stable(first_ma + q, big_q, -1)
        self.constraints = [
            c.without(~self._kept) for c in invertible if self._kept[list(c.positions)].any()
        ]

        target = difference(observed, spec)
        past = lagged_rows(target, self.ar.lags)
        cycles, regressors = np.split(columns.values, [len(columns.names) - len(spec.regressors)])
        changes = (differenced_at(one, regressor_differences(spec)) for one in regressors)
        design = np.vstack([past, cycles, *changes, np.ones(len(target))])
        self.scored: Flags = allowed & np.isfinite(target) & np.isfinite(design).all(axis=0)
        self.fitted_on = self.scored & (np.arange(len(target)) < calibrated)
        self._target = np.where(self.scored, target, 0.0)
        self._design = np.where(self.scored, design, 0.0)
        self.scale, self._column_scales = 1.0, np.ones(len(columns.names))

    def standardise(self) -> None:
        """Scale the series by its least-squares residuals, and each regressor by its own size."""
        lag_count = len(self.ar.lags)
        size = float(np.abs(self._target[self.fitted_on]).max()) or 1.0
        self._target /= size
        self._design[:lag_count] /= size
        columns = self._design[lag_count:-1]
        self._column_scales = np.sqrt((columns[:, self.fitted_on] ** 2).mean(axis=1))
        self._check_columns(columns)
        columns /= self._column_scales[:, None]

        spread = float(np.sqrt(np.mean(self._regress(self._design)[1][self.fitted_on] ** 2)))
        if spread < 1e-11:
            raise ModelError(
                f"The mean model reproduces “{self.name}” exactly, which leaves no variance to "
                "model. Check that it is a measured series, and not a counter or a copy of a "
                "regressor."
            )
        self._target /= spread
        self._design[:lag_count] /= spread
        self.scale = size * spread
        self._plain = self._start(self._design)

    def run(self, theta: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        """The residuals, and the map from a gradient along them to one along `theta`."""
        theta = self._with_omitted(theta)
        mu = theta[0] if self.has_constant else 0.0
        ar, ma = self.ar.expand(theta[self.ar_span]), self.ma.expand(theta[self.ma_span])
        residuals = recursions.remove_regression(
            self._target, self._design, mu, ar, theta[self.column_span]
        )
        if len(ma):
            recursions.remove_moving_average(residuals, ma, self.ma.lags, self.scored)

        def pull_back(along_residuals: Floats) -> Floats:
            gradient = np.empty(len(theta))
            if len(ma):
                along_residuals, along_ma = recursions.moving_average_adjoint(
                    along_residuals, residuals, ma, self.ma.lags, self.scored
                )
                gradient[self.ma_span] = self.ma.pull_back(theta[self.ma_span], along_ma)
            along_mu, along_ar, gradient[self.column_span] = recursions.regression_adjoint(
                along_residuals, self._design, mu, ar
            )
            gradient[self.ar_span] = self.ar.pull_back(theta[self.ar_span], along_ar)
            if self.has_constant:
                gradient[0] = along_mu
            return gradient if len(gradient) == len(self.slots) else gradient[self._kept]

        return residuals, pull_back

    @property
    def data(self) -> tuple[np.ndarray, ...]:
        return self._target, self._design, self.ma.lags

    @property
    def units(self) -> Floats:
        """What each parameter is multiplied by to be in the user's units."""
        units = np.ones(len(self._names))
        units[: self.has_constant] = self.scale
        units[self.column_span] = self.scale / self._column_scales
        return units[self._kept]

    def least_squares(self) -> Values:
        return self._named(self._plain)

    def starts(self) -> list[Values]:
        """Least squares with no MA terms; with them, two more starts that reach other optima."""
        plain = self._plain
        if not len(self.ma.lags):
            return [self._named(plain)]
        starts = [plain, self._hannan_rissanen()]
        if self.ar.order and self.ma.order:
            # A slow component: an AR root near 1 that an MA root almost cancels.
            slow = plain.copy()
            first, order = self.ar_span.start, self.ar.order
            factor = np.append(1.0, -plain[first : first + order - 1])
            slow[first : first + order] = -np.convolve(factor, [1, -0.95])[1:]
            slow[self.ma_span.start] = -0.85
            slow[self.column_span] *= 0.3
            starts.append(slow)
        return [self._named(start) for start in starts]

    def other_levels(self) -> Floats:
        """Further starts for mu, where it is the whole model of a persistent series.

        The likelihood then peaks at each level where the series lingers.
        """
        if not self.has_constant or len(self.ar.lags):
            return np.empty(0)
        values = self._target[self.fitted_on]
        centred = values - values.mean()
        if centred[1:] @ centred[:-1] < 0.6 * (centred @ centred):
            return np.empty(0)
        return np.unique(np.quantile(values, np.linspace(0.04, 0.96, 24)))

    def _regress(self, design: Floats) -> tuple[Floats, Floats]:
        """Coefficients and residuals. The last row, the constant, counts only if mu does."""
        used = design if self.has_constant else design[:-1]
        rows = self.fitted_on
        found = np.linalg.lstsq(used[:, rows].T, self._target[rows], rcond=None)[0]
        return found, self._target - found @ used

    def _start(self, design: Floats) -> Floats:
        """Parameters from a regression whose rows begin with the AR lags and the regressors."""
        found = self._regress(design)[0]
        lag_count = len(self.ar.lags)
        theta = np.zeros(len(self._names))
        theta[self.ar_span] = _own_terms(self.ar, found[:lag_count])
        theta[self.column_span] = found[lag_count : len(self._design) - 1]
        if len(design) > len(self._design):
            theta[self.ma_span] = _own_terms(self.ma, found[len(self._design) - 1 :])
        if self.has_constant:
            damping = 1 - self.ar.expand(theta[self.ar_span]).sum()
            level = self._target[self.fitted_on].mean()
            theta[0] = found[-1] / damping if len(self._column_scales) and damping > 1e-3 else level
        return theta

    def _hannan_rissanen(self) -> Floats:
        """Regress on the residuals of a long autoregression, which stand in for past shocks."""
        longest = max(self.ar.lags.max(initial=0), self.ma.lags.max())
        lags = np.arange(1, min(longest + 10, 60, self.fitted_on.sum() // 4) + 1)
        level = self._target[self.fitted_on].mean() * self.scored
        long = np.nan_to_num(lagged_rows(self._target - level, lags)) * self.scored
        shocks = self._regress(np.vstack([long, self._design[len(self.ar.lags) :]]))[1]
        past = np.nan_to_num(lagged_rows(shocks, self.ma.lags))
        theta = self._start(np.vstack([self._design[:-1], past, self._design[-1:]]))
        ma = theta[self.ma_span]
        for factor in (ma[: self.ma.order], ma[self.ma.order :]):
            while len(factor) and stability_slack(-factor).min() < 0.02:
                factor *= 0.9 ** np.arange(1, len(factor) + 1)
        return theta

    def _check_columns(self, columns: Floats) -> None:
        if not len(columns):
            return
        scales = np.where(self._column_scales > 0, self._column_scales, 1)
        rows = [*(columns / scales[:, None]), *[self._design[-1]] * self.has_constant]
        if np.linalg.matrix_rank(np.array(rows)[:, self.fitted_on], rtol=1e-9) < len(rows):
            raise ModelError(
                f"A regressor of “{self.name}” is constant, or repeats the others, over the steps "
                "that can be scored. Remove it, or use fewer harmonics."
            )

    def _named(self, theta: Floats) -> Values:
        return dict(zip(self._names, theta.tolist(), strict=True))

    def _with_omitted(self, theta: Floats) -> Floats:
        if len(theta) == len(self._names):
            return theta
        every = np.zeros(len(self._names))
        every[self._kept] = theta
        return every


def _own_terms(product: LagProduct, terms: Floats) -> Floats:
    """The plain and the seasonal coefficients among a product's terms, without the cross terms."""
    seasonal = terms[product.order :: product.order + 1][: product.seasonal_order]
    return np.concatenate([terms[: product.order], seasonal])


def lagged_rows(values: Floats, lags: Ints) -> Floats:
    rows = np.full((len(lags), len(values)), np.nan)
    for row, lag in zip(rows, lags, strict=True):
        row[lag:] = values[: max(len(values) - lag, 0)]
    return rows
