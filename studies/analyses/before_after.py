"""The record of a search for changes, before and after a date.

The request has `date`, and `analyses`: the search, then any saved fit whose model is to be fitted
to each side. Without one, `model` holds the fields of a Spec, or is "suggested", or None.
"""

from dataclasses import dataclass, replace

from models import ModelError, Spec
from models.change import Comparison, Refit, compare_sides, refit_sides
from models.diagnostics import p_text
from models.series.timeaxis import label
from studies.advice.suggestions import suggest_general
from studies.analyses.change.record import record_of
from studies.analyses.change.sentences import amount
from studies.analyses.fit.saved import spec_of
from studies.analysis import Analysis, Progress, Request


@dataclass(frozen=True, eq=False)
class BeforeAfter:
    """`refusal` says why a model that was asked for has no `refit`."""

    sides: Comparison
    refit: Refit | None = None
    refusal: str = ""


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return f"Before and after {request['date']}"


def compute(analysis: Analysis, progress: Progress) -> BeforeAfter:
    progress(0.05, "Comparing the two periods")
    sides = compare_sides(record_of(analysis.parents[0]).values, analysis.request["date"])
    if not analysis.request.get("model") and len(analysis.parents) == 1:
        return BeforeAfter(sides)
    analysis.save_partial(BeforeAfter(sides))
    try:
        spec = _spec(analysis)
        frame = analysis.series.frame(spec.columns)
        return BeforeAfter(sides, refit_sides(frame, spec, analysis.request["date"], progress))
    except ModelError as error:
        return BeforeAfter(sides, refusal=str(error))


def _spec(analysis: Analysis) -> Spec:
    """The model, over the period that was searched."""
    search, *fits = analysis.parents
    names, model = search.request["series"], analysis.request.get("model")
    period = {key: search.request[key] for key in ("start", "end") if search.request.get(key)}
    if fits:
        own = spec_of(fits[0])
        return replace(own if search.parents else replace(own, start=None, end=None), **period)
    if model == "suggested":
        # Its few parameters can be set side by side, and tested.
        return suggest_general(analysis.series.frame(names), names, **period).spec
    return Spec.from_dict({**analysis.request["model"], "series": names, **period})


def methods(analysis: Analysis) -> list[str]:
    return [f"The record before {analysis.request['date']} was compared with that from then on."]


def before_after_sentences(
    sides: Comparison, refit: Refit | None, name: str, units: str
) -> list[str]:
    before, after = sides.before.values, sides.after.values
    said = [
        f"From {label(sides.date, sides.step)} on, the mean of {name} is "
        f"{amount(after.mean(), units)}, against {amount(before.mean())} before. The standard "
        f"deviation is {amount(after.std())}, against {amount(before.std())}.",
        "Allowing for autocorrelation: "
        + "; ".join(one.verdict[0].lower() + one.verdict[1:-1] for one in sides.contrasts)
        + ".",
    ]
    if refit and (test := refit.equality):
        finding = "its parameters differ" if test.rejected else "no difference is evident"
        said.append(
            f"With the same model fitted to each side, {finding} ({test.detail} tested together, "
            f"{p_text(test.p_value)})."
        )
    return said
