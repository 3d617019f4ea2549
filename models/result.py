"""The Fit: what every model returns, in the user's units."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Flags, Floats
from models.laws import LAWS
from models.laws.base import Law
from models.series.timeaxis import Step
from models.series.transforms import Transform
from models.spec import Spec

# A persistence held at its limit, 0.9999, says nothing of how fast shocks fade.
NEVER_FADES = 0.99989


@dataclass(frozen=True)
class Parameter:
    """An estimate. `se` is None on a bound, and where the data do not determine the parameter."""

    estimate: float
    se: float | None
    on_bound: bool = False

    @property
    def p_value(self) -> float | None:
        """Two-sided, against a true value of 0."""
        return float(2 * special.ndtr(-abs(self.estimate / self.se))) if self.se else None


@dataclass(frozen=True)
class FitWarning:
    """Something to know before trusting a fit: a stable `code`, and a `message` for people."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Persistence:
    """The share of a shock to a variance, covariance or correlation that is left one step later.

    `kind` is "variance", "covariance", "correlation", or "system" for the slowest joint mode.
    `long_run` is the level that the path returns to, where one exists. `half_life` is the steps
    until a shock's expected effect stays below half of its peak. It is None where shocks never
    fade, and for a cell of full BEKK or VECH, which the other cells feed.
    """

    kind: str
    series: tuple[str, ...]
    value: float
    long_run: float | None = None
    half_life: float | None = None

    @property
    def fades(self) -> bool:
        return abs(self.value) < NEVER_FADES


@dataclass(frozen=True, eq=False)
class Fit:
    """One fitted model of k series over T steps.

    `values` is in the file's units; `observed`, `mean` and `covariance` are of the transformed
    series. `mean` is the one-step estimate, and NaN where a step is not scored: in a gap, or where
    its lags are. `covariance` is defined at every step, gaps included. `spec` has its series named
    and its transforms' constants settled. `param_covariance` follows the order of `params`.
    `targeted` counts what is estimated from moments, outside `params`: DCC's mean correlations.

    A family whose one-step law is not `mean` plus a multiple of `law` overrides `quantiles`,
    `point_forecast` and `standardised_residuals`.
    """

    spec: Spec
    index: pd.Index
    step: Step
    transforms: tuple[Transform, ...]
    values: Floats  # (T, k)
    mean: Floats  # (T, k)
    covariance: Floats  # (T, k, k)
    loglik_by_step: Floats  # (T,), 0 where nothing is scored
    params: Mapping[str, Parameter]
    param_covariance: Floats
    persistence: tuple[Persistence, ...]
    converged: bool
    warnings: tuple[FitWarning, ...] = ()
    targeted: int = 0

    @property
    def series(self) -> tuple[str, ...]:
        return self.spec.series

    @property
    def estimates(self) -> dict[str, float]:
        return {name: parameter.estimate for name, parameter in self.params.items()}

    @cached_property
    def observed(self) -> Floats:
        return np.column_stack([t.apply(self.values[:, i]) for i, t in enumerate(self.transforms)])

    @property
    def residuals(self) -> Floats:
        return self.observed - self.mean

    @property
    def scored(self) -> Flags:
        """(T, k): where each series counts in the likelihood."""
        return np.isfinite(self.mean)

    @property
    def variance(self) -> Floats:
        return np.diagonal(self.covariance, axis1=1, axis2=2)

    @property
    def correlation(self) -> Floats:
        deviation = np.sqrt(self.variance)
        return self.covariance / (deviation[:, :, None] * deviation[:, None, :])

    @property
    def standardised_residuals(self) -> Floats:
        """Each residual over its own conditional standard deviation."""
        return self.residuals / np.sqrt(self.variance)

    @property
    def law(self) -> tuple[Law, Floats]:
        """The law of each series' standardised residuals, and its shape parameters."""
        law = LAWS[self.spec.dist]
        return law, np.array([self.params[slot.name].estimate for slot in law.slots])

    def quantiles(self, levels: Floats, position: int = 0) -> Iterable[Floats]:
        """For each level, one series' one-step quantile (T,) in the file's units."""
        law, shape = self.law
        return (self._value_at(position, shock) for shock in law.quantile(levels, shape))

    def point_forecast(self, position: int = 0) -> Floats:
        """(T,): one series' one-step estimate in the file's units."""
        return self._value_at(position, 0.0)

    @property
    def log_score(self) -> Floats:
        """(T,): the log density of the values in the file's units; joint, for several series."""
        return np.where(self.scored.any(axis=1), self.loglik_by_step + self.log_jacobian, np.nan)

    @property
    def log_jacobian(self) -> Floats:
        slopes = [one.log_slope(self.values[:, i]) for i, one in enumerate(self.transforms)]
        return np.where(self.scored, np.column_stack(slopes), 0).sum(axis=1)

    @property
    def loglik(self) -> float:
        return float(self.loglik_by_step.sum())

    @property
    def nobs(self) -> int:
        return int(self.scored.any(axis=1).sum())

    @property
    def parameter_count(self) -> int:
        return len(self.params) + self.targeted + sum(one.estimated for one in self.transforms)

    @property
    def aic(self) -> float:
        return 2 * self.parameter_count - 2 * self.loglik

    @property
    def aicc(self) -> float:
        count = self.parameter_count
        return self.aic + 2 * count * (count + 1) / (self.nobs - count - 1)

    @property
    def bic(self) -> float:
        return self.parameter_count * float(np.log(self.nobs)) - 2 * self.loglik

    @property
    def aic_per_observation(self) -> float:
        return self.aic / self.nobs

    def _value_at(self, position: int, shock: float) -> Floats:
        transformed = self.mean[:, position] + shock * np.sqrt(self.variance[:, position])
        return self.transforms[position].invert_or_infinite(transformed)
