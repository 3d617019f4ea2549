"""What a fit of the GARCH family says of spread, memory, asymmetry and correlation."""

import itertools
import re

import numpy as np
import pandas as pd

from models import Fit
from models.diagnostics.findings import LEVEL, counted, is_constant, p_text
from models.diagnostics.views import has_seasons, path_of
from models.garch.covariance import COVARIANCE_MODELS
from models.garch.variance import VARIANCE_MODELS
from models.links import association_p_value
from models.result import NEVER_FADES, Persistence
from models.series.timeaxis import STEPS_PER_YEAR, label
from studies.analyses.fit.links import stability_sentences
from studies.analyses.fit.sentences import (
    amount_text,
    modelled_name,
    modelled_units,
    month_name,
    signed,
)
from studies.workspace.series import SeriesSet

# Months that differ by less than this are not worth a sentence.
_SPREAD_RATIO = 1.2
_FEWEST_YEARS, _FEWEST_PEAKS = 2, 5
_MOST_NAMED = 3
_NO_RESPONSE = 1e-4


def sentences(fit: Fit, series: SeriesSet) -> list[str]:
    if len(fit.series) > 1:
        found = [_correlation(fit), *stability_sentences(fit, series), _joint_memory(fit)]
    else:
        own = VARIANCE_MODELS[fit.spec.model].findings(fit) if _clusters(fit) else ()
        found = [_spread(fit, series), _memory(fit), *own, _asymmetry(fit), _season_of_spread(fit)]
    return [sentence for sentence in found if sentence]


def _spread(fit: Fit, series: SeriesSet) -> str:
    path = path_of(fit, "deviation")[fit.scored[:, 0]]
    units = f" {modelled_units(fit, 0, series)}".rstrip()
    subject = f"The one-step surprises in {modelled_name(fit, 0)}"
    if is_constant(path.to_numpy()):
        return f"{subject} have a standard deviation of {amount_text(path.iloc[0])}{units}."
    low, high = (amount_text(value) for value in path.quantile([0.05, 0.95]))
    peak = ""
    if VARIANCE_MODELS[fit.spec.model].clusters:
        at = {"step": "at step", "day": "on", "hour": "at", "week": "in the week of"}
        when = f"{at.get(fit.step, 'in')} {label(path.idxmax(), fit.step)}"
        peak = f", with a peak of {amount_text(path.max())} {when}"
    return (
        f"{subject} have a standard deviation between {low} and {high}{units} for nine tenths of "
        f"the time{peak}."
    )


def _memory(fit: Fit) -> str:
    if not VARIANCE_MODELS[fit.spec.model].clusters:
        return "This model has no volatility clustering. The checks show whether any was missed."
    if not _clusters(fit):
        return (
            "This fit does not establish that large surprises come in clusters: no term for the "
            "size of a shock is both positive and significant at 5 %."
        )
    fading = _fading(fit.persistence[0], fit)
    sentence = f"Large surprises come in clusters. A shock to the variance {fading}."
    return sentence if fit.persistence[0].fades else sentence + _settling(fit)


def _settling(fit: Fit) -> str:
    """What the record shows, where the model's expected variance never fades."""
    path = path_of(fit, "variance").dropna().to_numpy()
    calm = np.flatnonzero(path <= np.median(path))
    spells = [(path[a:b].max(), b - a - path[a:b].argmax()) for a, b in itertools.pairwise(calm)]
    high = np.quantile(path, 0.95)
    times = [time for peak, time in spells if peak > high]
    if len(times) < _FEWEST_PEAKS:
        return ""
    return (
        f" Yet in this record, after its highest peaks, it is typically back to its usual level in "
        f"{counted(round(float(np.median(times))), fit.step)}."
    )


def _clusters(fit: Fit) -> bool:
    model = VARIANCE_MODELS[fit.spec.model]
    terms = (one for name, one in fit.params.items() if name.startswith(model.size_terms))
    # Each season gives chance another try.
    level = LEVEL / len(fit.spec.seasons) if "seasons" in model.settings else LEVEL
    return any(
        one.estimate > 0 and one.p_value is not None and one.p_value < level for one in terms
    )


def _responds(fit: Fit, name: str) -> bool:
    """Unless its own shocks surely reach a variance, its persistence means little."""
    model = COVARIANCE_MODELS[fit.spec.model](fit.spec)
    own = re.compile(model.own_terms(fit.series.index(name)))
    return any(
        one.p_value is not None and one.p_value < LEVEL
        for term, one in fit.params.items()
        if own.fullmatch(term)
    )


