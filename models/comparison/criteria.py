"""The criteria of a comparison, and those among them that judge the one-step estimate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.diagnostics.describe import correlation
from models.diagnostics.findings import as_numbers, is_constant
from models.errors import ModelError

LOWEST, HIGHEST = -np.inf, np.inf


@dataclass(frozen=True)
class Criterion:
    """The value nearest to `ideal` is the best. `judges` is "likelihood", "spread" or "mean"."""

    label: str
    judges: str
    ideal: float
    help: str

    def shortfall(self, value: float) -> float:
        """A key to sort by: the smaller, the better."""
        if np.isinf(self.ideal):
            return value if self.ideal < 0 else -value
        return abs(value - self.ideal)


# fmt: off
CRITERIA = {
    "log_score": Criterion("Log score", "likelihood", HIGHEST,
        "Mean log density of what was observed. Judges mean, variance and law together."),
    "loglik": Criterion("Log-likelihood", "likelihood", HIGHEST,
        "The log score summed over the shared steps, in the file's units."),
    "aic": Criterion("AIC", "likelihood", LOWEST,
        "Misfit, plus 2 for each parameter. A gap under 2 is a tie."),
    "aicc": Criterion("AICc", "likelihood", LOWEST, "AIC, corrected for a short record."),
    "bic": Criterion("BIC", "likelihood", LOWEST, "As AIC, but harder on extra parameters."),
    "aic_per_observation": Criterion("AIC per step", "likelihood", LOWEST,
        "AIC over the number of steps, as EViews prints it."),
    "qlike": Criterion("QLIKE", "spread", LOWEST,
        "How well the variance matches the squared errors, whatever the law."),
    "crps": Criterion("CRPS", "spread", 0,
        "The mean absolute error of the whole predicted distribution, in the file's units."),
    "coverage_50": Criterion("50 % coverage", "spread", 0.5,
        "The share of values inside the one-step 50 % band."),
    "coverage_80": Criterion("80 % coverage", "spread", 0.8,
        "The share of values inside the one-step 80 % band."),
    "coverage_95": Criterion("95 % coverage", "spread", 0.95,
        "The share of values inside the one-step 95 % band."),
    "rmse": Criterion("RMSE", "mean", 0, "Root mean square error."),
    "mae": Criterion("MAE", "mean", 0, "Mean absolute error."),
    "ame": Criterion("AME", "mean", 0, "The largest absolute error."),
    "pdiff": Criterion("PDIFF", "mean", 0, "The observed peak less the estimated peak."),
    "rae": Criterion("RAE", "mean", 0, "Absolute error, relative to that of the record's mean."),
    "mre": Criterion("MRE", "mean", 0,
        "Mean of (observed - estimated) / observed, leaving out zeros."),
    "r2": Criterion("R²", "mean", 1, "Squared correlation of observed and estimated."),
    "nse": Criterion("NSE", "mean", 1,
        "Nash-Sutcliffe efficiency (CE, EF). 0 is no better than the record's mean."),
    "agreement": Criterion("Agreement", "mean", 1, "Willmott's index of agreement, from 0 to 1."),
    "crm": Criterion("CRM", "mean", 0, "Excess of the estimated total, over the observed total."),
    "kge": Criterion("KGE", "mean", 1, "Kling-Gupta efficiency: correlation, spread and bias."),
}
# fmt: on


def mean_criteria(observed: ArrayLike, estimated: ArrayLike) -> dict[str, float | None]:
    """Over the steps that have both. A criterion that would divide by zero is None."""
    o, p = (as_numbers(one, "A comparison") for one in (observed, estimated))
    if o.ndim != 1 or o.shape != p.shape or not np.isfinite(o + p).any():
        raise ModelError("The observed and estimated values must cover the same steps.")
    both = np.isfinite(o + p)
    o, p = o[both], p[both]
    errors, departures, r = o - p, o - o.mean(), correlation(o, p)
    squares, varies = errors @ errors, not is_constant(o)
    # Anomalies sum to zero but for rounding, and a ratio to that sum would be noise.
    has_total = abs(o.sum()) > 1e-9 * np.abs(o).sum()
    potential = np.abs(p - o.mean()) + np.abs(departures)
    kge = None
    if r is not None and has_total:
        kge = 1 - np.linalg.norm([r - 1, p.std() / o.std() - 1, p.mean() / o.mean() - 1])
    values = {
        "rmse": np.sqrt(squares / len(o)),
        "mae": np.abs(errors).mean(),
        "ame": np.abs(errors).max(),
        "pdiff": o.max() - p.max(),
        "rae": np.abs(errors).sum() / np.abs(departures).sum() if varies else None,
        "mre": np.mean(errors[o != 0] / o[o != 0]) if o.any() else None,
        "r2": None if r is None else r * r,
        "nse": 1 - squares / (departures @ departures) if varies else None,
        "agreement": 1 - squares / (potential @ potential) if varies else None,
        "crm": -errors.sum() / o.sum() if has_total else None,
        "kge": kge,
    }
    return {name: None if value is None else float(value) for name, value in values.items()}
