"""Correlograms, p-values against lag, and quantile plots."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from components.escape import plain
from components.figures.labels import stack_letters
from components.figures.theme import ALERT, INK, MUTED, new_figure, translucent
from models.diagnostics import ByLag, Correlogram, QuantilePlot
from models.diagnostics.findings import LEVEL

LIMIT_LINE = {"color": MUTED, "width": 1, "dash": "dash"}


def across(level: float, axis: str = "y", style: Mapping[str, Any] = LIMIT_LINE) -> dict[str, Any]:
    """A line over the whole width of a figure, as a shape."""
    ends = {"xref": "paper", "x0": 0, "x1": 1, "yref": axis, "y0": level, "y1": level}
    return {"type": "line", "line": dict(style), **ends}


def correlogram_figure(panels: Mapping[str, Correlogram], colour: str, step: str) -> go.Figure:
    """One panel of bars for each label, with the limits that chance stays within."""
    count, traces, shapes = len(panels), [], []
    layout: dict[str, Any] = {}
    for position, (label, found) in enumerate(panels.items()):
        suffix = str(position + 1) if position else ""
        axis, top = f"y{suffix}", 1 - position * 1.1 / count
        bars = {"x": found.lags, "y": found.values, "width": 0.6, "marker": {"color": colour}}
        traces.append({"type": "bar", "name": plain(label), "yaxis": axis, **bars})
        shapes += [across(found.limit, axis), across(-found.limit, axis)]
        shapes.append(across(0, axis, {"color": MUTED, "width": 1}))
        low = min(found.values.min(), -1.5 * found.limit)
        high = max(found.values.max(), 1.5 * found.limit)
        layout[f"yaxis{suffix}"] = {
            "title": {"text": plain(label)},
            "domain": [max(top - (1.1 / count - 0.1), 0), top],
            "range": [low - 0.05 * (high - low), high + 0.05 * (high - low)],
        }
    xaxis = {"title": {"text": f"Lag ({step}s)"}, "anchor": axis}
    layout |= {"margin": {"t": 22}, "annotations": stack_letters(count)}
    return new_figure(*traces, height=320, xaxis=xaxis, shapes=shapes, showlegend=False, **layout)


def p_value_figure(tests: Sequence[ByLag], colour: str, step: str) -> go.Figure:
    """Each test's p-value up to each lag, over the 5 % line."""
    styles = [(colour, "circle"), (INK, "diamond-open"), (MUTED, "x-thin-open")]
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": plain(test.name),
            "x": test.lags,
            "y": test.p_values,
            "marker": {"color": shade, "symbol": symbol, "size": 7},
            "cliponaxis": False,
        }
        for test, (shade, symbol) in zip(tests, styles, strict=False)
    ]
    return new_figure(
        *traces,
        height=320,
        showlegend=True,
        shapes=[across(LEVEL, style=LIMIT_LINE | {"color": ALERT})],
        xaxis={"title": {"text": f"Lags tested ({step}s)"}},
        yaxis={"title": {"text": "p-value"}, "range": [-0.04, 1.02]},
    )


def quantile_figure(plot: QuantilePlot, colour: str, label: str, law: str = "normal") -> go.Figure:
    along = {"type": "scatter", "x": plot.expected, "mode": "lines", "hoverinfo": "skip"}
    edge = along | {"line": {"width": 0}, "legendgroup": "envelope"}
    fill = {"fill": "tonexty", "fillcolor": translucent(MUTED, 0.25)}
    points = {"y": plot.observed, "mode": "markers", "marker": {"color": colour, "size": 4}}
    # Under a heavy-tailed law the envelope's ends would flatten everything else.
    low = min(plot.observed[0], plot.expected[0])
    high = max(plot.observed[-1], plot.expected[-1])
    margin = 0.08 * (high - low)
    return new_figure(
        edge | {"y": plot.lower, "name": "95 % envelope, lower", "showlegend": False},
        edge | fill | {"y": plot.upper, "name": "95 % envelope"},
        along | {"y": plot.expected, "name": "Expected", "line": {"color": MUTED, "width": 1}},
        along | points | {"name": "Observed", "hoverinfo": "x+y"},
        height=320,
        xaxis={"title": {"text": f"Quantile of the {law} law"}},
        yaxis={"title": {"text": plain(label)}, "range": np.array([low - margin, high + margin])},
    )
