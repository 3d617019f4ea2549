"""A forecast from a saved fit.

The request has `analyses` (the fit), `steps`, `thresholds`, `shocks`, `seed`; `supplied`:
whether regressors recorded after the fit's last step are taken as known; and `rain`: the amounts
given for the first steps. A threshold has `series`, `below`, and a `value` or `years`.
"""

from contextlib import suppress
from dataclasses import fields, replace

import pandas as pd

from models import ModelError, Spec
from models.diagnostics.findings import counted
from models.forecasting.ahead import Forecast, check_size, forecast
from models.forecasting.cautions import Cautions
from models.forecasting.thresholds import Threshold
from models.model_names import model_name
from models.registry import family_of
from models.series.timeaxis import Step
from studies.advice.suggestions import suggest
from studies.analyses.fit.saved import fitted, frame_of, spec_of
from studies.analyses.forecast.given_rain import with_rain
from studies.analysis import Analysis, Progress, Request
from studies.provenance.phrases import shocks_phrase

USUAL_HORIZON: dict[Step, int] = {"hour": 48, "day": 14, "week": 8, "month": 12, "year": 5}


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return "Forecast"


def compute(analysis: Analysis, progress: Progress) -> Forecast:
    request, spec = analysis.request, spec_of(analysis.parents[0])
    check_size(request["steps"], len(spec.series))
    fit, frame = fitted(analysis, progress), frame_of(analysis.parents[0])
    progress(0.6, "Simulating the steps ahead, and those after similar steps of the record")
    future = frame.drop(columns=list(spec.series)) if request.get("supplied") else None
    made = forecast(
        fit,
        request["steps"],
        frame,
        [Threshold(**one) for one in request.get("thresholds", ())],
        with_rain(future, request.get("rain") or (), fit),
        request.get("shocks", "law"),
        request.get("seed", 0),
        checked=True,
    )
    return with_better_model(made, spec, frame)


def with_better_model(made: Forecast, spec: Spec, frame: pd.DataFrame) -> Forecast:
    """A doubted forecast offers the suggested model; or, if it is that, a constant variance."""
    if not made.doubted:
        return made
    better: Spec | None = spec
    with suppress(ModelError):
        better = suggest(frame, spec.series, start=spec.start, end=spec.end).spec
    better = family_of(spec).without_clustering(spec) if better == spec else better
    if better is None:
        return made
    changes = {field.name: getattr(better, field.name) for field in fields(better)}
    return replace(made, cautions=Cautions(made.cautions.warnings, changes, model_name(better)))


def methods(analysis: Analysis) -> list[str]:
    request, spec = analysis.request, spec_of(analysis.parents[0])
    outside = " and ".join(name for name in spec.columns if name not in spec.series)
    rain = request.get("rain") or ()
    return [
        f"The model was run {request['steps']} steps ahead, and paths were simulated "
        f"{shocks_phrase(analysis)}.",
        "Recorded values of the regressors were taken as known." * bool(request.get("supplied")),
        f"Unknown values of {outside} were drawn from the same season of earlier years."
        * bool(outside),
        f"The rain was given for the first {counted(len(rain), 'step')}." * bool(rain),
        "The parameters were taken as known.",
        "The band was checked on forecasts from the steps of the record that were nearest to its "
        "last in season and level, against the same season of other years.",
    ]
