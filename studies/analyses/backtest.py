"""A backtest of a saved fit's model. The request has `analyses`, `steps`, `start` and `refits`."""

from models.forecasting.backtest import Backtest, backtest
from studies.analysis import Analysis, Progress, Request
from studies.forecasting import frame_of, spec_of


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return "Backtest"


def compute(analysis: Analysis, progress: Progress) -> Backtest:
    fit, request = analysis.parents[0], analysis.request
    options = {key: request[key] for key in ("steps", "start", "refits") if key in request}
    return backtest(frame_of(fit), spec_of(fit), **options, progress=progress)
