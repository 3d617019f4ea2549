"""Whether the residuals of a CARMA fit are white, normal and of constant variance."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from models.diagnostics import Outcome, arma_terms, engle_arch, jarque_bera
from models.diagnostics.findings import LEVEL, counted, gap_text, verdict
from models.errors import ModelError
from models.result import Fit


@dataclass(frozen=True)
class Checks:
    """`normality` and `arch` have one test for each series."""

    whiteness: Outcome
    normality: tuple[Outcome, ...]
    arch: tuple[Outcome, ...]

    @property
    def shows_arch(self) -> bool:
        """In any series, at 5 % for all of them together."""
        return min(test.p_value for test in self.arch) < LEVEL / len(self.arch)


def check_residuals(fit: Fit) -> Checks:
    columns = fit.standardised_residuals.T
    return Checks(
        li_mcleod(fit),
        tuple(jarque_bera(column) for column in columns),
        tuple(engle_arch(column) for column in columns),
    )


def li_mcleod(fit: Fit, max_lag: int | None = None) -> Outcome:
    """Li and McLeod's portmanteau test, over the steps that have every series."""
    complete, count = np.all(fit.scored, axis=1), len(fit.series)
    rows = np.flatnonzero(complete)
    fitted = sum(arma_terms(fit, position) for position in range(count))
    if max_lag is None:
        max_lag = max(min(len(rows) // 5, 24), fitted // count**2 + 2)
    freedom = count**2 * max_lag - fitted
    if freedom < 1 or len(rows) <= max(max_lag, 2 * count) + 2:
        raise ModelError(
            f"The Li-McLeod test needs more lags than the {fitted} ARMA terms use up, and more "
            f"steps with every series than lags; there are {len(rows):,}. Fit fewer terms."
        )
    span = slice(rows[0], rows[-1] + 1)
    residuals, known, n = fit.standardised_residuals[span], complete[span], len(rows)
    centred = np.where(known[:, None], residuals - residuals[known].mean(axis=0), 0.0)
    white = np.linalg.solve(np.linalg.cholesky(centred.T @ centred / n), centred.T).T
    statistic = 0.0
    for lag in range(1, max_lag + 1):
        # Each lag is made up to its full count; without gaps this sums to k²L(L+1)/2n.
        lost = 1 - (known[lag:] & known[:-lag]).sum() / n
        statistic += np.sum((white[lag:].T @ white[:-lag]) ** 2) / n + count**2 * lost
    p_value = float(special.chdtrc(freedom, statistic))
    return Outcome(
        name="Li-McLeod",
        null="The residuals are uncorrelated with all earlier residuals, of any series.",
        verdict=verdict(
            p_value,
            "Lagged dependence is left, within or between the series",
            "No evidence of lagged dependence left in the residuals",
        ),
        gaps=gap_text(residuals, "only steps with every series count"),
        statistic=float(statistic),
        p_value=p_value,
        detail=f"{counted(max_lag, 'lag')}, {freedom} degrees of freedom",
    )
