"""Figures that describe data: seasons, the distribution, and links between two series."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from components.escape import plain
from components.figures.diagnostics import LIMIT_LINE, across
from components.figures.theme import INK, MUTED, PALETTE, new_figure
from models.arrays import Floats
from models.series.periods import MONTH_NAMES

_HEIGHT = 320
_MONTH_AXIS = {"tickvals": list(range(1, 13)), "ticktext": MONTH_NAMES, "range": [0.4, 12.6]}


def monthly_figure(values: pd.Series, label: str, colour: str) -> go.Figure:
    """One point for each calendar month, with a break at any month that has none."""
    year = values.reindex(range(1, 13))
    trace = {"type": "scatter", "mode": "lines+markers", "line": {"color": colour}}
    return new_figure(
        trace | {"x": year.index, "y": year.to_numpy(), "name": plain(label)},
        height=_HEIGHT,
        xaxis=_MONTH_AXIS | {"title": {"text": "Month"}},
        yaxis={"title": {"text": plain(label)}},
    )


def histogram_figure(known: Floats, label: str, colour: str) -> go.Figure:
    """Under the counts that a normal law with the same mean and spread would give."""
    counts, edges = np.histogram(known, int(np.clip(np.sqrt(len(known)), 6, 60)))
    middles, width, spread = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0], known.std(ddof=1)
    density = np.exp(-(((middles - known.mean()) / spread) ** 2) / 2) / np.sqrt(2 * np.pi) / spread
    curve = {"mode": "lines", "line": {"color": INK, "width": 1.5, "shape": "spline"}}
    return new_figure(
        {"type": "bar", "x": middles, "y": counts, "name": "Observed", "marker": {"color": colour}},
        {"type": "scatter", "x": middles, "y": density * width * len(known), "name": "Normal law"}
        | curve,
        height=_HEIGHT,
        bargap=0.05,
        xaxis={"title": {"text": plain(label)}},
        yaxis={"title": {"text": "Number of values"}},
    )


def power_figure(powers: Floats, scores: Floats, best: float, colour: str) -> go.Figure:
    upright = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": best, "x1": best}
    return new_figure(
        {"type": "scatter", "mode": "lines", "x": powers, "y": scores, "line": {"color": colour}},
        height=_HEIGHT,
        shapes=[upright | {"line": LIMIT_LINE}],
        xaxis={"title": {"text": "Box-Cox power λ"}},
        yaxis={"title": {"text": "Correlation of the normal plot"}},
    )


def monthly_correlation_figure(table: pd.DataFrame) -> go.Figure:
    """From `diagnostics.monthly_correlation`."""
    bars = [
        {"type": "bar", "x": table.index, "y": table[key], "name": name, "marker": {"color": shade}}
        for key, name, shade in (("values", "Values", PALETTE[0]), ("squares", "Squares", MUTED))
    ]
    limits = [
        {"type": "scatter", "mode": "lines", "x": table.index, "y": sign * table["limit"]}
        | {"name": name, "line": LIMIT_LINE, "showlegend": sign > 0}
        for sign, name in ((1, "95 % limit"), (-1, "95 % limit, lower"))
    ]
    return new_figure(
        *bars,
        *limits,
        height=_HEIGHT,
        shapes=[across(0, style={"color": MUTED, "width": 1})],
        xaxis=_MONTH_AXIS | {"title": {"text": "Month"}},
        yaxis={"title": {"text": "Correlation"}},
    )
