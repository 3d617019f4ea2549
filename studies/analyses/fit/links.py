"""The links between the series of a fit, in words."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from models import Fit, ModelError
from models.diagnostics import engle_sheppard, false_discovery, p_text, tse
from models.diagnostics.findings import LEVEL, counted
from models.diagnostics.views import path_of
from models.garch.correlation_curves import Curves
from models.links import DriverTest, Impulse, SeasonalLink, Spillover, driver_tests, seasonal_link
from models.registry import family_of
from models.series.timeaxis import label
from studies.analyses.fit.sentences import month_name, signed
from studies.workspace.series import SeriesSet

_MOST_NAMED = 4


class Stability(NamedTuple):
    """What is said of a change of correlation: in full, and as a clause of the answer."""

    sentences: list[str]
    clause: str = ""
    found: bool = False


def stability(fit: Fit, series: SeriesSet) -> Stability:
    """Whether the correlation follows its drivers or the calendar, and changes in any other way."""
    spec, season, parts = fit.spec, _unmodelled_season(fit), []
    if spec.correlation_harmonics or spec.correlation_regressors:
        with suppress(ModelError):
            parts = [*_driven(fit, series.frame(spec.columns)), season]
    if not parts:
        parts = [season]
        with suppress(ModelError):
            parts.append(_constancy(fit, season.found))
    told = max(parts, key=lambda one: (one.found, bool(one.clause)))
    return told._replace(sentences=[line for one in parts for line in one.sentences])


def _unmodelled_season(fit: Fit) -> Stability:
    if len(fit.series) == 2 and not fit.spec.correlation_harmonics:
        with suppress(ModelError):
            return _season(fit, seasonal_link(fit))
    return Stability([])


def driver_p_values(tests: Sequence[DriverTest]) -> list[float]:
    """With several pairs, they are adjusted for false discoveries."""
    p_values = [one.p_value for one in tests]
    return false_discovery(p_values).tolist() if len({t.pair for t in tests}) > 1 else p_values


def _driven(fit: Fit, frame: pd.DataFrame) -> Iterator[Stability]:
    """For each thing that the model follows, of the pair with the most evidence for it."""
    tests, several = driver_tests(fit, frame), len(fit.series) > 2
    adjusted = dict(zip(tests, driver_p_values(tests), strict=True))
    drivers = dict.fromkeys(one.driver for one in tests)
    for driver in drivers:
        test = min((one for one in tests if one.driver == driver), key=lambda one: one.p_value)
        result = f"{'adjusted ' * several}{p_text(adjusted[test])}"
        what = driver or "the season"
        if others := [one or "the season" for one in drivers if one != driver]:
            what += f", beyond the effect of {_listed(others)}"
        if adjusted[test] >= LEVEL:
            which = "any" if several else "the"
            clause = f"no evidence that {which} link follows {what}"
            yield Stability([f"There is {clause} ({result})."], f"there is {clause}")
            continue
        pair = f" between {' and '.join(fit.series[i] for i in test.pair)}" * several
        span = _span(fit, Curves(fit, frame, *test.pair), driver)
        words = f"The link{pair} changes with {what} ({result})"
        words += f". In the model it goes {span}." if span and (several or others) else "."
        clause = f"the link changes with {driver or 'the season'}{', ' * bool(span)}{span}"
        yield Stability([words], clause, True)


def _span(fit: Fit, curves: Curves, driver: str | None) -> str:
    if driver is None:
        months = curves.by_month()["correlation"]
        ends = [
            f"{signed(months[month])} in {month_name(month)}"
            for month in (months.idxmin(), months.idxmax())
        ]
    else:
        label, *others = (r.label for r in fit.spec.correlation_regressors if r.name == driver)
        if others:
            return ""
        curve, usual = curves.against(label), curves.terms[label].quantile([0.1, 0.9])
        low, high = np.interp(usual, curve.index, curve["correlation"])
        ends = [
            f"{signed(low)} when it is low (10th percentile)",
            f"{signed(high)} when high (90th)",
        ]
    return f"from {' to '.join(ends)}"


def _season(fit: Fit, season: SeasonalLink) -> Stability:
    """A rank correlation is on another scale than the model's, so only its range is given."""
    by_month, test = season.by_month, p_text(season.p_value)
    months = (
        f"highest in {month_name(by_month.idxmax())} and lowest in {month_name(by_month.idxmin())}"
    )
    gap = f"The months' rank correlations differ by up to {np.ptp(by_month.dropna()):.2f}"
    if season.p_value >= LEVEL:
        return Stability([f"{gap}, but the differences between months could be chance ({test})."])
    words = f"The link changes with the season ({test}). {gap}."
    if "correlation_harmonics" in family_of(fit.spec).settings(fit.spec):
        words += " To model that, add correlation harmonics."
    return Stability([words], f"the link changes with the season: it is {months}", True)


