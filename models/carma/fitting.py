"""Fitting a CARMA model, and running a fitted one over a longer record."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.carma.likelihood import Likelihood
from models.carma.records import Records, check_overlap, check_size, gather
from models.carma.search import Alone, distinct, joint_starts
from models.errors import ModelError
from models.estimation.climb import Peak, climb
from models.estimation.optimum import finish
from models.estimation.polynomials import decay_rate
from models.estimation.standard_errors import estimate_from, reported
from models.family import Progress, silent
from models.result import Fit, FitWarning
from models.spec import Spec


def fit_carma(frame: pd.DataFrame, spec: Spec, progress: Progress = silent) -> Fit:
    """Exact maximum likelihood over the whole of every record."""
    records = gather(frame, spec)
    separate = [Alone(sample) for sample in records.samples]
    terms = [one.terms for one in separate]
    check_size(terms, len(records.index))
    model = Likelihood(terms, records.observed, records.index, records.step)
    check_overlap(np.isfinite(model.target), spec.series)
    for i, one in enumerate(separate):
        progress(0.4 * i / len(separate), f"Fitting {spec.series[i]} alone")
        one.search()

    peaks: list[Peak] = separate[0].peaks
    if len(separate) > 1:
        starts, peaks = joint_starts(model, separate), []
        for i, start in enumerate(starts):
            progress(0.4 + 0.4 * i / len(starts), "Fitting the series together")
            peaks.append(climb(model, start))
    progress(0.8, "Checking the optimum")
    optimum = finish(model, distinct(peaks)[0])
    if np.diag(model.links.root(model.layout.split(optimum.theta)[-1])).min() < 1e-4:
        raise ModelError(
            "The shocks of one series are an exact combination of the others', as when it is "
            "their sum or was filled in from them. Leave that series out."
        )
    params, covariance = reported(estimate_from(optimum, spec.errors), model.layout, model.report)
    fit = Fit(
        spec=records.spec,
        step=records.step,
        transforms=tuple(sample.transforms[0] for sample in records.samples),
        params=params,
        param_covariance=covariance,
        persistence=(),
        converged=optimum.converged,
        **_paths(records, model, optimum.theta),
    )
    return replace(fit, warnings=tuple(_warnings(fit, model, optimum.theta)))


def evaluate_carma(fit: Fit, frame: pd.DataFrame) -> Fit:
    """The same parameters, run on to the end of the frame."""
    records = gather(frame, fit.spec, hold_out=True)
    model, theta = Likelihood.of_fit(replace(fit, index=records.index), records.observed)
    return replace(fit, **_paths(records, model, theta))


def _paths(records: Records, model: Likelihood, theta: Floats) -> dict[str, Any]:
    filtered, rows = model.filter(theta)[0], slice(model.lead, None)
    residuals = (filtered.values - filtered.predicted)[rows] * model.scales
    return {
        "index": records.index,
        "values": records.values,
        "mean": records.observed - residuals,
        "covariance": filtered.covariance[rows] * np.outer(model.scales, model.scales),
        "loglik_by_step": filtered.loglik[rows] - np.isfinite(residuals) @ np.log(model.scales),
    }


def _warnings(fit: Fit, model: Likelihood, theta: Floats) -> Iterator[FitWarning]:
    if not fit.converged:
        yield FitWarning(
            "not_converged",
            "The search stopped short of an optimum, so the estimates may be off. Lower the ARIMA "
            "orders, or difference a series that trends.",
        )
    unknown = [name for name, p in fit.params.items() if p.se is None and not p.on_bound]
    if unknown:
        yield FitWarning(
            "undetermined",
            f"The data do not determine {', '.join(unknown)}. AR and MA terms may be cancelling: "
            "lower both orders.",
        )
    bound = [name for name, p in fit.params.items() if p.on_bound]
    if bound:
        yield FitWarning(
            "on_bound",
            f"At the edge of their range, and so without a standard error: {', '.join(bound)}.",
        )
    for i, (name, terms) in enumerate(zip(fit.series, model.terms, strict=True)):
        ar, ma = terms.polynomials(model.layout.split(theta)[i])
        known = fit.values[fit.scored[:, i], i]
        if decay_rate(-ar[1:]) > 1 - min(5 / len(known), 0.02):
            yield FitWarning(
                "unit_root",
                f"“{name}” hardly returns to its mean within the record, so its mean and its "
                "synthetic records are poorly determined. Difference it, or add harmonics.",
            )
        if decay_rate(-ma[1:]) > 0.999:
            yield FitWarning(
                "not_invertible",
                f"The moving average of “{name}” has a root on the unit circle, a sign of too much "
                "differencing or too many terms. Remove a difference, or lower the orders.",
            )
        levels, counts = np.unique(known, return_counts=True)
        if counts.max() > 0.25 * len(known):
            yield FitWarning(
                "repeated_value",
                f"“{name}” is {levels[counts.argmax()]:g} at {counts.max() / len(known):.0%} of "
                "its steps, which normal shocks cannot describe. Aggregate it, or take the wet "
                "season.",
            )
