"""Curves that a model of rain or of a river has learnt. Labels are escaped here."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from components.figures.theme import INK, MUTED, PALETTE, log_axis, new_figure
from components.figures.timeseries import Trace, line
from components.figures.views import axis
from models.series.periods import MONTH_NAMES

WET, DRY = PALETTE[0], PALETTE[1]
MONTHS = axis("Month") | {"tickvals": list(range(1, 13)), "ticktext": MONTH_NAMES}
_FROM_ZERO = {"rangemode": "tozero"}
_PER_CENT = {"range": [0, 102]}


def curve(values: pd.Series, name: str, colour: str, dash: str = "solid") -> Trace:
    return line(values.index, values, name, colour, width=2, dash=dash)


def dots(values: pd.Series, name: str, colour: str) -> Trace:
    marker = {"color": colour, "size": 7, "symbol": "circle-open", "line": {"width": 1.5}}
    return line(values.index, values, name, colour) | {"mode": "markers", "marker": marker}


def wet_and_dry(values: Mapping[str, pd.Series], name: str) -> list[Trace]:
    """`name` has a {} for "wet" or "dry". The dash tells them apart without colour."""
    styles = {"wet": (WET, "solid"), "dry": (DRY, "dash")}
    return [
        curve(values[key], name.format(key).capitalize(), *style)
        for key, style in styles.items()
        if key in values
    ]


def curves_figure(
    traces: Sequence[Trace], across: str | dict[str, Any], label: str, per_cent: bool = False
) -> go.Figure:
    xaxis = axis(across) if isinstance(across, str) else across
    yaxis = axis(label) | (_PER_CENT if per_cent else _FROM_ZERO)
    return new_figure(*traces, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def steps_axis(label: str, count: int) -> dict[str, Any]:
    """Never ticked at half a step."""
    return axis(label) | ({"dtick": 1} if count <= 12 else {})


def recession_figure(recession: pd.DataFrame, across: str, label: str, colour: str) -> go.Figure:
    """On a logarithmic axis a linear reservoir is a straight line, but a dry bed has no place."""
    traces = [
        curve(recession["model"], "Model", colour),
        dots(recession["record"], "Record", INK),
    ]
    values = recession.to_numpy()
    scale = log_axis(values) if values.max() > 3 * values.min() > 0 else _FROM_ZERO
    return new_figure(
        *traces, height=380, xaxis=steps_axis(across, len(recession)), yaxis=axis(label) | scale
    )


def clustering_figure(clustering: pd.DataFrame, across: str, colour: str) -> go.Figure:
    traces = [
        curve(clustering["record"], "In the record", MUTED, "dot"),
        curve(clustering["state"], "Given the state", colour, "dash"),
        curve(clustering["memory"], "Given the state and the memory", INK),
    ]
    return curves_figure(traces, steps_axis(across, len(clustering)), "Autocorrelation of sizes")
