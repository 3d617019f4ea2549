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
from studies.analyses.fit.links import Stability, stability
from studies.analyses.fit.sentences import (
    amount_text,
    modelled_name,
    modelled_units,
    month_name,
    signed,
    together,
)
from studies.workspace.series import SeriesSet

# Months that differ by less than this are not worth a sentence.
_SPREAD_RATIO = 1.2
_FEWEST_YEARS, _FEWEST_PEAKS = 2, 5
_MOST_NAMED = 3
_NO_RESPONSE = 1e-4


def sentences(fit: Fit, series: SeriesSet) -> list[str]:
    if len(fit.series) > 1:
        moves = stability(fit, series)
        found = [*_correlation(fit, moves), *moves.sentences, _joint_memory(fit)]
    else:
        own = VARIANCE_MODELS[fit.spec.model].findings(fit) if _clusters(fit) else ()
        found = [*_variability(fit, series), *own, _asymmetry(fit)]
    return [sentence for sentence in found if sentence]


def _variability(fit: Fit, series: SeriesSet) -> list[str]:
    """Whatever moves the spread comes first."""
    name, season, spread = fit.series[0], _season_of_spread(fit), _spread(fit, series)
    if _clusters(fit):
        opening, one = f"Large surprises in {name} come in clusters", fit.persistence[0]
        memory, settling = f"shock to the variance {_fading(one, fit)}.", _settling(fit)
        if season:
            return [
                f"{opening}, and in this record the spread {season}.",
                f"A {memory}{settling}",
                spread,
            ]
        return [f"{opening}: a {memory}{settling}", spread]
    calm = (
        f"This fit does not establish that large surprises in {name} come in clusters: no term for "
        "the size of a shock is both positive and significant at 5 %."
    )
    if not VARIANCE_MODELS[fit.spec.model].clusters:
        calm = "This model has no volatility clustering. The checks show whether any was missed."
        if not season:
            return [spread, calm]
    return [
        f"In this record the spread of surprises in {name} {season}." * bool(season),
        calm,
        spread,
    ]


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


def _settling(fit: Fit) -> str:
    """What the record shows, where the model's expected variance never fades."""
    if fit.persistence[0].fades:
        return ""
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
        f"is typically widest in {months.idxmax()}, at {months.max() / months.min():.1f} times "
        f"that of {months.idxmin()}"
    )


def _correlation(fit: Fit, moves: Stability) -> list[str]:
    pairs = itertools.combinations(range(len(fit.series)), 2)
    means = {pair: path_of(fit, "correlation", *pair).mean() for pair in pairs}
    weakest, *_, strongest = sorted([*means] * 2, key=lambda pair: abs(means[pair]))
    if len(means) > 1:
        return [
            f"On average, the conditional correlation is strongest between {_pair(fit, strongest)} "
            f"({signed(means[strongest])}) and weakest between {_pair(fit, weakest)} "
            f"({signed(means[weakest])})."
        ]
    mean, p_value = means[strongest], association_p_value(fit)
    sure = p_value < LEVEL
    answer = (
        f"On average, {_pair(fit, strongest)} {together(mean, sure)} (correlation {signed(mean)})"
    )
    if moves.clause:
        answer += f", {'but' if moves.found and not sure else 'and'} {moves.clause}"
    low, high = map(signed, path_of(fit, "correlation").quantile([0.05, 0.95]))
    span = f"lies between {low} and {high} for nine tenths of the time"
    return [
        f"{answer}.",
        f"The conditional correlation of their surprises "
        f"{'is constant in this model' if low == high else span}. On average, the link "
        f"{'is unlikely to' if sure else 'could'} be chance ({p_text(p_value)}).",
    ]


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
