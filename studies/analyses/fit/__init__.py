"""One model fitted. The request is `{"spec": spec.to_dict()}`, and the result is a Fit."""

from models import fit
from models.model_names import model_name
from models.result import Fit
from models.spec import Spec
from studies.analysis import Analysis, Progress, Request


def series(request: Request) -> tuple[str, ...]:
    return Spec.from_dict(request["spec"]).columns


def title(request: Request) -> str:
    spec = Spec.from_dict(request["spec"])
    return f"{' and '.join(spec.series)}: {model_name(spec)}"


def compute(analysis: Analysis, progress: Progress) -> Fit:
    spec = Spec.from_dict(analysis.request["spec"])
    return fit(analysis.series.frame(spec.columns), spec, progress=progress)
