"""Coefficients of regressors that rest on few steps, such as that of a one-day event.

A fit bends to meet such steps, so their residuals are small, and a sandwich built from those says
that the coefficient is sharply known. These errors are therefore floored by the error of weighted
least squares, which takes the size of a shock from the whole record.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.arrays import Floats
from models.garch.likelihood import Likelihood, SystemLikelihood
from models.mean.mean_and_season import Margin
from models.result import Fit, FitWarning

# From this many steps on, a sandwich rejects a true null at most about 6 % of the time.
_ENOUGH_STEPS = 30
# Below this, the log of a variance is too skewed for any estimate ± error.
_FEWEST_STEPS = 10
_EXACT, _VANISHING = 0.99, 1e-3


class _Support(NamedTuple):
    """How many equal steps a coefficient rests on, and its least variance: inf if it has none."""

    name: str
    steps: float
    floor: float


class _Regression:
    """Least squares on the rows of `design` (p, T), under shocks of variance 1."""

    def __init__(self, design: Floats) -> None:
        sizes = np.linalg.norm(design, axis=1, keepdims=True) + 1e-300
        unit = design / sizes
        weights = np.linalg.pinv(unit @ unit.T, hermitian=True) @ unit
        self.leverage = (weights * unit).sum(axis=0)
        squares = weights**2
        self.variances = squares.sum(axis=1) / sizes[:, 0] ** 2
        # Satterthwaite's count: k, for a dummy that is 1 at k steps of a long record.
        self.steps = squares.sum(axis=1) ** 2 / (squares**2).sum(axis=1)


def with_leverage(fit: Fit, likelihood: Likelihood) -> Fit:
    """The fit with those errors raised or withheld. One that has run away has not converged."""
    thetas = likelihood.layout.split(likelihood.absorb(likelihood.layout.vector(fit.estimates)))
    params, covariance = dict(fit.params), fit.param_covariance.copy()
    warnings, thin, supports = [], [], []
    for position, (margin, theta) in enumerate(zip(likelihood.margins, thetas, strict=False)):
        if not (fit.spec.of(position).regressors or margin.season.slots):
            continue
        series = _Series(fit, position, margin, theta)
        if series.runs_away():
            warnings.append(_runaway(margin.name))
            continue
        prefix = f"{margin.name}." * (len(fit.series) > 1)
        supports += [one._replace(name=prefix + one.name) for one in series.supports()]
    for name, steps, floor in (*supports, *_of_the_correlation(likelihood)):
        if steps >= _ENOUGH_STEPS or (se := params[name].se) is None:
            continue
        # The fit takes up one step's worth of the residuals.
        variance = max(floor, se**2 + floor / steps * (fit.spec.errors == "robust"))
        known = bool(np.isfinite(floor))
        params[name] = replace(params[name], se=float(np.sqrt(variance)) if known else None)
        if known:
            covariance[(list(params).index(name),) * 2] = variance
        if round(steps) < _FEWEST_STEPS:
            thin.append(f"{name} ({steps:.0f})")
    return replace(
        fit,
        params=params,
        param_covariance=covariance,
        converged=fit.converged and not warnings,
        warnings=(*warnings, *[_few_steps(thin)] * bool(thin), *fit.warnings),
    )


class _Series:
    """The two regressions of one series over its scored steps: of its mean and its log variance."""

    def __init__(self, fit: Fit, position: int, margin: Margin, theta: Floats) -> None:
        self._margin, scored, mean = margin, fit.scored[:, position], margin.mean
        own, self._weights = np.split(theta, [len(mean.slots)])
        residuals = mean.run(own)[0]
        moved = [mean.run(own + step)[0] - residuals for step in 1e-6 * np.eye(len(own))]
        slopes = np.reshape(moved, (len(own), len(scored)))[:, scored] / 1e-6
        self._slopes = slopes * mean.scale / mean.units[:, None]
        self._variance = fit.variance[scored, position]
        self._squares = fit.standardised_residuals[scored, position] ** 2
        design = margin.season.design[:, scored]
        self._design = design - np.median(design, axis=1, keepdims=True)
        self._spread = _Regression(np.vstack([design, np.ones(scored.sum())]))

    def runs_away(self) -> bool:
        """Whether the mean meets a step exactly while that step's variance is free to vanish."""
        factor = np.exp(self._weights @ self._design)
        variance = np.maximum(self._variance, 1e-10 * np.median(self._variance))
        exact = _Regression(self._slopes / np.sqrt(variance)).leverage > _EXACT
        return bool((exact & ((factor < _VANISHING) | (self._spread.leverage > _EXACT))).any())

    def supports(self) -> Iterator[_Support]:
        mean, season, counts = self._margin.mean, self._margin.season, self._spread.steps[:-1]
        # A variance that is low on the word of a few steps earns the mean no precision.
        lowered = np.minimum((self._weights * (counts < _ENOUGH_STEPS)) @ self._design, 0)
        level = _Regression(self._slopes / np.sqrt(self._variance / np.exp(lowered)))
        for slot, steps, variance in zip(mean.slots, level.steps, level.variances, strict=True):
            if slot.name in ("mu", *mean.column_names):
                yield _Support(slot.name, steps, variance)
        of_a_square = max(self._squares.var() / self._squares.mean() ** 2, 2.0)
        variances = of_a_square * self._spread.variances[:-1] / season.spreads**2
        for slot, steps, variance in zip(season.slots, counts, variances, strict=True):
            yield _of_a_moment(slot.name, steps, variance)


def _of_the_correlation(likelihood: Likelihood) -> Iterator[_Support]:
    """Fisher's z has a variance of about 1 for each step."""
    if not (isinstance(likelihood, SystemLikelihood) and likelihood.spec.correlation_regressors):
        return
    record, target = likelihood.record, likelihood.model.target
    found = _Regression(record.design.rows[:, record.together])
    variances = found.variances * np.diag(record.design.to_user) ** 2
    for term, steps, variance in zip(target.terms, found.steps, variances, strict=True):
        if term != "level":
            yield from (_of_a_moment(f"cor.{term}{pair}", steps, variance) for pair in target.pairs)


def _of_a_moment(name: str, steps: float, variance: float) -> _Support:
    enough = round(steps) >= _FEWEST_STEPS
    return _Support(name, steps, variance * steps / (steps - 2) if enough else np.inf)


def _runaway(name: str) -> FitWarning:
    return FitWarning(
        "collapse",
        f"The mean of “{name}” meets a step exactly, and a variance regressor that singles out "
        "that step takes its variance towards zero. The likelihood has no true maximum and these "
        "estimates should not be used. Take that regressor out of the variance.",
    )


def _few_steps(terms: list[str]) -> FitWarning:
    return FitWarning(
        "few_steps",
        f"These terms rest on very few steps (in effect, the number in brackets): "
        f"{', '.join(terms)}. In the mean, their standard errors assume that shocks at those steps "
        "are no smaller than usual. In a variance or correlation, so few give no standard error. "
        "Pool like events in one regressor, or transform one that has a few huge values.",
    )
