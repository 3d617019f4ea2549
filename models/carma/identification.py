"""Whether CARMA suits a set of series, and what fitting them together gains."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Floats
from models.carma.fitting import fit_carma
from models.diagnostics.findings import LEVEL, counted
from models.diagnostics.lags import lagged_sums
from models.errors import ModelError
from models.result import Fit, Parameter


@dataclass(frozen=True, eq=False)
class Identification:
    """`correlations[l, i, j]` is that of series i's residual with series j's, l steps later.

    `limits` is 2/sqrt(n) for each pair. `pattern` is "contemporaneous", "unrelated", "one-sided"
    or "feedback".
    """

    series: tuple[str, ...]
    correlations: Floats
    limits: Floats
    pattern: str
    verdict: str

    @property
    def signs(self) -> np.ndarray:
        """ "+" above the limit, "-" below its negative, and "." between."""
        beyond = np.abs(self.correlations) > self.limits
        return np.where(beyond, np.where(self.correlations > 0, "+", "-"), ".")


@dataclass(frozen=True)
class Gain:
    """One parameter, estimated from its own series and from all of them."""

    name: str
    separate: Parameter
    joint: Parameter

    @property
    def efficiency(self) -> float | None:
        """var(joint) / var(separate): below 1, the other series have added information."""
        if not (self.joint.se and self.separate.se):
            return None
        return (self.joint.se / self.separate.se) ** 2


def separate_fits(fit: Fit) -> tuple[Fit, ...]:
    """Each series of a CARMA fit, fitted alone with the same terms."""
    frame = pd.DataFrame(fit.values, fit.index, list(fit.series))
    parts = (replace(fit.spec.of(i), model="carma", lag=0) for i in range(len(fit.series)))
    return tuple(fit_carma(frame, part) for part in parts)


def gains(joint: Fit, separate: tuple[Fit, ...]) -> tuple[Gain, ...]:
    rows = []
    for alone in separate:
        prefix = f"{alone.series[0]}." if len(separate) > 1 else ""
        rows += [Gain(prefix + n, p, joint.params[prefix + n]) for n, p in alone.params.items()]
    return tuple(rows)


def identify(separate: tuple[Fit, ...], max_lag: int = 10) -> Identification:
    """From the cross-correlations of the residuals of the series fitted alone."""
    if len(separate) < 2:
        raise ModelError("Identification compares series. Choose two or more.")
    names = tuple(alone.series[0] for alone in separate)
    columns = [pd.Series(alone.standardised_residuals[:, 0], alone.index) for alone in separate]
    residuals = pd.concat(columns, axis=1, sort=True).to_numpy()
    known = np.isfinite(residuals)
    shared = known.T.astype(float) @ known
    max_lag = max(1, min(max_lag, int(shared.min()) // 4))
    correlations, scores = np.zeros((2, max_lag + 1, len(names), len(names)))
    for i, j in np.ndindex(shared.shape):
        both = known[:, i] & known[:, j]
        x, y = (np.where(both, column, np.nan) for column in residuals.T[[i, j]])
        x, y = ((column - np.nanmean(column)) / np.nanstd(column) for column in (x, y))
        r = correlations[:, i, j] = lagged_sums(x, y, max_lag) / shared[i, j]
        # Under ARCH large residuals come together, and chance correlations are larger.
        widening = np.maximum(lagged_sums(x * x, y * y, max_lag) / shared[i, j] - r**2, 1)
        scores[:, i, j] = np.abs(r) * np.sqrt(shared[i, j] / widening) * (i != j)
    pattern, verdict = _verdict(names, correlations, scores)
    return Identification(names, correlations, 2 / np.sqrt(shared), pattern, verdict)


def _verdict(names: tuple[str, ...], correlations: Floats, scores: Floats) -> tuple[str, str]:
    """One mark in twenty arises by chance, so the limit here is widened for their number."""
    ordered_pairs = len(names) * (len(names) - 1)
    lagged = scores[1:] > -special.ndtri(LEVEL / 2 / ordered_pairs / len(scores[1:]))
    if not lagged.any():
        if scores[0].max() > -special.ndtri(LEVEL / ordered_pairs):
            return "contemporaneous", (
                "The residuals are linked at the same step, and at no other lag beyond what chance "
                "gives: CARMA suits these series."
            )
        return "unrelated", (
            "No link between the residuals stands out from chance at any lag, so separate models "
            "would do as well as CARMA."
        )
    strongest = np.argmax(np.abs(correlations[1:]) * lagged)
    lag, i, j = (int(position) for position in np.unravel_index(strongest, lagged.shape))
    link = (
        f"{names[i]} leads {names[j]} by {counted(lag + 1, 'step')} "
        f"(r = {correlations[lag + 1, i, j]:.2f}, against {correlations[0, i, j]:.2f} at lag 0)"
    )
    if not lagged[:, j, i].any():
        return "one-sided", (
            f"{link}, and not the reverse. CARMA leaves that out: try a model of {names[j]} with "
            f"{names[i]} at lag {lag + 1} as a regressor."
        )
    return "feedback", (
        f"{link}, and there is a lagged link the other way too. CARMA leaves both out. Raise the "
        "orders if a series' own residuals are autocorrelated; otherwise use lagged regressors."
    )
