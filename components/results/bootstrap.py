"""Bootstrap intervals for the parameters of a fit."""

from components.blocks import Block, TableBlock, Warnings
from models.forecasting.bootstrap import Intervals
from studies.analyses.bootstrap import methods
from studies.analysis import Analysis


def build(analysis: Analysis, found: Intervals) -> list[Block]:
    table = found.table.reset_index().set_axis(["Parameter", "Estimate", "Lower", "Upper"], axis=1)
    return [Warnings(found.cautions), TableBlock("95 % intervals", table, methods(analysis)[0])]
