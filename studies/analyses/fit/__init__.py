"""One model fitted. The request is `{"spec": spec.to_dict()}`, and the result is a Fit."""

from models import fit
from models.model_names import model_name
from models.result import Fit
from models.spec import Spec
from studies.analyses.fit.methods import methods
from studies.analyses.fit.saved import spec_of
from studies.analyses.fit.sentences import prepare
from studies.analysis import Analysis, Progress, Request

__all__ = ["compute", "methods", "series", "title"]


def series(request: Request) -> tuple[str, ...]:
    return Spec.from_dict(request["spec"]).columns


def title(request: Request) -> str:
    spec = Spec.from_dict(request["spec"])
    return f"{' and '.join(spec.series)}: {model_name(spec)}"


def compute(analysis: Analysis, progress: Progress) -> Fit:
    spec = spec_of(analysis)
    fitted = fit(analysis.series.frame(spec.columns), spec, progress=progress)
    prepare(fitted)
    return fitted