def _fading(one: Persistence, fit: Fit) -> str:
    steps = one.half_life
    if steps is None:
        held = NEVER_FADES <= abs(one.value) < 1
        limit = "persistence at its limit" if held else f"persistence {one.value:.3f}"
        return f"has no half-life ({limit})"
    if steps > fit.nobs:
        return f"has a half-life longer than the record (persistence {one.value:.4f})"
    time = f"under one {fit.step}" if steps < 1 else f"about {counted(round(steps), fit.step)}"
    return f"has a half-life of {time} (persistence {one.value:.3f})"


def _asymmetry(fit: Fit) -> str:
    gamma = fit.params.get("gamma1")
    if gamma is None or not _clusters(fit):
        return ""
    model = VARIANCE_MODELS[fit.spec.model]
    if (
        "gamma" in model.size_terms
        and gamma.estimate + fit.estimates["alpha1"] < _NO_RESPONSE < -gamma.estimate
    ):
        return "In this fit only an unexpected rise adds to the next variance; a fall adds nothing."
    if gamma.p_value is None or gamma.p_value >= LEVEL:
        return ""
    rises = (gamma.estimate > 0) == model.gamma_favours_rises
    more, less = ("rise", "fall") if rises else ("fall", "rise")
    return (
        f"An unexpected {more} leaves a higher variance than a {less} of the same size "
        f"({p_text(gamma.p_value)})."
    )


def _by_month(path: pd.Series, fit: Fit) -> pd.Series | None:
    if not has_seasons(path) or path.count() < _FEWEST_YEARS * STEPS_PER_YEAR[fit.step]:
        return None
    return path.groupby(path.index.month).median().dropna().rename(month_name)


def _season_of_spread(fit: Fit) -> str:
    months = _by_month(path_of(fit, "deviation"), fit)
    if months is None or months.max() < _SPREAD_RATIO * months.min():
        return ""
    return (
        f"In this record the spread is typically widest in {months.idxmax()}, at "
        f"{months.max() / months.min():.1f} times that of {months.idxmin()}."
    )


def _correlation(fit: Fit) -> str:
    pairs = itertools.combinations(range(len(fit.series)), 2)
    means = {pair: path_of(fit, "correlation", *pair).mean() for pair in pairs}
    weakest, *_, strongest = sorted([*means] * 2, key=lambda pair: abs(means[pair]))
    if len(means) > 1:
        return (
            f"On average, the conditional correlation is strongest between {_pair(fit, strongest)} "
            f"({signed(means[strongest])}) and weakest between {_pair(fit, weakest)} "
            f"({signed(means[weakest])})."
        )
    path = path_of(fit, "correlation")
    subject = f"The conditional correlation of {_pair(fit, strongest)}"
    low, high = map(signed, path.quantile([0.05, 0.95]))
    p_value = association_p_value(fit)
    verdict = "is unlikely to be chance" if p_value < LEVEL else "could be chance"
    test = f"On average, the link {verdict} ({p_text(p_value)})."
    if low == high:
        return f"{subject} is {signed(path.mean())} in this model. {test}"
    return (
        f"{subject} averages {signed(path.mean())}, and lies between {low} and {high} for nine "
        f"tenths of the time. {test}"
    )


def _pair(fit: Fit, pair: tuple[int, int]) -> str:
    (first, early), (second, late) = ((fit.series[i], fit.spec.each("lag")[i]) for i in pair)
    if early == late:
        return f"{first} and {second}"
    apart = f"{counted(abs(early - late), fit.step)} {'later' if early > late else 'earlier'}"
    return f"{first} and {second} {apart}"


def _joint_memory(fit: Fit) -> str:
    if not any(_responds(fit, name) for name in fit.series):
        return "This fit does not establish that any of the variances responds to its own shocks."
    for one in fit.persistence:
        if one.kind == "system":
            return f"The slowest shock to the covariance matrix {_fading(one, fit)}."
    moving = [
        one for one in fit.persistence if one.kind == "variance" and _responds(fit, one.series[0])
    ]
    if len(moving) > _MOST_NAMED:
        moving = [max(moving, key=lambda one: one.value)]
        subject = f"Variance is most persistent in {moving[0].series[0]}, where a shock"
        return f"{subject} {_fading(moving[0], fit)}."
    clauses = [f"of {one.series[0]} {_fading(one, fit)}" for one in moving]
    return f"A shock to the variance {'; one to that '.join(clauses)}." if clauses else ""
