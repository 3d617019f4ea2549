"""The result of a fit."""

import pandas as pd

from components.blocks import Block, FigureBlock, TableBlock, Warnings
from components.figures.timeseries import Panel, line, stacked
from models.result import Fit
from studies.analysis import Analysis


def build(analysis: Analysis, fit: Fit) -> list[Block]:
    panels = [
        Panel(name, [line(fit.index, fit.variance[:, i], name, analysis.series[name].colour)])
        for i, name in enumerate(fit.series)
    ]
    parameters = pd.DataFrame(
        [(name, one.estimate, one.se, one.p_value) for name, one in fit.params.items()],
        columns=["Parameter", "Estimate", "Standard error", "p-value"],
    )
    return [
        Warnings(fit.warnings),
        FigureBlock("Conditional variance", stacked(panels)),
        TableBlock("Parameters", parameters),
    ]
