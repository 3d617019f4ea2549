"""Figures of synthetic records beside the observed one."""

import calendar
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import special

from components.escape import plain
from components.figures.theme import INK, MUTED, new_figure, translucent
from components.figures.timeseries import Panel, line, stacked
from models import Fit
from models.arrays import Floats
from models.synthesis import curves
from models.synthesis.synthetic import Synthetic
from studies.workspace.series import Series, SeriesSet

_MOST_POINTS = 15_000
_TIMES, _PERIODS = np.array([0.1, 1, 5, 20, 50, 80, 95, 99, 99.9]), [1, 2, 5, 10, 20, 50, 100]


def records(made: Synthetic, fit: Fit, series: SeriesSet) -> go.Figure:
    """The observed record and then the first, on one scale, as far as a figure can show."""
    steps, panels = min(len(made.index), _MOST_POINTS), []
    for i, one in enumerate(series.pick(made.series)):
        seen = line(fit.index[:steps], fit.values[:steps, i], "observed", MUTED)
        drawn = line(made.index[:steps], made.values[0, :steps, i], f"{one.name} 1", one.colour)
        panels += [Panel(one.label, [seen]), Panel(one.label, [drawn])]
    figure = stacked(panels, 150)
    for row in range(1, len(panels), 2):
        figure.layout[f"yaxis{row + 1}"].matches = f"y{row}" if row > 1 else "y"
    return figure


def curve(kind: str, table: pd.DataFrame, series: Series) -> go.Figure:
    """The observed points over the records' median and range."""
    x, across = _across(kind, table.index.to_numpy())
    edge: dict[str, Any] = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "y"}
    fill = {"fill": "tonexty", "fillcolor": translucent(series.colour)}
    dots = {"mode": "markers", "marker": {"color": INK, "size": 5}}
    least, most = table.min(axis=None), table.max(axis=None)
    label = f"Storage ({series.step}s of the mean)" if kind == curves.STORAGE else series.label
    return new_figure(
        go.Scatter(y=table["lower"], showlegend=False, **edge),
        go.Scatter(y=table["upper"], name="95 % of records", **edge, **fill),
        go.Scatter(y=table["median"], name="median", **edge | {"line": {"color": series.colour}}),
        go.Scatter(y=table["observed"], name="observed", **edge | dots),
        height=320,
        legend={"traceorder": "normal"},
        xaxis={"title": table.index.name, **across},
        yaxis={"title": plain(label), "type": "log" if most > 20 * least > 0 else "linear"},
    )


def _across(kind: str, places: Floats) -> tuple[Floats, dict[str, Any]]:
    if kind == curves.DURATION:
        # Probability paper spreads out the extremes.
        ticks = {"tickvals": special.ndtri(_TIMES / 100), "ticktext": [f"{t:g}" for t in _TIMES]}
        return special.ndtri(places / 100), ticks
    if kind in (curves.HIGHS, curves.LOWS):
        return places, {"type": "log", "tickvals": _PERIODS}
    if kind in (curves.MEANS, curves.SPREADS):
        return places, {"tickvals": places, "ticktext": [calendar.month_abbr[m] for m in places]}
    return places, {}
