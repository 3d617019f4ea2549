"""How each kind of analysis is shown: its module here has `build(analysis, result)`."""

from collections.abc import Sequence
from importlib import import_module

from components.blocks import Block, Sentences, Verdict, Warnings
from models import Fit
from models.diagnostics.trust import trust
from studies.analysis import Analysis

# These are shown in a tab of their fit, below its own verdict.
_WITHIN_A_FIT = ("bootstrap", "season")


def blocks_of(analysis: Analysis) -> Sequence[Block]:
    """The blocks of the result or, if its job was stopped, of the part that it finished."""
    partial = None if analysis.ready else analysis.partial()
    result = analysis.result() if partial is None else partial
    own = import_module(f"{__name__}.{analysis.kind}").build(analysis, result)
    verdicts = _trust(result)
    if analysis.kind not in _WITHIN_A_FIT and [one.ready for one in analysis.parents] == [True]:
        # What rests on a sound fit has checks of its own, which a word of praise might belie.
        verdicts = [one for one in _trust(analysis.parents[0].result()) if one.level != "sound"]
    # The answer comes first, unless it is not to be believed.
    trusted = all(one.level != "unsound" for one in verdicts)
    lead = int(trusted and bool(own) and isinstance(own[0], Sentences))
    return [*_doubts(analysis), *own[:lead], *verdicts, *own[lead:]]


def _doubts(analysis: Analysis) -> list[Block]:
    step = "If these are codes, list them among the file's missing values on the Data page."
    return [Warnings([*doubts, step])] if (doubts := analysis.series.doubts()) else []


def _trust(fit: object) -> list[Verdict]:
    if not isinstance(fit, Fit):
        return []
    found = trust(fit)
    return [Verdict(found.level, found.line)]
