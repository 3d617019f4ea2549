import pandas as pd

from components.blocks import (
    Equations,
    FigureBlock,
    Row,
    Section,
    Sentences,
    TableBlock,
    Tabs,
    Warnings,
)
from components.figures.timeseries import Panel, band, line, stacked
from models.writing.latex import tex


def build(analysis, frame):
    def figure():
        panels = [
            Panel(one.label, [line(frame.index, frame[name], name, one.colour)])
            for name, one in analysis.series.items()
        ]
        return [FigureBlock("Paths", stacked(panels), "Not the conditional variance.")]

    def details():
        first = frame.iloc[:60, 0]
        limits = band(first.index, first - 1, first + 1, "band")
        banded = stacked([Panel("first", [*limits, line(first.index, first, first.name)])])
        summary = pd.DataFrame({"series": frame.columns, "mean": frame.mean().to_numpy()})
        return [
            Equations("Equations", [rf"h_t = \omega + {tex(name)}_{{t-1}}" for name in frame]),
            Row([TableBlock("Means", summary), FigureBlock("Band", banded)]),
            Tabs([Section("Values", values), Section("Broken", lambda: 1 / 0)], label="Show"),
        ]

    def values():
        return [TableBlock("Values", frame.head(100))]

    return [
        Sentences([f"There are {len(frame)} steps, and no word on their persistence."]),
        Warnings(["This is only an errand."]),
        Tabs([Section("Figure", figure), Section("Details", details)]),
    ]
