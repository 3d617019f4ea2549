"""The first look at a series: is there any volatility to model?"""

from contextlib import suppress
from itertools import combinations

import pandas as pd
from scipy import special

from models import ModelError, diagnostics
from models.diagnostics.findings import LEVEL, NORMAL_LIMIT, as_series, counted
from models.fitting import numerics
from models.mean.mean_and_season import FEWEST_STEPS
from models.model_names import model_name
from models.series.timeaxis import step_of
from models.series.traits import Traits, identify
from studies.advice.suggestions import made_for, runs_dry

_SHORT_RECORD = 100


def traits_of(values: pd.Series) -> Traits:
    """The same look at a series that the suggested model rests on."""
    as_series(values, "The test for volatility", least=FEWEST_STEPS)
    with numerics():
        return identify(str(values.name), values.to_numpy(), values.index, step_of(values.index))


def first_sentences(frame: pd.DataFrame) -> list[str]:
    """A paragraph for each series, and one for the strongest link between their surprises."""
    paragraphs, shocks = [], {}
    for name in frame:
        try:
            traits = traits_of(frame[name])
        except ModelError as error:
            paragraphs.append(f"{name}: {error}")
            continue
        paragraphs.append(" ".join(_paragraph(frame[name], traits)))
        shocks[name] = pd.Series(traits.shocks, frame.index, name=name)
    return [*paragraphs, *_link(list(shocks.values()), step_of(frame.index))]


def _paragraph(values: pd.Series, traits: Traits) -> list[str]:
    own = made_for(values.to_frame(), [str(values.name)])
    offer = own and f"The Volatility page suggests the {model_name(own).lower()}, which"
    if not runs_dry(traits):
        said = [_volatility(values, traits), *_cautions(traits)]
        return said + [f"{offer} is made for such a series."] * bool(offer)
    return [
        f"{values.name} spends {100 * traits.spell_share:.0f} % of its time in long dry spells, "
        "which no GARCH model describes.",
        f"{offer} takes them as they are."
        if offer
        else "Aggregate it to months, or keep only the wet season, on the Data page.",
    ]


def _volatility(values: pd.Series, traits: Traits) -> str:
    structure = {
        "skew": traits.transform != "none",
        "season": traits.harmonics or _spread_is_seasonal(traits),
        "daily cycle": traits.daily_harmonics or traits.variance_daily_harmonics,
        "memory": traits.ar or traits.ma or traits.seasonal_ma,
    }
    found = [word for word, present in structure.items() if present]
    listed = " and ".join(filter(None, [", ".join(found[:-1]), *found[-1:]]))
    allowed = f" once its {listed} {'are' if found[1:] else 'is'} allowed for" if found else ""
    if traits.clustered:
        return f"{values.name} has volatility to model: large surprises come in clusters{allowed}."
    sentence = f"{values.name} shows no ARCH effect{allowed}, so a GARCH term is unlikely to help."
    with suppress(ModelError):
        if found and diagnostics.engle_arch(values).rejected:
            sentence += " The raw values do seem to cluster, which could mislead."
    return sentence


def _spread_is_seasonal(traits: Traits) -> bool:
    return bool(traits.variance_harmonics) or traits.variance_by != "none"


def _cautions(traits: Traits) -> list[str]:
    cautions = []
    cycles = {"season": _spread_is_seasonal(traits), "time of day": traits.variance_daily_harmonics}
    if found := " and the ".join(name for name, present in cycles.items() if present):
        cautions.append(f"Its spread {'also ' * traits.clustered}changes with the {found}.")
    if traits.clustered and traits.zero_share > 0.2:
        cautions.append(
            f"{100 * traits.zero_share:.0f} % of its values are 0, so wet and dry spells can "
            "themselves look like clusters."
        )
    if traits.count < _SHORT_RECORD and not traits.clustered:
        cautions.append(f"With only {traits.count} values, a real effect could well be missed.")
    return cautions


def _link(shocks: list[pd.Series], step: str) -> list[str]:
    found = []
    for first, second in combinations(shocks, 2):
        with suppress(ModelError):
            link = diagnostics.cross_correlation(first, second, 10)
            found.append((float(link.values[link.lags == link.lead][0]), link, first, second))
    if not found:
        return []
    r, link, first, second = max(found, key=lambda one: abs(one[0]))
    # Half of the risk goes to the same step and half to the other lags, shared among the pairs.
    tried = 2 * len(found) * (len(link.lags) - 1 if link.lead else 1)
    if abs(r) <= link.limit / NORMAL_LIMIT * -special.ndtri(LEVEL / 2 / tried):
        return ["No link between the surprises of these series stands out from chance."]
    if link.lead < 0:
        first, second = second, first
    when = f"{counted(abs(link.lead), step)} later" if link.lead else f"within the same {step}"
    opening = "The closest link is between surprises" if found[1:] else "Surprises"
    verb = "and" if found[1:] else "go most closely with"
    return [f"{opening} in {first.name} {verb} those in {second.name} {when} (r = {r:.2f})."]
