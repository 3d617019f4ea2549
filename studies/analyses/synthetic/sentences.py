"""What is said of synthetic records. The check's verdict comes first."""

from collections.abc import Sequence
from typing import Any

from models.diagnostics.findings import counted
from models.series.timeaxis import Step
from models.synthesis.rain_change import RainChange
from models.synthesis.synthetic import Synthetic

_MOST_NAMED = 4


def synthetic_sentences(made: Synthetic, step: Step) -> list[str]:
    records, steps, _ = made.values.shape
    count = (
        f"{counted(records, 'record')} of {counted(steps, step)} "
        f"{'was' if records == 1 else 'were'} made for {_listed(made.series)}."
    )
    changed = _change(made.rain_change) if made.rain_change else []
    return [*_verdict(made), *changed, count, *_mapping(made)]


def _verdict(made: Synthetic) -> list[str]:
    subject = "Before the change in rain, these records" if made.rain_change else "These records"
    if made.passed:
        doubts = [
            "The largest error that chance could explain is "
            f"{one['error']:+.0f} %, in “{one['statistic']}” of {one['series']}."
            for one in made.check.in_doubt.head(1).to_dict("records")
        ]
        return [
            f"{subject} pass the check: none of {len(made.check.statistics)} statistics differs "
            "from the observed record's both by more than chance and by enough to matter.",
            *doubts,
        ]
    if (failures := made.check.failures).empty:
        return [f"{subject} fail the check: some of their values ran away."]
    worst: Any = next(failures.itertuples())
    where = f"“{worst.statistic}” of {worst.series}"
    span = f"{_rounded(worst.lower)} to {_rounded(worst.upper)}"
    scatter = f", and from {span} among them" * (worst.size < 1)
    groups = list(dict.fromkeys(failures["group"]))
    named = groups if len(groups) <= _MOST_NAMED + 1 else [*groups[:_MOST_NAMED], "more"]
    step = "Try another model" if made.mapped else "Map them on to the observed climate"
    return [
        f"{subject} fail the check: {where} is {_rounded(worst.median)} in the usual "
        f"record{scatter}, against {_rounded(worst.observed)} observed.",
        f"They miss the {_listed(named)}. {step}, or use them for nothing that rests on "
        f"{'that' if len(groups) == 1 else 'those'}.",
    ]


def _change(change: RainChange) -> list[str]:
    means = change.effects[change.effects["statistic"] == "Mean"].set_index("series")["change"]
    sentences = [f"Every amount of {change.series} was changed by {change.percent:+g} %."]
    for name, effect in means.iloc[1:].items():
        seen = change.observed_response.get(str(name))
        beside = "" if seen is None else f"; the observed wet and dry years suggest {seen:+.0f} %"
        sentences.append(f"That changes the mean of {name} by {effect:+.0f} %{beside}.")
    return sentences


def _mapping(made: Synthetic) -> list[str]:
    if not made.mapped:
        return ["The values are the model's own, with no mapping on to the observed climate."]
    swung = f", with wet and dry years added to {_listed(made.swung)}" if made.swung else ""
    mixed = ", and the series were mixed to give them the observed link" * made.mixed
    drier = made.rain_change is not None and made.rain_change.percent < 0
    lows = " The mapping holds low flows near the lowest observed, which may understate a drought."
    return [
        f"After simulation the values were mapped on to the observed climate{swung}{mixed}. "
        "So the "
        "records share that record's own luck, and their means and duration curves are no test "
        "of the model." + lows * (drier and len(made.series) > 1)
    ]


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def _listed(words: Sequence[str]) -> str:
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last
