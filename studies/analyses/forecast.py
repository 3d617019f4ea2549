"""A forecast from a saved fit.

The request has `analyses` (the fit), `steps`, `thresholds`, `shocks`, `seed`, and `supplied`:
whether regressors recorded after the fit's last step are taken as known.
"""

import numpy as np

from models import Fit
from models.diagnostics.findings import counted
from models.forecasting.ahead import Forecast, Threshold, forecast
from models.series.timeaxis import Step, label
from studies.analyses.fit.saved import fitted, frame_of, spec_of
from studies.analysis import Analysis, Progress, Request
from studies.provenance.phrases import shocks_phrase
from studies.workspace.series import SeriesSet

USUAL_HORIZON: dict[Step, int] = {"hour": 48, "day": 14, "week": 8, "month": 12, "year": 5}


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return "Forecast"


def compute(analysis: Analysis, progress: Progress) -> Forecast:
    request, fit = analysis.request, fitted(analysis, progress)
    frame = frame_of(analysis.parents[0])
    progress(0.6, "Simulating the steps ahead")
    return forecast(
        fit,
        request["steps"],
        frame,
        [Threshold(**one) for one in request.get("thresholds", ())],
        frame if request.get("supplied") else None,
        request.get("shocks", "law"),
        request.get("seed", 0),
    )


def methods(analysis: Analysis) -> list[str]:
    request, spec = analysis.request, spec_of(analysis.parents[0])
    outside = " and ".join(name for name in spec.columns if name not in spec.series)
    return [
        f"The model was run {request['steps']} steps ahead, and paths were simulated "
        f"{shocks_phrase(analysis)}.",
        "Recorded values of the regressors were taken as known." * bool(request.get("supplied")),
        f"Unknown values of {outside} were drawn from the same season of earlier years."
        * bool(outside),
        "The parameters were taken as known.",
    ]


def forecast_sentences(made: Forecast, fit: Fit, series: SeriesSet) -> list[str]:
    sentences = []
    for i, name in enumerate(made.series[:2]):
        first, last = _ends(made, fit, fit.spec.each("lag")[i])
        low, middle, high = (
            [_number(value) for value in made.quantile(level)[[0, -1], i]]
            for level in (0.025, 0.5, 0.975)
        )
        units = f" {series[name].units}".rstrip()
        sentence = (
            f"For {first}, the median forecast of {name} is {middle[0]}{units}, with a 95 % band "
            f"from {low[0]} to {high[0]}"
        )
        later = f"; for {last} it is {middle[1]}{units} ({low[1]} to {high[1]})"
        sentences.append(f"{sentence}{later * (len(made.index) > 1)}.")
    lags = dict(zip(fit.series, fit.spec.each("lag"), strict=True))
    for chance in made.chances[-1 if len(made.chances) > 2 else 0 :]:
        least = min(lags[one.series] for one in chance.thresholds)
        first, last = _ends(made, fit, least)
        event = " and ".join(
            f"{one}{f' ({counted(lead, fit.step)} earlier)' * bool(lead)}"
            for one in chance.thresholds
            for lead in [lags[one.series] - least]
        )
        together = " together" * (len(chance.thresholds) > 1)
        sentence = f"The chance of {event}{together} is {_chance(chance.at_step[0])} for {first}"
        later = f", and {_chance(chance.by_step[-1])} at least once by {last}"
        sentences.append(f"{sentence}{later * (len(made.index) > 1)}.")
    return sentences


def _ends(made: Forecast, fit: Fit, lag: int) -> list[str]:
    """The first and last step ahead. A lagged series' values belong to earlier dates."""
    steps = fit.index.append(made.index)
    word = "step " * (fit.step == "step")
    return [word + label(steps[i - lag], fit.step) for i in (len(fit.index), len(steps) - 1)]


def _number(value: float) -> str:
    if 0 < abs(value) < 1e-6 or abs(value) >= 1e12:
        return f"{value:.1e}".replace("-", "−")
    text = np.format_float_positional(value + 0.0, 3, fractional=False, trim="-")
    return (f"{float(text):,.0f}" if abs(value) >= 1000 else text).replace("-", "−")


def _chance(share: float) -> str:
    if not 0.001 <= share <= 0.999:
        return "under 0.1 %" if share < 0.5 else "over 99.9 %"
    return f"{100 * share:.{0 if 0.05 <= share <= 0.95 else 1}f} %"
