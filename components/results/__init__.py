"""How each kind of analysis is shown: its module here has `build(analysis, result)`."""

from collections.abc import Sequence
from importlib import import_module

from components.blocks import Block
from studies.analysis import Analysis


def blocks_of(analysis: Analysis) -> Sequence[Block]:
    """The blocks of the result or, if its job was stopped, of the part that it finished."""
    partial = None if analysis.ready else analysis.partial()
    result = analysis.result() if partial is None else partial
    return import_module(f"{__name__}.{analysis.kind}").build(analysis, result)
