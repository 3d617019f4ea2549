"""Synthetic records from a saved fit.

The request has `analyses`, `records`, `years` (steps, without dates; None for the record's own
length), `shocks`, `seed` and `floor_at_zero`. It has `mapped` and `rain_percent` only where they
are wanted, so that one without them keeps its id and its meaning. From Python it may have
`length`, in steps, in place of `years`.
"""

from models.diagnostics.findings import whole_number
from models.series.sample import Sample, build_sample
from models.series.timeaxis import STEPS_PER_YEAR, axis
from models.synthesis.rain_change import rain_factor
from models.synthesis.synthetic import MOST_VALUES, USUAL_COUNT, Synthetic, check_size, synthesise
from studies.analyses.fit.saved import fitted, frame_of, spec_of
from studies.analysis import Analysis, Progress, Request
from studies.provenance.phrases import shocks_phrase

_OPTIONS = ("records", "shocks", "seed", "floor_at_zero", "mapped", "rain_percent")


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return "Synthetic records"


def compute(analysis: Analysis, progress: Progress) -> Synthetic:
    request, spec, frame = (
        analysis.request,
        spec_of(analysis.parents[0]),
        frame_of(analysis.parents[0]),
    )
    sample, steps = build_sample(frame, spec), request.get("length")
    if request.get("years") is not None:
        steps = _steps_in(whole_number("The length", request["years"], 1, MOST_VALUES), sample)
    size = request.get("records", USUAL_COUNT), steps or len(sample.index), len(spec.series)
    check_size(*size, STEPS_PER_YEAR.get(sample.step))
    rain_factor(request.get("rain_percent", 0), spec)
    return synthesise(
        fitted(analysis, progress),
        steps=steps,
        frame=frame,
        **{key: request[key] for key in _OPTIONS if key in request},
        progress=lambda fraction, text: progress((1 + fraction) / 2, text),
    )


def methods(analysis: Analysis) -> list[str]:
    request = analysis.request
    mapped, percent = bool(request.get("mapped")), request.get("rain_percent", 0)
    mapping = (
        "Their values were then mapped, by season, from the quantiles of a long free run of the "
        "model on to the observed ones, with fitted lognormal tails. Where the run's yearly means "
        "varied too little, a slow random swing was first added to its normal scores; "
        "where its series were wrongly correlated, their scores were mixed linearly."
    )
    return [
        f"Synthetic records were simulated from the model, {shocks_phrase(analysis)}.",
        f"Every amount of rain was changed by {percent:+g} %." * bool(percent),
        mapping * mapped,
        "Negative values were set to zero." * bool(request.get("floor_at_zero") and not mapped),
        "They were checked against the observed record by a Monte Carlo test of the worst "
        "statistic, at 5 %.",
    ]


def _steps_in(years: int, sample: Sample) -> int:
    """The steps in so many calendar years from the first date; without dates, `years`."""
    if sample.step in ("step", "year", "month"):
        return int(years * STEPS_PER_YEAR.get(sample.step, 1))
    first, second = axis(sample.index[0], sample.step, 2).to_numpy()
    month = first.astype("datetime64[M]")
    return int(((month + 12 * years).astype(first.dtype) - month) // (second - first))
