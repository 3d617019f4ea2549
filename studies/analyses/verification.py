"""Simulate-and-refit of a saved fit.

The request has `analyses`, `rounds`, `seed`, and `orders` and `forms`: which rivals to refit too.
"""

import models
from models.forecasting.refitting import Plan, rival_specs
from models.forecasting.verification import Verification
from models.model_names import model_name
from studies.analysis import Analysis, Progress, Request
from studies.forecasting import fitted, frame_of
from studies.forecasting.verifying import verify


def series(request: Request) -> list[str]:
    return []


def title(request: Request) -> str:
    return "Verification"


def compute(analysis: Analysis, progress: Progress) -> Verification:
    request, frame = analysis.request, frame_of(analysis.parents[0])
    candidates = [fitted(analysis, lambda fraction, text: progress(0, text))]
    wanted = (request.get(key, False) for key in ("orders", "forms"))
    for spec in rival_specs(candidates[0].spec, *wanted):
        progress(0, f"Fitting {model_name(spec)} to the observed record")
        candidates.append(models.fit(frame, spec))
    plan = Plan(frame, tuple(candidates), request.get("seed", 0))
    return verify(plan, request.get("rounds", 2000), progress, analysis.save_partial)
