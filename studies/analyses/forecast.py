"""A forecast from a saved fit.

The request has `analyses` (the fit), `steps`, `thresholds`, `shocks`, `seed`, and `supplied`:
whether regressors recorded after the fit's last step are taken as known.
"""

from models.forecasting.ahead import Forecast, Threshold, forecast
from studies.analysis import Analysis, Progress, Request
from studies.forecasting import fitted, frame_of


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
