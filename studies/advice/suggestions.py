"""A sensible model for the chosen series, and why."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from models import ModelError, Spec
from models.diagnostics import cross_correlation
from models.fitting import numerics
from models.links.drivers import suggested_harmonics
from models.mean.mean_and_season import FEWEST_STEPS
from models.registry import FAMILIES, MODELS, family_of
from models.series.cycles import NO_VARIANCE_CYCLE
from models.series.sample import Sample, build_sample
from models.series.traits import Traits, identify
from studies.advice.flow_trials import FEWEST_DAYS, by_trial

# Where more of the steps than this repeat one value, a heavy-tailed law collapses onto it.
_MOST_REPEATS = 0.2
_MOST_IN_SPELLS = 0.15
_LONGEST_LEAD = 10
_TRANSFORM_WORDS = {
    "sqrt": "square roots",
    "log": "logs",
    "log+c": "log(x + c), as it has zeros",
    "boxcox": "Box-Cox",
}


@dataclass(frozen=True)
class Suggestion:
    spec: Spec
    reason: str


def suggest(
    frame: pd.DataFrame,
    series: Sequence[str],
    model: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Suggestion:
    """With no `model`, one is chosen too. Only the period from `start` to `end` is looked at.

    A model that gives its series roles has them in its own order.
    """
    sample = _sample(frame, series, model, start, end)
    return _made_for(sample, model) or _from_traits(frame, sample, model)


def made_for(
    frame: pd.DataFrame,
    series: Sequence[str],
    model: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Spec | None:
    """What `suggest` gives, if that is a model made for these very series. It is quick."""
    with contextlib.suppress(ModelError):
        if found := _made_for(_sample(frame, series, model, start, end), model):
            return found.spec
    return None


def suggest_general(
    frame: pd.DataFrame, series: Sequence[str], start: str | None = None, end: str | None = None
) -> Suggestion:
    """The suggestion among the models that take any series, even where one is made for these."""
    return _from_traits(frame, _sample(frame, series, None, start, end), None)


def suggest_the_rest(frame: pd.DataFrame, given: Mapping[str, Any]) -> Suggestion:
    """The `given` fields of a Spec, among them the series, and a suggestion that can take them."""
    series, start, end = given["series"], given.get("start"), given.get("end")
    found = suggest(frame, series, given.get("model"), start, end)
    settings = {field: given[field] for field in given.keys() - {"model", "series", "start", "end"}}
    if "model" not in given and not _takes(found.spec, settings):
        found = suggest_general(frame, series, start, end)
    return Suggestion(replace(found.spec, **settings), found.reason)


def _takes(spec: Spec, settings: Mapping[str, Any]) -> bool:
    family = family_of(spec)
    with contextlib.suppress(ModelError):
        family.check(replace(spec, **settings))
        return settings.keys() <= family.settings(spec)
    return False


def _sample(
    frame: pd.DataFrame,
    series: Sequence[str],
    model: str | None,
    start: str | None,
    end: str | None,
) -> Sample:
    plain = Spec(model=model or "garch", series=tuple(series), start=start, end=end)
    if not plain.series or plain.model not in MODELS:
        raise ModelError(f"Choose at least one series, and one of the models {', '.join(MODELS)}.")
    with numerics():
        sample = build_sample(frame, plain)
    for name, values in zip(plain.series, sample.values.T, strict=True):
        if (count := int(pd.notna(values).sum())) < FEWEST_STEPS:
            raise ModelError(
                f"“{name}” has {count} values in this period, and a model needs at least "
                f"{FEWEST_STEPS}. Use a longer record."
            )
    return replace(sample, spec=plain)


def _made_for(sample: Sample, model: str | None) -> Suggestion | None:
    for family in [MODELS[model].family] if model else FAMILIES:
        with numerics():
            if found := family.made_for(sample, model):
                return Suggestion(*found)
    return None


def _from_traits(frame: pd.DataFrame, sample: Sample, model: str | None) -> Suggestion:
    plain = sample.spec
    with numerics():
        columns = zip(plain.series, sample.values.T, strict=True)
        traits = [identify(name, values, sample.index, sample.step) for name, values in columns]

    own = [_own_fields(one) for one in traits]
    fields: dict[str, Any] = {field: tuple(one[field] for one in own) for field in own[0]}
    several = len(traits) > 1
    model = model or ("dcc" if several else fields["variance"][0])
    info, chosen = MODELS[model], replace(plain, model=model)
    settings = info.family.settings(chosen)
    fields = {field: value for field, value in fields.items() if field in settings}
    if "variance_by" in fields:
        smooth = zip(fields["variance_harmonics"], fields["variance_by"], strict=True)
        fields["variance_harmonics"] = tuple(count * (by == "none") for count, by in smooth)
    short = min(one.count for one in traits) < 100
    dist = _law(traits) if "dist" in settings else "normal"
    spec = replace(chosen, order=(1, 0) if short else (1, 1), dist=dist, **fields)

    tried = by_trial(frame, sample, spec) if _needs_trials(sample, traits, spec) else None
    if tried:
        spec = replace(tried[0], stationary=info.can_explode)
        traits = [replace(traits[0], transform=spec.each("transform")[0])]
    reasons = [_reason(name, one, chosen) for name, one in zip(plain.series, traits, strict=True)]
    if tried:
        reasons.append(tried[1])
    elif dist != "normal":
        law = "skewed t" if dist == "skewt" else "Student's t"
        reasons.append(f"The shocks have heavy tails, so the law is {law}.")
    runs_away = any(runs_dry(one) or (dist != "normal" and _would_explode(one)) for one in traits)
    if runs_away and info.can_explode:
        spec = replace(spec, stationary=True)
        reasons.append("Left free, the variance would have no finite level: the fit is stationary.")
    spec, changes = info.family.tailor(spec, traits)
    reasons += changes
    if len(traits) == 2 and info.pairs_at_a_lag and (lead := _lead(traits)):
        spec = replace(spec, lag=(max(lead, 0), max(-lead, 0)))
        first, second = plain.series[:: 1 if lead > 0 else -1]
        steps = f"{abs(lead)} {sample.step}{'s' * (abs(lead) > 1)}"
        reasons.append(f"Shocks to {first} show in {second} {steps} later, so they are paired so.")
    if "correlation_harmonics" in settings and (waves := _season_of_link(sample, traits, spec)):
        spec = replace(spec, correlation_harmonics=waves)
        reasons.append("The link changes with the season, so the correlation has harmonics.")
    return Suggestion(spec, " ".join(reasons))


def _needs_trials(sample: Sample, traits: Sequence[Traits], spec: Spec) -> bool:
    """Whether this is a variance with clustering, for one perennial river's daily flow."""
    first, *others = traits
    river = first.floods and not runs_dry(first) and first.count >= FEWEST_DAYS
    clusters = family_of(spec).without_clustering(spec) is not None
    return river and clusters and not others and sample.step == "day"


