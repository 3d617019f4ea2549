"""Wald tests of whether one series' past enters another's variance equation.

BEKK's A[i,j] and B[i,j] enter squared, and each matrix is known only up to its sign. A Wald
statistic is the same for either sign, and no sign is read as a rise or a fall.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from models.errors import ModelError
from models.registry import family_of, info_of
from models.result import Fit


@dataclass(frozen=True)
class Wald:
    """That all of `terms` are 0. Both numbers are NaN if a term has no standard error."""

    terms: tuple[str, ...]
    statistic: float
    p_value: float


@dataclass(frozen=True)
class Spillover:
    """From `source` into the variance of `target`: through past shocks (A), through the past
    variance (B; None without a B), and through either."""

    source: str
    target: str
    shocks: Wald
    variance: Wald | None
    either: Wald


def spillovers(fit: Fit) -> list[Spillover]:
    """One for each ordered pair of series."""
    if "spillover" not in info_of(fit.spec).offers:
        raise ModelError(
            "In this model each variance follows only its own series, so it has no spillover to "
            "test. Fit full BEKK or VECH."
        )
    found = []
    for source, target in itertools.permutations(range(len(fit.series)), 2):
        shocks, variance = family_of(fit.spec).spillover_terms(fit.spec, source, target)
        found.append(
            Spillover(
                fit.series[source],
                fit.series[target],
                wald(fit, shocks),
                wald(fit, variance) if variance else None,
                wald(fit, shocks + variance),
            )
        )
    return found


def wald(fit: Fit, terms: Sequence[str]) -> Wald:
    untested = Wald(tuple(terms), np.nan, np.nan)
    errors = np.array([fit.params[term].se or np.nan for term in terms])
    if np.isnan(errors).any():
        return untested
    positions = [list(fit.params).index(term) for term in terms]
    # In standard errors, since the terms' units may differ by many orders of magnitude.
    ratios = np.array([fit.params[term].estimate for term in terms]) / errors
    correlation = fit.param_covariance[np.ix_(positions, positions)] / np.outer(errors, errors)
    if np.linalg.eigvalsh(correlation)[0] < 1e-10:
        return untested
    statistic = float(ratios @ np.linalg.solve(correlation, ratios))
    return Wald(tuple(terms), statistic, float(special.chdtrc(len(terms), statistic)))
