"""What a user should know before trusting a fit, as named warnings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from models.estimation.layout import VARIANCE_FLOOR
from models.garch.catalogue import variances_of
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.covariance.target import Target
from models.laws.symmetric import DEGREES_OF_FREEDOM
from models.mean.settings import differences
from models.result import Fit, FitWarning
from models.series.behaviour import behaves_as

CAUTIOUS_GAPS = FitWarning(
    "cautious_gaps",
    "Where only some series are missing, the product of a known and a missing shock was taken as "
    "0. Replacing it by the covariance, the usual rule, left no valid optimum on this record.",
)
# A conditional variance of this many times the whole record's.
_OUT_OF_SCALE = 10
_DRY_ADVICE = "Aggregate to weeks or months, or keep only the wet season."
UNDIFFERENCED = (
    "“{}” is differenced and its regressors are not, so the model ties its changes to their "
    "levels. If its level follows theirs, that will look like no effect: difference the "
    "regressors too."
)


def with_warnings(fit: Fit) -> Fit:
    """The fit with its warnings. One whose variance has collapsed has not converged."""
    found = sorted(_degenerate(fit), key=lambda warning: warning.code != "collapse")
    collapsed = any(warning.code == "collapse" for warning in (*found, *fit.warnings))
    if not fit.converged and not collapsed:
        found.insert(0, _why_not_converged(fit))
    for check in (
        _of_the_models,
        _stationarity,
        _bounds,
        _no_dynamics,
        _autocorrelation,
        _undifferenced,
        _gaps,
    ):
        found += check(fit)
    return replace(fit, converged=fit.converged and not collapsed, warnings=(*found, *fit.warnings))


def fall_back_warning(free: Fit) -> FitWarning | None:
    """What the restricted fit must say if it takes this one's place; None if it need not."""
    used = variances_of(free.spec)
    models = [model for model in used if model.can_restrict(free.spec)]
    if free.spec.restricted or not models or (free.spec.delta or 1) < 1:
        return None
    flaws = [flaw for model in models if (flaw := model.flaw(free))]
    if free.converged and not flaws:
        return None
    kept = " and ".join(f"{model.title} was kept {model.region}" for model in models)
    return FitWarning(
        "fell_back",
        f"The free search {flaws[0] if free.converged else 'reached no optimum'}, so {kept}. "
        f"The free search had stopped at a log-likelihood of {free.loglik:.1f}.",
    )


def _degenerate(fit: Fit) -> Iterator[FitWarning]:
    """A density far narrower than the record's own resolution, on a run of one value, runs away."""
    nu = fit.estimates["nu"] if fit.spec.dist in ("t", "skewt") else np.inf
    for i, name in enumerate(fit.series):
        values, scored = fit.observed[:, i], fit.scored[:, i]
        repeated = np.append(False, values[1:] == values[:-1]) & scored
        if repeated.sum() < 5:
            continue
        variance = fit.variance[repeated, i]
        floored = variance < 100 * VARIANCE_FLOOR * np.mean(fit.residuals[scored, i] ** 2)
        levels = np.unique(values[np.isfinite(values)])
        gaps = np.concatenate([[np.inf], np.diff(levels), [np.inf]])
        resolution = np.minimum(gaps[:-1], gaps[1:])[np.searchsorted(levels, values[repeated])]
        narrow = np.sqrt(variance * (1 - 2 / nu)) < 0.05 * resolution
        share = repeated.sum() / scored.sum()
        if (floored | narrow).sum() >= 5:
            yield FitWarning(
                "collapse",
                f"The variance of “{name}” collapses towards zero where one value repeats "
                f"({share:.0%} of its steps), so the likelihood has no true maximum and these "
                f"estimates should not be used. {_DRY_ADVICE}",
            )
        elif share > 0.3:
            yield FitWarning(
                "repeated_values",
                f"“{name}” repeats its previous value at {share:.0%} of its steps, as in dry "
                "spells. No continuous law describes that well, so take intervals and standard "
                f"errors as rough. {_DRY_ADVICE}",
            )


def _why_not_converged(fit: Fit) -> FitWarning:
    if len(fit.series) > 1 and np.linalg.eigvalsh(fit.correlation)[:, 0].min() < 2e-3:
        unguarded = COVARIANCE_MODELS[fit.spec.model].unguarded and not fit.spec.definite
        advice = "DCC, BEKK, or diagonal VECH with the definite option" if unguarded else "CCC"
        cause = (
            "the likelihood keeps rising as the correlation nears ±1 at a few steps, where the "
            f"covariance matrix stops being valid. Use {advice}."
        )
    elif own := [
        said for model in variances_of(fit.spec) if (said := model.why_not_converged(fit))
    ]:
        cause = own[0]
    elif _explodes_in_a_gap(fit):
        cause = (
            "the variance is explosive, and grows without limit through a long gap. Transform the "
            "series, or choose the stationary fit."
        )
    else:
        cause = (
            "the likelihood was still rising along a ridge, so the data do not pin down this many "
            "parameters. Lower the orders or choose a simpler model."
        )
    return FitWarning("not_converged", f"The fit did not converge: {cause}")


def _explodes_in_a_gap(fit: Fit) -> bool:
    usual = np.nanmean(fit.residuals**2, axis=0)
    return bool(((fit.variance > 1e6 * usual) & ~fit.scored).any())


