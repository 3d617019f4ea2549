"""What a good fit of one series should pass."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from models.diagnostics.distribution import jarque_bera
from models.diagnostics.findings import LEVEL, Outcome
from models.diagnostics.serial import arma_terms, engle_arch, ljung_box, sign_bias
from models.errors import ModelError
from models.registry import family_of
from models.result import Fit


@dataclass(frozen=True)
class Check:
    """`remedy` is what to try if it has not passed."""

    claim: str
    test: str
    passed: bool
    remedy: str
    statistic: float | None = None
    p_value: float | None = None


def checklist(fit: Fit, position: int = 0) -> list[Check]:
    """Tests are of the standardised residuals, less any that the record is too short for."""
    z = fit.standardised_residuals[:, position]
    checks = [Check("The search converged", "Gradient", fit.converged, "See the warning above")]
    own = [one for one in fit.persistence if one.series == (fit.series[position],)]
    for one in [one for one in fit.persistence if one.kind == "system"] or own:
        remedy = "EGARCH, or variance harmonics"
        checks.append(Check("Shocks fade", "Persistence clear of 1", one.fades, remedy, one.value))
    has_gamma = any(name in fit.params for name in ("gamma1", f"{fit.series[position]}.gamma1"))
    tests: list[tuple[str, Callable[[], Outcome], str]] = [
        (
            "No autocorrelation is left",
            lambda: ljung_box(z, fitted=arma_terms(fit, position)),
            "More ARMA terms or harmonics",
        ),
        ("No ARCH effect is left", lambda: engle_arch(z), "A fuller variance model"),
        (
            "No asymmetry is left",
            lambda: sign_bias(z),
            "Another asymmetric model" if has_gamma else "TGARCH or EGARCH",
        ),
    ]
    if fit.spec.dist == "normal":
        tests.append(("The shocks are normal", lambda: jarque_bera(z), "A transform, or the t law"))
    for claim, run, remedy in tests:
        with suppress(ModelError):
            found = run()
            test = ", ".join(filter(None, [found.name, found.detail]))
            checks.append(
                Check(claim, test, not found.rejected, remedy, found.statistic, found.p_value)
            )
    remedies = family_of(fit.spec).remedies(fit.spec)
    checks.append(_coverage(fit, position))
    return [replace(one, remedy=remedies.get(one.claim, one.remedy)) for one in checks]


def _coverage(fit: Fit, position: int) -> Check:
    law, shape = fit.law
    lower, upper = law.quantile(np.array([0.025, 0.975]), shape)
    z = fit.standardised_residuals[fit.scored[:, position], position]
    inside, count = int(((z >= lower) & (z <= upper)).sum()), len(z)
    tail = min(special.bdtr(inside, count, 0.95), special.bdtr(count - inside, count, 0.05))
    p_value = min(2 * float(tail), 1.0)
    claim, test = "The band holds 95 %", "Share inside, binomial"
    return Check(claim, test, p_value >= LEVEL, "Another law", inside / count, p_value)
