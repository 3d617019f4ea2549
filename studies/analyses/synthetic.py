"""Synthetic records from a saved fit.

The request has `analyses`, `records`, `years` (steps, without dates; None for the record's own
length), `shocks`, `seed` and `floor_at_zero`.
"""

from models.diagnostics.findings import whole_number
from models.forecasting.synthetic import MOST_VALUES, Synthetic, synthesise
from studies.analysis import Analysis, Progress, Request
from studies.forecasting import fitted, frame_of, steps_in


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