def _of_the_models(fit: Fit) -> Iterator[FitWarning]:
    for model in variances_of(fit.spec):
        yield from model.warnings(fit)


def _stationarity(fit: Fit) -> Iterator[FitWarning]:
    system = [one for one in fit.persistence if one.kind == "system"]
    for one in system or fit.persistence:
        if one.fades:
            continue
        names = " and ".join(f"“{name}”" for name in one.series)
        subject = f"The {'covariance matrix' if system else one.kind} of {names}"
        if abs(one.value) < 1:
            yield FitWarning(
                "persistence_at_limit",
                f"{subject} has its persistence at the limit just below 1, so no half-life or "
                "long-run level can be read from it.",
            )
        else:
            yield FitWarning(
                "nonstationary",
                f"{subject} has persistence {one.value:.3f}, not below 1, so it has no half-life "
                f"or long-run level. {_if_explosive(fit, one.series)}",
            )


def _if_explosive(fit: Fit, names: tuple[str, ...]) -> str:
    own = [fit.series.index(name) for name in names]
    peaks = np.where(fit.scored, fit.variance, 0).max(axis=0) / np.nanvar(fit.observed, axis=0)
    advice = "For long forecasts or simulation, choose the stationary fit."
    if "flow" in behaves_as(fit.values[:, own], fit.step):
        advice = "GARCH does not suit this river. The river model is made for it."
    if (peak := peaks[own].max()) < _OUT_OF_SCALE:
        return advice
    return (
        f"Its variance reaches {peak:,.0f} times that of the whole record, so do not take the "
        f"heights of the path's peaks at face value. {advice}"
    )


def _bounds(fit: Fit) -> Iterator[FitWarning]:
    pinned = [name for name, one in fit.params.items() if one.on_bound]
    unknown = [name for name, one in fit.params.items() if one.se is None and not one.on_bound]
    if pinned:
        yield FitWarning(
            "on_bound",
            f"On a bound, and so without a standard error: {', '.join(pinned)}.",
        )
    if unknown:
        yield FitWarning(
            "undetermined",
            f"Not determined by the data, and so without a standard error: {', '.join(unknown)}.",
        )
    if fit.spec.dist in ("t", "skewt") and fit.estimates["nu"] < DEGREES_OF_FREEDOM.lower + 0.15:
        yield FitWarning(
            "heavy_tails",
            f"The tails are so heavy (nu = {fit.estimates['nu']:.2f}) that a variance barely "
            "exists. The shape of its path is informative, but its level is not. A transform or "
            "a longer time step usually helps.",
        )


def _no_dynamics(fit: Fit) -> Iterator[FitWarning]:
    estimates = fit.estimates
    if "dcc.a" in estimates and estimates["dcc.a"] + estimates.get("dcc.g", 0) < 1e-7:
        rest = "only follows its target" if Target(fit.spec).moves else "is constant"
        yield FitWarning(
            "constant_correlation",
            f"The correlation does not respond to shocks (a is 0, so b means nothing): it {rest}. "
            "CCC is the same model with fewer parameters.",
        )
    for name in fit.series:
        prefix = f"{name}." if len(fit.series) > 1 else ""
        stems = (f"{prefix}alpha", f"{prefix}gamma")
        responses = [value for term, value in estimates.items() if term.startswith(stems)]
        if responses and np.abs(responses).max() < 1e-7:
            yield FitWarning(
                "no_arch",
                f"The variance of “{name}” does not respond to shocks (alpha is 0, so beta means "
                "nothing). The constant-variance model is enough.",
            )


def _autocorrelation(fit: Fit) -> Iterator[FitWarning]:
    """Warns only when the dependence is both sure and large enough to matter."""
    for name, column in zip(fit.series, fit.standardised_residuals.T, strict=True):
        known = np.isfinite(column)
        count = int(known.sum())
        z = np.where(known, column - column[known].mean(), 0.0)
        lags = np.arange(1, min(12, count // 5) + 1)
        acf = np.array([z[lag:] @ z[:-lag] for lag in lags]) / (z @ z)
        strongest = int(np.abs(acf).argmax())
        if abs(acf[strongest]) > 0.15 and special.chdtrc(len(lags), count * acf @ acf) < 0.01:
            yield FitWarning(
                "autocorrelated",
                f"The residuals of “{name}” are still autocorrelated ({acf[strongest]:.2f} at lag "
                f"{lags[strongest]}), so season or persistence in the mean may be passing for "
                "volatility. Add ARMA terms or harmonics to the mean.",
            )


def _undifferenced(fit: Fit) -> Iterator[FitWarning]:
    for own in map(fit.spec.of, range(len(fit.series))):
        if own.regressors and differences(own) and not own.difference_regressors:
            yield FitWarning("undifferenced_regressors", UNDIFFERENCED.format(own.series[0]))


def _gaps(fit: Fit) -> Iterator[FitWarning]:
    for name, missing in zip(fit.series, np.isnan(fit.values).sum(axis=0), strict=True):
        if missing:
            yield FitWarning(
                "gaps",
                f"“{name}” is missing at {missing:,} of {len(fit.index):,} steps. Gaps keep their "
                "place in time and are not filled; the variance runs through them as a forecast.",
            )
