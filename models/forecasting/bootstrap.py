"""Intervals for parameters, from refits to records built of the fit's own resampled shocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.errors import ModelError
from models.forecasting.refitting import Plan, Rounds, tested_terms
from models.registry import info_of
from models.result import Fit

FEWEST_REFITS = 79
_SHORT, _SHORT_WITH_CLUSTERING, _HEAVY = 100, 1000, 5.0


@dataclass(frozen=True, eq=False)
class Intervals:
    """`table` has each parameter's estimate, and the lower and upper end of its 95 % interval."""

    table: pd.DataFrame
    rounds: int
    cautions: tuple[str, ...]


def why_too_narrow(fit: Fit) -> str:
    """What makes estimate ± 1.96 errors hold the truth under 95 % of the time; empty if nothing."""
    clusters = any(one.value for one in fit.persistence)
    centred = fit.standardised_residuals - np.nanmean(fit.standardised_residuals, axis=0)
    kurtosis = (np.nanmean(centred**4, axis=0) / np.nanmean(centred**2, axis=0) ** 2).max()
    causes = {
        f"only {fit.nobs:,} steps": fit.nobs < (_SHORT_WITH_CLUSTERING if clusters else _SHORT),
        f"heavy tails (kurtosis {kurtosis:.1f})": kurtosis > _HEAVY,
    }
    if not fit.converged or not any(causes.values()):
        return ""
    return (
        f"With {' and '.join(cause for cause, holds in causes.items() if holds)}, an estimate "
        "± 1.96 standard errors is likely to be too narrow for a 95 % interval."
    )


def bootstrap_plan(fit: Fit, frame: pd.DataFrame, seed: int = 0) -> Plan:
    if not tested_terms(fit):
        raise ModelError(
            f"The coefficients of the {info_of(fit.spec).title.lower()} are penalised and mean "
            "little one by one, so they have no bootstrap intervals."
        )
    if not fit.converged:
        raise ModelError("The fit did not converge, so there are no estimates to bootstrap.")
    return Plan(frame, (fit,), seed, shocks="resample")


def intervals(plan: Plan, batches: Sequence[Rounds]) -> Intervals:
    fit, every = plan.candidates[0], np.concatenate([batch.estimates for batch in batches])
    refits = every[np.isfinite(every).all(axis=1)]
    failed = len(every) - len(refits)
    if len(refits) < max(FEWEST_REFITS // 2, failed):
        raise ModelError(
            f"Only {len(refits):,} of {len(every):,} refits converged, too few for intervals. If "
            "the variance is explosive, use the stationary fit; otherwise choose a simpler model."
        )
    lower, upper = np.quantile(refits, [0.025, 0.975], axis=0, method="weibull")
    table = pd.DataFrame({"estimate": fit.estimates}).assign(lower=lower, upper=upper)
    return Intervals(table, len(every), _cautions(fit, failed, len(every)))


def _cautions(fit: Fit, failed: int, rounds: int) -> tuple[str, ...]:
    pinned = ", ".join(name for name, one in fit.params.items() if one.on_bound)
    codes = {warning.code for warning in fit.warnings}
    said = {
        f"{failed:,} of {rounds:,} refits reached no optimum and are left out, which may narrow "
        "the intervals.": failed,
        f"With an estimate on a bound ({pinned}), the bootstrap is only a rough guide.": pinned,
        "The variance has no long-run level, so the simulated records may be unlike this one. "
        "Bootstrap the stationary fit.": "nonstationary" in codes,
        "The shocks are resampled as if independent, and these are autocorrelated. Mend the mean "
        "first.": "autocorrelated" in codes,
        "Box-Cox's power is held at its estimate, so the intervals leave out its error.": any(
            one.estimated for one in fit.transforms
        ),
    }
    return tuple(sentence for sentence, applies in said.items() if applies)
