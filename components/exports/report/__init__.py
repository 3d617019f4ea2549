"""The report: results with their methods and sources, as HTML or as a PDF."""

from collections.abc import Mapping
from typing import Any

from components.blocks import Warnings
from components.exports.bundle import Placed, unfold
from components.exports.drafts import Draft
from components.exports.report.as_html import write_report
from components.exports.report.as_pdf import draft_pdf
from components.exports.report.content import DEFAULT_TITLE, Chapter
from components.results import blocks_of
from studies.analysis import Progress, load
from studies.workspace.storage import Store

__all__ = ["DEFAULT_TITLE", "Chapter", "build_report", "write_report"]


def build_report(
    title: str,
    whole: bool,
    pdf: bool,
    results: Mapping[str, str | None],
    edits: Mapping[str, Any],
    store: Store,
    progress: Progress,
) -> bytes | Draft:
    """An errand's work. `results` has the id of each analysis and, if it has no result, why."""
    chapters = []
    for position, (analysis_id, failure) in enumerate(results.items()):
        progress(position / len(results), f"result {position + 1} of {len(results)}")
        analysis = load(store, analysis_id)
        if failure is None:
            placed = list(unfold(blocks_of(analysis), whole))
        else:
            placed = [Placed((), Warnings([f"There is no result. {failure}"]))]
        chapters.append(Chapter(analysis, placed, edits.get(analysis_id, {})))
    return (draft_pdf if pdf else write_report)(title, chapters)
