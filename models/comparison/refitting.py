"""Comparisons that need the fitting engine: nested fits, and a held-out period."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from models.comparison.alignment import align
from models.diagnostics.findings import Outcome, counted, gap_text, verdict
from models.errors import ModelError
from models.fitting import evaluate, fit, nests
from models.result import Fit
from models.series import timeaxis
from models.series.periods import within
from models.spec import Spec

# Terms whose absence puts them on the edge of their range, or leaves others undetermined.
_AT_AN_EDGE = re.compile(r"(^|\.)((alpha|beta)(\d+|_.+)|d|nu)$|^dcc\.|^[AB]\d*\[")
_OF_THE_VARIANCE = re.compile(r"(omega|alpha|beta|gamma|phi)(\d+|_.+)|d|delta|var\..+")
_SEARCH_TOLERANCE = 0.05


def likelihood_ratio(one: Fit, other: Fit) -> Outcome:
    """Whether the larger of two nested fits, given in either order, earns its extra parameters."""
    smaller, larger = sorted((one, other), key=lambda fitted: len(fitted.params))
    fits = {"the smaller model": smaller, "the larger model": larger}
    alignment = align(fits)
    freedom = len(larger.params) - len(smaller.params)
    if (
        not freedom
        or larger.transforms != smaller.transforms
        or not nests(larger.spec, smaller.spec)
    ):
        raise ModelError(
            "Neither model is a special case of the other, so a likelihood ratio does not apply. "
            "Use AIC, BIC or the Diebold-Mariano test."
        )
    if not larger.index.equals(smaller.index) and (
        (larger.spec.start, larger.spec.end) != (smaller.spec.start, smaller.spec.end)
    ):
        raise ModelError("A likelihood ratio needs fits of the same period. Refit one of them.")
    if any(not within(f.index, f.spec.start, f.spec.end).all() for f in fits.values()):
        raise ModelError("A likelihood ratio does not apply to held-out steps. Use the log score.")

    notes = []
    if larger.index.equals(smaller.index) and np.array_equal(larger.scored, smaller.scored):
        gains = larger.loglik_by_step - smaller.loglik_by_step
        gains = np.where(larger.scored.any(axis=1), gains, np.nan)
    else:
        low, high = (alignment.take(name, f.loglik_by_step) for name, f in fits.items())
        gains = high - low
        notes.append(
            f"The fits score different steps, so the test uses the {alignment.shared.sum():,} "
            "that they share, and is approximate."
        )
    gain = float(np.nansum(gains))
    if gain < -_SEARCH_TOLERANCE:
        notes.append("The larger model fits these steps worse, so it may not be at its optimum.")
    if _on_boundary(larger, smaller):
        notes.append(
            "The smaller model lies on the edge of the larger one's range, so the chi-square "
            "p-value is only a guide. It is usually too large: about double, for one term."
        )
    statistic = max(2 * gain, 0.0)
    inflation, detail = _inflation(larger, smaller), f"{counted(freedom, 'degree')} of freedom"
    if inflation > 1:
        detail += f", once divided by {inflation:.2f}"
        notes.append(
            "Shocks with heavier tails than the normal law's inflate the statistic, so the p-value "
            "is of the statistic over (kurtosis - 1) / 2."
        )
    p_value = float(special.chdtrc(freedom, statistic / inflation))
    return Outcome(
        name="Likelihood ratio",
        null="The smaller model is enough.",
        verdict=verdict(
            p_value,
            f"The larger model earns its {counted(freedom, 'extra parameter')}",
            "No evidence that the larger model is needed",
        ),
        gaps=gap_text(gains, "only the steps that both fits score count"),
        note=" ".join(notes),
        statistic=statistic,
        p_value=p_value,
        detail=detail,
    )


def hold_out(frame: pd.DataFrame, spec: Spec, start: str) -> Fit:
    """`spec` estimated on the steps before `start`, then run on to its end with frozen parameters.

    Pass such fits to `compare` with the same `start`.
    """
    frame = timeaxis.regular(frame)
    step = timeaxis.step_of(frame.index)
    frame = frame[within(frame.index, None, spec.end)]
    later = within(frame.index, start, None)
    earlier = frame.index[~later & within(frame.index, spec.start, None)]
    if not len(earlier) or not later.any():
        raise ModelError(
            f"Holding out from {start} leaves nothing to {'test' if len(earlier) else 'fit'} on. "
            "Choose a date inside the period of the fit."
        )
    return evaluate(fit(frame, replace(spec, end=timeaxis.label(earlier[-1], step))), frame)


def _inflation(larger: Fit, smaller: Fit) -> float:
    """For variance terms under the normal law, the ratio is chi-square times (kurtosis - 1) / 2
    of the true shocks (Francq and Zakoian). Light tails are given no credit."""
    extra = set(larger.params) - set(smaller.params)
    alone = len(larger.series) == 1 and larger.spec.dist == "normal"
    if not (alone and all(map(_OF_THE_VARIANCE.fullmatch, extra))):
        return 1.0
    # A season or a regressor bends to take in the largest shocks, and so hides the tails.
    judge = smaller if all(name.startswith("var.") for name in extra) else larger
    squares = judge.standardised_residuals[judge.scored] ** 2
    return max(float(squares.var() / squares.mean() ** 2 / 2), 1.0)


def _on_boundary(larger: Fit, smaller: Fit) -> bool:
    extra = set(larger.params) - set(smaller.params)
    if larger.spec.dist == "ged":
        extra.discard("nu")
    return any(_AT_AN_EDGE.search(name) or larger.params[name].on_bound for name in extra)
