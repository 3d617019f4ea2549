"""Synthetic records from a saved fit.

The request has `analyses`, `records`, `years` (steps, without dates; None for the record's own
length), `shocks`, `seed` and `floor_at_zero`.
"""

from models import Fit
from models.diagnostics.findings import counted, whole_number
from models.series.timeaxis import STEPS_PER_YEAR, axis
from models.synthesis.synthetic import MOST_VALUES, Synthetic, synthesise
from studies.analyses.fit.saved import fitted, frame_of
from studies.analysis import Analysis, Progress, Request
from studies.provenance.phrases import shocks_phrase


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return "Synthetic records"


def compute(analysis: Analysis, progress: Progress) -> Synthetic:
    request, fit, steps = analysis.request, fitted(analysis, progress), None
    if request.get("years") is not None:
        steps = steps_in(whole_number("The length", request["years"], 1, MOST_VALUES), fit)
    named = ("records", "shocks", "seed", "floor_at_zero")
    return synthesise(
        fit,
        steps=steps,
        frame=frame_of(analysis.parents[0]),
        **{key: request[key] for key in named if key in request},
        progress=lambda fraction, text: progress((1 + fraction) / 2, text),
    )


def steps_in(years: int, fit: Fit) -> int:
    """The steps in so many calendar years from the fit's first date; without dates, `years`."""
    if fit.step in ("step", "year", "month"):
        return int(years * STEPS_PER_YEAR.get(fit.step, 1))
    first, second = axis(fit.index[0], fit.step, 2).to_numpy()
    month = first.astype("datetime64[M]")
    return int(((month + 12 * years).astype(first.dtype) - month) // (second - first))


def methods(analysis: Analysis) -> list[str]:
    floored = bool(analysis.request.get("floor_at_zero"))
    return [
        f"Synthetic records were simulated from the model, {shocks_phrase(analysis)}.",
        "Negative values were set to zero." * floored,
    ]


def synthetic_sentences(made: Synthetic, fit: Fit) -> list[str]:
    records, steps, _ = made.values.shape
    table = made.statistics
    sentences = [
        f"{counted(records, 'record')} of {counted(steps, fit.step)} "
        f"{'was' if records == 1 else 'were'} made for {' and '.join(made.series)}."
    ]
    if records < 20:
        return [*sentences, "Make 20 or more to judge how well they resemble the observed record."]
    missed = dict.fromkeys(table.loc[~table["within"], "statistic"].str.lower())
    sentences.append(
        f"Of {len(table)} statistics of the observed record, {int(table['within'].sum())} lie "
        "within the range that holds 95 % of the records."
    )
    if missed:
        sentences.append(f"The records do not reproduce: {', '.join(missed)}.")
    return sentences
