"""The model itself: its equations, parameters, persistence and criteria."""

import re
from functools import partial

import pandas as pd

from components.blocks import Block, Controls, Equations, Note, TableBlock
from components.results.fit.follow_ups import bootstrap_offer
from models import Fit
from models.forecasting.bootstrap import why_too_narrow
from models.model_names import describe
from models.registry import family_of
from models.series.cycles import has_variance_factor
from models.series.timeaxis import label
from studies.analysis import Analysis

_ERRORS = {"robust": "robust (sandwich)", "hessian": "from the Hessian", "opg": "outer-product"}
_MEANINGS = {
    r"var\.(sin|cos)\d+": "Season of the variance",
    r"var\.(sin|cos)\d+_daily": "Daily cycle of the variance",
    r"var\.[A-Z][a-z]{2}": "Log of the variance over January's",
    r"var\.week\d+": "Log of the variance over the first week's",
    r"(sin|cos)\d+_daily": "Daily cycle of the mean",
    r"var\..+": "Regressor of the variance",
    r"cor\.level\[[\d,]+\]": "Level of the correlation, as Fisher's z",
    r"cor\.(sin|cos)\d+\[[\d,]+\]": "Season of the correlation",
    r"cor\..+\]\[[\d,]+\]": "Driver of the correlation",
    r"mu": "Level of the mean",
    r"s?ar\d+": "Weight of a past value",
    r"s?ma\d+": "Weight of a past shock in the mean",
    r"(sin|cos)\d+": "Season of the mean",
    r".+\[t(-\d+)?\]": "Regressor of the mean",
    r"omega(_.+)?|W\[.+": "Baseline",
    r"alpha(\d+|_.+)|A\d*\[.+": "Response to a shock",
    r"gamma\d+": "Asymmetry of the response",
    r"beta(\d+|_.+)|B\d*\[.+": "Memory",
    r"d": "Long memory: 0 is none",
    r"phi1": "Short memory",
    r"delta": "Power of the standard deviation",
    r"nu": "Tails: lower is heavier",
    r"skew": "Skew of the shocks",
    r"rho\[.+": "Correlation of the shocks",
    r"dcc\.a": "Response of the correlation",
    r"dcc\.b": "Memory of the correlation",
    r"dcc\.g": "Further response to joint falls",
}
# Zero is no natural null for these.
_UNTESTED = ("nu", "delta")


def blocks(analysis: Analysis, fit: Fit) -> list[Block]:
    offer = [Controls(partial(bootstrap_offer, analysis))] * fit.converged
    return [*written_out(fit), _parameters(fit), *offer, *_persistence(fit), _criteria(fit)]


def written_out(fit: Fit) -> list[Block]:
    period = " to ".join(label(fit.index[end], fit.step) for end in (0, -1))
    model = describe(fit.spec)
    return [
        Note(f"{model[0].upper()}{model[1:]} Fitted from {period}."),
        Equations("Fitted equations", *family_of(fit.spec).equations(fit)),
    ]


def _parameters(fit: Fit) -> Block:
    prefixes = sorted((f"{name}." for name in fit.series if len(fit.series) > 1), key=len)
    rows = []
    for name, one in fit.params.items():
        terms = [name.removeprefix(prefix) for prefix in reversed(prefixes)] + [name]
        term = min(terms, key=len)
        meaning = next((text for form, text in _MEANINGS.items() if re.fullmatch(form, term)), "")
        if one.se is None:
            meaning += " (on a bound)" if one.on_bound else " (not determined)"
        rows.append(
            (name, one.estimate, one.se, None if term in _UNTESTED else one.p_value, meaning)
        )
    table = pd.DataFrame(
        rows, columns=["Parameter", "Estimate", "Standard error", "p-value", "Role"]
    )
    about = f"Standard errors are {_ERRORS[fit.spec.errors]}. Each p-value tests a true value of 0."
    if note := family_of(fit.spec).parameter_notes(fit.spec)[0]:
        about += f" {note}"
    elif len(fit.series) > 1:
        numbered = ", ".join(f"{i} is {name}" for i, name in enumerate(fit.series, start=1))
        about += f" In brackets, {numbered}."
    if narrow := why_too_narrow(fit):
        about += f" {narrow} Quote bootstrap intervals instead."
    return TableBlock("Parameters", table, about)


def _persistence(fit: Fit) -> list[Block]:
    if not any(one.value for one in fit.persistence):
        return []
    rows = [
        (
            "Slowest joint mode"
            if one.kind == "system"
            else f"{one.kind.capitalize()} of {' and '.join(one.series)}",
            one.value,
            one.half_life,
            one.long_run,
        )
        for one in fit.persistence
    ]
    columns = ["Path", "Persistence", f"Half-life ({fit.step}s)", "Long-run level"]
    about = "A dash means that there is none, or that it has no closed form."
    if note := family_of(fit.spec).parameter_notes(fit.spec)[1]:
        about += f" {note}"
    if has_variance_factor(fit.spec):
        about += " The long-run level is before the seasonal factor s."
    table = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(columns[1:], float))
    return [TableBlock("Persistence", table, about)]


def _criteria(fit: Fit) -> Block:
    row = {
        "Steps scored": fit.nobs,
        "Parameters": fit.parameter_count,
        "Log-likelihood": fit.loglik,
        "AIC": fit.aic,
        "AICc": fit.aicc,
        "BIC": fit.bic,
        "AIC per step": fit.aic_per_observation,
        "Converged": fit.converged,
    }
    about = (
        "Of the series as transformed, so they compare only with fits of the same transform and "
        "steps. The Compare page puts any fits on one footing."
    )
    about += " An estimated Box-Cox power counts as a parameter." * any(
        one.estimated for one in fit.transforms
    )
    return TableBlock("Criteria", pd.DataFrame([row]), about)