def _constancy(fit: Fit, seasonal: bool) -> Stability:
    lasting, brief = engle_sheppard(fit), tse(fit)
    tests = f"Engle-Sheppard {p_text(lasting.p_value)}, Tse {p_text(brief.p_value)}"
    subject = "the correlation" if len(fit.series) == 2 else "some correlation"
    if not lasting.rejected and not brief.rejected:
        claim = f"{subject.replace('some', 'any')} changes through time"
        claim = "it also follows recent shocks" if seasonal else claim
        words = f"Two tests find no evidence that {claim} ({tests})."
        return Stability([words], "there is no evidence that this changes through time")
    if not (lasting.rejected and brief.rejected):
        words = f"Only one of two tests finds that {subject} changes through time ({tests})."
        return Stability([words], "tests disagree on whether this changes through time")
    words = f"Both tests find that {subject} changes through time ({tests})"
    if any(len(series) > 1 for series in family_of(fit.spec).moving_paths(fit.spec)):
        low, high = map(signed, path_of(fit, "correlation").quantile([0.05, 0.95]))
        clause = f"the link changes through time, mostly between {low} and {high}"
        return Stability([f"{words}."], clause, True)
    fixed = ", which this model does not allow: try DCC"
    return Stability([f"{words}{fixed}."], f"the link changes through time{fixed}", True)


def spillover_p_values(found: Sequence[Spillover]) -> list[float]:
    """Beyond the two directions of one pair, they are adjusted for false discoveries."""
    p_values = [one.either.p_value for one in found]
    return false_discovery(p_values).tolist() if len(found) > 2 else p_values


def spillover_sentence(fit: Fit, found: Sequence[Spillover]) -> str:
    ways = [
        (p_value, f"from {one.source} to {one.target}")
        for one, p_value in zip(found, spillover_p_values(found), strict=True)
    ]
    tested = sorted(way for way in ways if np.isfinite(way[0]))
    if not tested:
        return "Spillover cannot be tested, because its parameters have no standard errors."
    adjusted = "adjusted " * (len(ways) > 2)
    sure = [f"{way} ({adjusted}{p_text(p)})" for p, way in tested if p < LEVEL]
    unsure = [f"{way} ({adjusted}{p_text(p)})" for p, way in tested if p >= LEVEL]
    if not sure:
        where = "in any direction tested" if adjusted else " or ".join(unsure)
        words = f"There is no evidence of spillover {where}."
    else:
        if len(sure) > _MOST_NAMED:
            sure[_MOST_NAMED - 1 :] = [f"in {len(sure) - _MOST_NAMED + 1} more directions"]
        rest = "in the other directions" if adjusted else "".join(unsure)
        words = f"There is volatility spillover {_listed(sure)}"
        words += f", but no evidence of any {rest}." if unsure else "."
    if untested := len(ways) - len(tested):
        words += f" {counted(untested, 'direction')} could not be tested."
    lags = dict(zip(fit.series, fit.spec.each("lag"), strict=True))
    for one, p_value in zip(found, spillover_p_values(found), strict=True):
        if p_value < LEVEL and (lead := lags[one.target] - lags[one.source]) > 0:
            return (
                f"{words} But {one.target} is taken {counted(lead, fit.step)} earlier, so the "
                "shocks that seem to reach it did not come before it. To judge that direction, "
                "fit without the lag."
            )
    return words


def impulse_sentences(fit: Fit, impulse: Impulse) -> list[str]:
    when = label(fit.index[impulse.position], fit.step)
    when = f"step {when}" if fit.step == "step" else when
    sizes = [
        f"{name} was {abs(z):.1f} standard deviations {'above' if z > 0 else 'below'}"
        for name, z in zip(fit.series, fit.standardised_residuals[impulse.position], strict=True)
    ]
    opening = {"day": "On", "hour": "At", "step": "At", "week": "In the week of"}.get(
        fit.step, "In"
    )
    sentences = [f"{opening} {when}, {_listed(sizes)} the model's estimate."]
    for i, name in enumerate(fit.series):
        change = impulse.relative_response[:, i, i]
        share = change[0]
        if abs(share) < 0.005:
            sentences.append(f"The next variance of {name} barely moved.")
            continue
        size = f"{100 * abs(share):.0f} % {'higher' if share > 0 else 'lower'} than"
        size = f"{1 + share:,.1f} times what it would have been" if share >= 1 else size
        faded = np.flatnonzero(np.abs(change) <= abs(change[0]) / 2)
        fading = f"{counted(len(change), fit.step)} on, that relative gap had not yet halved"
        if len(faded):
            fading = f"that relative gap halved within {counted(int(faded[0]), fit.step)}"
        otherwise = " otherwise" if share < 1 else ""
        sentences.append(f"The next variance of {name} was {size}{otherwise}; {fading}.")
    return sentences


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
