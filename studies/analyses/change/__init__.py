"""A search for changes.

The request has `series` (a list), `start`, `end`, and the `kind`, `transform`, `shortest` and
`most` of `detect_changes`. For a fitted path it also has `analyses` (the fit) and `path`:
"variance" of one series, or "correlation" of two.
"""

from models.change import Detection, detect_changes
from studies.analyses.change.record import name_of, record_of
from studies.analysis import Analysis, Progress, Request
from studies.provenance.phrases import period_phrase, settings_sentence

SETTINGS = ("kind", "transform", "shortest", "most")
_CHANGES = {"any": "level, trend or variance", "trend": "trend or variance"}
_CHANGES |= {"level": "level or variance", "variance": "variance"}


def series(request: Request) -> list[str]:
    return [] if request.get("path") else request["series"]


def title(request: Request) -> str:
    return f"Changes in {name_of(request)}"


def compute(analysis: Analysis, progress: Progress) -> Detection:
    given = {key: value for key, value in analysis.request.items() if key in SETTINGS}
    return detect_changes(record_of(analysis, progress).values, **given, progress=progress)


def methods(analysis: Analysis) -> list[str]:
    request = analysis.request
    subject = " and ".join(request["series"])
    if request.get("path"):
        subject = f"the conditional {request['path']} of {subject}"
    return [
        f"Changes in the {_CHANGES[request.get('kind', 'any')]} of {subject}"
        f"{period_phrase(request.get('start'), request.get('end'))} were sought by Bayesian "
        "change-point analysis of a piecewise regression, by exact recursion and allowing for "
        "autocorrelation.",
        *settings_sentence(analysis, "path", "kind", "start", "end"),
    ]
