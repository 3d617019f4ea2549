"""One covariance model fitted to many pairs. The result is a Screening.

The request has `spec` (the fields that are given, with the model and every series), `targets`
(none for all pairs) and `suggest`.
"""

from models.diagnostics.findings import counted
from models.registry import MODELS
from studies.analyses.screen.findings import Screening
from studies.analyses.screen.plan import Plan
from studies.analyses.screen.running import run_screen
from studies.analysis import Analysis, Progress, Request


def series(request: Request) -> tuple[str, ...]:
    return Plan.from_request(request).spec.columns


def title(request: Request) -> str:
    plan = Plan.from_request(request)
    subject = f"all pairs of {len(plan.others)} series"
    if plan.targets:
        few = len(plan.targets) <= 2
        targets = " and ".join(plan.targets) if few else counted(len(plan.targets), "target")
        subject = f"{targets} against {len(plan.others)} series"
    return f"{MODELS[plan.spec.model].title} screen of {subject}"


def compute(analysis: Analysis, progress: Progress) -> Screening:
    plan = Plan.from_request(analysis.request)
    frame = analysis.series.frame(plan.spec.columns)
    return run_screen(plan, frame, progress, analysis.save_partial, analysis.partial())


def methods(analysis: Analysis) -> list[str]:
    means = "suggested from its own record" if analysis.request.get("suggest") else "as given"
    info = MODELS[analysis.request["spec"]["model"]]
    how = f"each series’ transform and mean {means}"
    if info.roles:
        how = f"the {' and the '.join(info.roles)} told apart by their values"
    return [
        f"The same {info.title.removesuffix(' model')} model was fitted to each pair of series, "
        f"with {how}.",
        "P-values were adjusted by the rule of Benjamini and Hochberg.",
    ]
