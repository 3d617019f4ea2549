"""Figures of synthetic records beside the observed one."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import special

from components.escape import plain
from components.figures.theme import INK, MUTED, new_figure, translucent
from components.figures.timeseries import Panel, line, stacked
from models import Fit
from models.synthesis.synthetic import Synthetic
from studies.workspace.series import Series, SeriesSet

_MOST_POINTS = 15_000
_LEGEND = {"traceorder": "normal"}


def records(made: Synthetic, fit: Fit, series: SeriesSet) -> go.Figure:
    """The first two records over the observed one, as far as a figure can show."""
    steps, panels = min(len(made.index), _MOST_POINTS), []
    for i, name in enumerate(made.series):
        one = series[name]
        traces = [line(fit.index[:steps], fit.values[:steps, i], "observed", MUTED)]
        colours = (one.colour, translucent(one.colour, 0.4))
        traces += [
            line(made.index[:steps], values[:steps, i], f"record {number + 1}", colour)
            for number, (values, colour) in enumerate(zip(made.values, colours, strict=False))
        ]
        panels.append(Panel(one.label, traces, log=bool(fit.values[:, i].min() > 0)))
    return stacked(panels)


def duration_curve(curve: pd.DataFrame, series: Series) -> go.Figure:
    """On probability paper, which spreads out the extremes."""
    x, ticks = special.ndtri(curve.index / 100), np.array([0.1, 1, 5, 20, 50, 80, 95, 99, 99.9])
    edge: dict[str, Any] = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "y"}
    fill = {"fill": "tonexty", "fillcolor": translucent(series.colour)}
    logarithmic = curve.min(axis=None) > 0 and curve.max(axis=None) > 20 * curve.min(axis=None)
    return new_figure(
        go.Scatter(y=curve["lower"], showlegend=False, **edge),
        go.Scatter(y=curve["upper"], name="95 % of records", **edge, **fill),
        go.Scatter(y=curve["median"], name="median", **edge | {"line": {"color": series.colour}}),
        go.Scatter(
            x=x,
            y=curve["observed"],
            name="observed",
            mode="markers",
            hoverinfo="y",
            marker={"color": INK, "size": 5},
        ),
        height=320,
        legend=_LEGEND,
        xaxis={
            "title": "Time exceeded (%)",
            "tickvals": special.ndtri(ticks / 100),
            "ticktext": [f"{tick:g}" for tick in ticks],
        },
        yaxis={"title": plain(series.label), "type": "log" if logarithmic else "linear"},
    )