def _own_fields(traits: Traits) -> dict[str, Any]:
    variance = "tgarch" if traits.asymmetric and traits.count >= 500 else "garch"
    return {
        "transform": traits.transform,
        "harmonics": traits.harmonics,
        "arima": (traits.ar, 0, traits.ma),
        "seasonal": (0, 0, traits.seasonal_ma, 12),
        "daily_harmonics": traits.daily_harmonics,
        **{
            field: none if runs_dry(traits) else getattr(traits, field)
            for field, none in NO_VARIANCE_CYCLE.items()
        },
        "variance": variance if traits.clustered and not runs_dry(traits) else "constant",
    }


def runs_dry(traits: Traits) -> bool:
    """A variance that can follow the season or the last shock collapses in the dry spells."""
    return traits.spell_share > _MOST_IN_SPELLS


def _would_explode(traits: Traits) -> bool:
    """Daily flow, typically: nu falls to 2 and the persistence runs to 10 or 20."""
    return traits.clustered and traits.extreme_tailed


def _law(traits: Sequence[Traits]) -> str:
    if not all(one.heavy_tailed and one.repeat_share < _MOST_REPEATS for one in traits):
        return "normal"
    skewed = len(traits) == 1 and traits[0].skewed_shocks
    return "skewt" if skewed else "t"


def lead_penalty(suggested: Spec) -> int:
    """What a p-value of a pair's link is multiplied by, because its lead was chosen from the data.

    Half of the test's level goes to the same step, and half is shared among the other leads.
    """
    if not MODELS[suggested.model].pairs_at_a_lag:
        return 1
    return 2 * (2 * _LONGEST_LEAD if any(suggested.each("lag")) else 1)


def _lead(traits: Sequence[Traits]) -> int:
    """Steps by which the first series leads; 0 unless that link clearly beats the same-step one."""
    with contextlib.suppress(ModelError):
        found = cross_correlation(traits[0].shocks, traits[1].shocks, _LONGEST_LEAD)
        strength = dict(zip(found.lags.tolist(), abs(found.values), strict=True))
        if strength[found.lead] > strength[0] + found.limit:
            return found.lead
    return 0


def _season_of_link(sample: Sample, traits: Sequence[Traits], spec: Spec) -> int:
    """In a dry spell the shocks only trace the fitted season, and so would seem linked."""
    if not any(map(runs_dry, traits)):
        each = zip(traits, spec.each("lag"), strict=True)
        shocks = pd.concat([pd.Series(one.shocks).shift(lag) for one, lag in each], axis=1)
        with contextlib.suppress(ModelError), numerics():
            return suggested_harmonics(shocks.to_numpy(), sample.index, sample.step)
    return 0


def _reason(name: str, traits: Traits, spec: Spec) -> str:
    findings = []
    if traits.transform != "none":
        findings.append(f"skewed ({_TRANSFORM_WORDS[traits.transform]})")
    own = _own_fields(traits)
    finer = "variance_by" in family_of(spec).settings(spec)
    sharp = finer and own["variance_by"] != "none"
    seasonal = {"level": traits.harmonics, "spread": own["variance_harmonics"] and not sharp}
    if parts := [part for part, count in seasonal.items() if count]:
        findings.append(f"seasonal in {' and '.join(parts)} (harmonics)")
    if sharp:
        findings.append(f"sharply seasonal in spread (a variance for each {own['variance_by']})")
    daily = {"level": traits.daily_harmonics, "spread": own["variance_daily_harmonics"]}
    if parts := [part for part, count in daily.items() if count and finer]:
        findings.append(f"diurnal in {' and '.join(parts)} (daily harmonics)")
    if traits.ar or traits.ma or traits.seasonal_ma:
        findings.append("persistent (ARMA)")
    *first, last = findings or ["neither skewed, seasonal nor persistent"]
    sentence = f"{name} is {', '.join(first)}{' and ' * bool(first)}{last}"
    family = family_of(spec)
    if not family.has_volatility:
        return f"{sentence}."
    if runs_dry(traits):
        return (
            f"{sentence}. It spends {traits.spell_share:.0%} of its time in long dry spells, which "
            "no GARCH model describes: to study its volatility, aggregate it to months or keep "
            "the wet season, on the Data page."
        )
    if traits.clustered:
        return f"{sentence}; its large shocks come in clusters."
    free = "variance" in family.settings(spec) or family.without_clustering(spec) is None
    advice = "so no GARCH term is suggested" if free else "so a constant variance may do as well"
    return f"{sentence}; it shows no ARCH effect, {advice}."
