"""The shape of a distribution: quantile plots and the Jarque-Bera test."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from models.arrays import Floats, Ints
from models.diagnostics.correlograms import paired
from models.diagnostics.findings import (
    LEVEL,
    Finding,
    Outcome,
    as_series,
    gap_text,
    scaled,
    verdict,
)
from models.errors import ModelError
from models.laws import LAWS
from models.result import Fit

_LEFT_OUT = "they are left out"
_MIDDLE_POINTS, _TAIL_POINTS = 600, 200


@dataclass(frozen=True, kw_only=True, eq=False)
class QuantilePlot(Finding):
    """`observed` against `expected` quantiles, with a 95 % envelope for each point on its own.

    A long record is thinned in the middle, and keeps every point of its tails.
    """

    expected: Floats
    observed: Floats
    lower: Floats
    upper: Floats
    share_outside: float


def residual_qq(fit: Fit, position: int = 0) -> QuantilePlot:
    """One series' standardised residuals against the fitted law."""
    return qq(fit.standardised_residuals[:, position], fit.spec.dist, fit.law[1])


def qq(
    values: ArrayLike, dist: str | None = None, shape: Sequence[float] | Floats = ()
) -> QuantilePlot:
    """Against the law `dist` with mean 0 and variance 1; by default, against the normal law with
    the values' own mean and spread, which is the normal probability plot."""
    series = as_series(values, "A quantile plot", least=5)
    ordered = np.sort(series[np.isfinite(series)])
    law = LAWS.get(dist or "normal")
    if law is None or len(shape) != len(law.slots):
        raise ModelError(f"Give one of the laws {', '.join(LAWS)}, with its shape parameters.")
    centre, spread = (0.0, 1.0) if dist else (ordered.mean(), ordered.std(ddof=1))
    n, kept = len(ordered), _thinned(len(ordered))
    # The i-th of n uniform values follows a beta law.
    edges = [special.betaincinv(kept + 1, n - kept, p) for p in (LEVEL / 2, 1 - LEVEL / 2)]
    expected, lower, upper = (
        centre + spread * law.quantile(p, np.asarray(shape, dtype=float))
        for p in ((kept + 0.625) / (n + 0.25), *edges)
    )
    observed = ordered[kept]
    outside = float(np.average((observed < lower) | (observed > upper), weights=np.gradient(kept)))
    return QuantilePlot(
        name="Quantile plot",
        null=f"The values follow the {law.title} law.",
        verdict=f"{100 * outside:.0f} % of the values lie outside the 95 % envelope; about 5 % "
        f"would under the {law.title} law.",
        gaps=gap_text(series, _LEFT_OUT),
        note="The envelope assumes independent values, and neighbouring points leave it together.",
        expected=expected,
        observed=observed,
        lower=lower,
        upper=upper,
        share_outside=outside,
    )


def paired_quantiles(observed: ArrayLike, estimated: ArrayLike) -> tuple[Floats, Floats]:
    """Observed and estimated quantiles, over the steps that have both; thinned as in `qq`."""
    pair = paired(observed, estimated, "A plot of observed against estimated quantiles")
    ordered = np.sort(pair[np.isfinite(pair).all(axis=1)], axis=0)
    kept = ordered[_thinned(len(ordered))]
    return kept[:, 0], kept[:, 1]


def jarque_bera(values: ArrayLike) -> Outcome:
    series = as_series(values, "The Jarque-Bera test")
    known = series[np.isfinite(series)]
    skewness, kurtosis = skewness_and_kurtosis(known)
    statistic = len(known) * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)
    p_value = float(special.chdtrc(2, statistic))
    reason = f"the tails are too {'heavy' if kurtosis > 3 else 'light'}"
    if 2 * abs(skewness) > abs(kurtosis - 3):
        reason = f"the values are skewed to the {'right' if skewness > 0 else 'left'}"
    return Outcome(
        name="Jarque-Bera",
        null="The values have the skewness (0) and kurtosis (3) of a normal law.",
        verdict=verdict(p_value, f"Not normal: {reason}", "No evidence against a normal law"),
        gaps=gap_text(series, _LEFT_OUT),
        note="With under 100 values the p-value is rough." if len(known) < 100 else "",
        statistic=statistic,
        p_value=p_value,
        detail=f"skewness {skewness:.2f}, kurtosis {kurtosis:.2f}",
    )


def skewness_and_kurtosis(known: Floats) -> tuple[float, float]:
    z = scaled(known)
    squares = z * z
    return float(squares @ z / len(z)), float(squares @ squares / len(z))


def _thinned(n: int) -> Ints:
    tail = np.arange(min(_TAIL_POINTS, n))
    return np.unique(np.r_[tail, np.linspace(0, n - 1, _MIDDLE_POINTS).astype(int), n - 1 - tail])
