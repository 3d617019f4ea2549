"""A search for changes.

The request has `series` (a list), `start`, `end`, and the `kind`, `transform`, `shortest` and
`most` of `detect_changes`. For a fitted path it also has `analyses` (the fit) and `path`:
"variance" of one series, or "correlation" of two.
"""

from models.change import Detection, detect_changes
from studies.analysis import Analysis, Progress, Request
from studies.change import name_of, record_of

SETTINGS = ("kind", "transform", "shortest", "most")


def series(request: Request) -> list[str]:
    return [] if request.get("path") else request["series"]


def title(request: Request) -> str:
    return f"Changes in {name_of(request)}"


def compute(analysis: Analysis, progress: Progress) -> Detection:
    given = {key: value for key, value in analysis.request.items() if key in SETTINGS}
    return detect_changes(record_of(analysis, progress).values, **given, progress=progress)
