"""An analysis as the methods section of a paper would put it."""

from studies.analyses import find_kind, kind_names
from studies.analysis import Analysis
from studies.provenance.phrases import settings_sentence


def methods(analysis: Analysis) -> str:
    """How its series were derived, what it builds on, and what it does. It computes nothing."""
    derived = [
        f"“{one.name}” is derived. {analysis.series.origin(one)}"
        for one in analysis.series.values()
        if one.recipe
    ]
    return " ".join(dict.fromkeys([*derived, *_steps(analysis)]))


def _steps(analysis: Analysis) -> list[str]:
    module = find_kind(analysis.kind) if analysis.kind in kind_names() else None
    parents = () if getattr(module, "DESCRIBES_PARENTS", False) else analysis.parents
    earlier = [sentence for parent in parents for sentence in _steps(parent)]
    return [*earlier, *filter(None, getattr(module, "methods", settings_sentence)(analysis))]
