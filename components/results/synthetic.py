"""The result of making synthetic records."""

import dash_mantine_components as dmc
import numpy as np
import pandas as pd
from dash import html

from components.blocks import (
    Block,
    Controls,
    FigureBlock,
    Note,
    Row,
    Section,
    Sentences,
    TableBlock,
    Tabs,
)
from components.figures import synthetic as figures
from components.results.parts.cautions import caution_blocks
from models.series.timeaxis import Step
from models.synthesis.synthetic import Synthetic
from studies.analyses.fit.saved import fitted
from studies.analyses.synthetic import synthetic_sentences
from studies.analysis import Analysis

DOWNLOAD = {"forecast-download": "records"}
_HEADINGS = {
    "statistic": "Statistic",
    "series": "Series",
    "observed": "Observed",
    "median": "Median of records",
    "lower": "2.5 %",
    "upper": "97.5 %",
    "within": "Within range",
}
_DATE_UNITS = {"year": "Y", "month": "M", "hour": "m"}


def build(analysis: Analysis, made: Synthetic) -> list[Block]:
    fit, series = fitted(analysis), analysis.series

    def records() -> list[Block]:
        about = "The first records, over the observed one."
        statistics = made.statistics.rename(columns=_HEADINGS)
        dry = (
            "A dry run counts consecutive steps in the lowest fifth of the observed values. "
            "Longer records are cut to the observed length for this table."
        )
        return [
            FigureBlock("First records", figures.records(made, fit, series), about),
            TableBlock("Against the observed record", statistics, dry),
        ]

    def curves() -> list[Block]:
        blocks = [
            FigureBlock(
                f"Duration curve of {name}",
                figures.duration_curve(curve, series[name]),
                numbers=curve.rename_axis("time exceeded (%)"),
            )
            for name, curve in zip(made.series, made.duration_curves, strict=True)
        ]
        return [Row(blocks)]

    return [
        Sentences(synthetic_sentences(made, fit)),
        *caution_blocks(made.cautions, "synthetic"),
        *map(Note, made.notes),
        Controls(lambda: html.Div(dmc.Button("Download the records (CSV)", id=DOWNLOAD))),
        Tabs([Section("Records", records), Section("Duration curves", curves)]),
    ]


def records_table(made: Synthetic, step: Step) -> pd.DataFrame:
    """A row for each step, and a column for each record and series, in single precision."""
    count, steps, _ = made.values.shape
    names = [f"{name} {number}" for number in range(1, count + 1) for name in made.series]
    table = pd.DataFrame(made.values.swapaxes(0, 1).reshape(steps, -1), columns=names)
    if np.abs(made.values).max() < np.finfo(np.float32).max:
        table = table.astype(np.float32)
    if step == "step":
        table.insert(0, "step", made.index)
    else:
        # Unlike pandas, NumPy writes years beyond 9999.
        dates = made.index.to_numpy().astype(f"datetime64[{_DATE_UNITS.get(step, 'D')}]")
        table.insert(0, "date", np.char.replace(dates.astype(str), "T", " "))
    return table
