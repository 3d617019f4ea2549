"""The views of a path, and plain scatter plots. Labels and names are escaped here."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from components.escape import plain
from components.figures.labels import wrapped
from components.figures.theme import ALERT, DIVERGING, INK, MUTED, PALETTE, new_figure, translucent
from models.diagnostics.views import Relation
from models.series.periods import MONTH_NAMES

# The browser takes about a tenth of a second for each thousand dots.
MOST_POINTS = 1_200
_DAY_AXIS = {
    "tickvals": [1, 32, 60, 91, 121, 152, 182, 213, 244, 274, 305, 335],
    "ticktext": MONTH_NAMES,
    "title": {"text": "Day of the year"},
}
_AXIS_LETTERS = 42
_WIDE_RATIO = 30


def needs_log(values: Any) -> bool:
    """Whether a few peaks of a positive quantity would flatten the rest on a linear axis."""
    return bool(np.nanmin(values) > 0 and np.nanmax(values) > _WIDE_RATIO * np.nanmedian(values))


def axis(label: str, log: bool = False) -> dict[str, Any]:
    title = {"title": {"text": wrapped(label, _AXIS_LETTERS)}}
    return title | {"type": "log", "dtick": 1, "tickformat": ",~g"} if log else title


def cloud(points: pd.DataFrame, name: str, colour: str) -> dict[str, Any]:
    """Columns x and y as dots: an even sample of a long record, with its extremes."""
    if len(points) > MOST_POINTS:
        ranks = points.rank(method="first")
        extreme = ((ranks <= 50) | (ranks > len(points) - 50)).any(axis=1)
        points = points[extreme | (np.arange(len(points)) % -(-len(points) // MOST_POINTS) == 0)]
    marker = {"color": colour, "size": 4, "opacity": 0.35 if len(points) > 500 else 0.8}
    return _trace(points["x"], points["y"], name, mode="markers", marker=marker)


def day_of_year_figure(days: pd.DataFrame, label: str, colour: str, log: bool) -> go.Figure:
    edge: dict[str, Any] = {"line": {"width": 0, "color": colour}}
    fill: dict[str, Any] = {"fill": "tonexty", "fillcolor": translucent(colour)}
    return new_figure(
        _trace(days.index, days["minimum"], "Minimum", showlegend=False, **edge),
        _trace(days.index, days["maximum"], "Minimum to maximum", **edge, **fill),
        _trace(days.index, days["mean"], "Mean", line={"color": colour, "width": 1.5}),
        xaxis=_DAY_AXIS,
        yaxis=axis(label, log),
    )


def curve_figure(curve: pd.DataFrame, dots: pd.Series) -> go.Figure:
    """A `correlation` against its index, within any `lower` and `upper`, and dots beside it."""
    x, traces = curve.index, []
    if "lower" in curve:
        edge: dict[str, Any] = {"line": {"width": 0, "color": PALETTE[0]}}
        fill: dict[str, Any] = {"fill": "tonexty", "fillcolor": translucent(PALETTE[0], 0.25)}
        traces.append(_trace(x, curve["lower"], "95 % band, lower", showlegend=False, **edge))
        traces.append(_trace(x, curve["upper"], "95 % band", **edge, **fill))
    marker = {"color": ALERT, "symbol": "diamond", "size": 8}
    traces.append(_trace(x, curve["correlation"], "Model", line={"color": INK, "width": 1.5}))
    traces.append(_trace(dots.index, dots, str(dots.name), mode="markers", marker=marker))
    months = axis("Month") | {"tickvals": list(range(1, 13)), "ticktext": MONTH_NAMES}
    across = months if x.name == "month" else axis(str(x.name))
    return new_figure(*traces, xaxis=across, yaxis=axis("Correlation"))


def daily_moments_figure(moments: pd.DataFrame, label: str, colour: str) -> go.Figure:
    """Columns mean and deviation, by day of the year."""
    return new_figure(
        _trace(
            moments.index,
            moments["deviation"],
            "Standard deviation",
            line={"color": MUTED, "width": 1},
        ),
        _trace(moments.index, moments["mean"], "Mean", line={"color": colour, "width": 1.5}),
        xaxis=_DAY_AXIS,
        yaxis=axis(label),
    )


def box_figure(
    boxes: pd.DataFrame, label: str, colour: str, marks: pd.Series | None = None
) -> go.Figure:
    """Boxes by month or by year, as the index is named. `marks` are drawn over them."""
    parts = {
        "q1": "lower_quartile",
        "median": "median",
        "q3": "upper_quartile",
        "lowerfence": "lower_whisker",
        "upperfence": "upper_whisker",
    }
    box = {"type": "box", "x": boxes.index.to_numpy(), "name": "Fitted path"}
    style = {"line": {"color": colour, "width": 1.2}, "fillcolor": translucent(colour)}
    traces = [box | style | {part: boxes[column].to_numpy() for part, column in parts.items()}]
    if marks is not None:
        marker = {"color": ALERT, "symbol": "diamond", "size": 8}
        traces.append(_trace(marks.index, marks, str(marks.name), mode="markers", marker=marker))
    log = marks is None and needs_log(boxes[list(parts.values())].to_numpy())
    across = axis(str(boxes.index.name).capitalize()) | {"tickformat": "d"}
    if boxes.index.name == "month":
        across |= {"tickvals": list(range(1, 13)), "ticktext": MONTH_NAMES}
    elif len(boxes) <= 12:
        across |= {"dtick": 1}
    return new_figure(*traces, xaxis=across, yaxis=axis(label, log), showlegend=marks is not None)


def heat_figure(grid: pd.DataFrame, label: str, log: bool) -> go.Figure:
    values = grid.to_numpy()
    signed = np.nanmin(values) < 0 < np.nanmax(values)
    shown = np.log10(values) if log else values
    low, high = np.nanquantile(shown, [0.005, 0.995])
    if signed:
        low, high = -max(-low, high), max(-low, high)
    title = {"text": plain(f"log₁₀ of {label}" if log else label), "side": "right"}
    heat = {
        "type": "heatmap",
        "x": grid.columns.to_numpy(),
        "y": grid.index.to_numpy(),
        "z": shown.astype(np.float32),
        "zmin": low,
        "zmax": high,
        "colorscale": DIVERGING if signed else "Viridis",
        "colorbar": {"title": title, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": "%{y}: %{z:.3g}<extra></extra>",
        "hoverongaps": False,
    }
    years = axis("Year") | {"tickformat": "d", "showgrid": False}
    years |= {"dtick": 1} if len(grid) <= 12 else {}
    return new_figure(heat, height=400, xaxis=_DAY_AXIS | {"showgrid": False}, yaxis=years)


def relation_figure(
    relation: Relation,
    labels: tuple[str, str],
    logs: tuple[bool, bool],
    colour: str,
    curve: pd.Series | None = None,
) -> go.Figure:
    """The steps, the medians of equal groups of them and, if given, a news-impact curve."""
    bins, median = relation.bins, {"color": INK, "width": 1, "dash": "dot"}
    traces = [
        cloud(relation.points, "Steps", MUTED if colour == INK else colour),
        _trace(bins["x"], bins["median"], "Median", mode="lines+markers", line=median),
    ]
    if curve is not None:
        traces.append(_trace(curve.index, curve, "News-impact curve", line={"color": INK}))
    return new_figure(
        *traces, height=380, xaxis=axis(labels[0], logs[0]), yaxis=axis(labels[1], logs[1])
    )


def agreement_figure(points: pd.DataFrame, label: str, colour: str) -> go.Figure:
    """Observed (x) against estimated (y), over the line on which they are equal."""
    ends = np.array([points.min().min(), points.max().max()])
    log = needs_log(points.to_numpy())
    return new_figure(
        _trace(ends, ends, "1:1", line={"color": MUTED, "width": 1, "dash": "dash"}),
        cloud(points, "Steps", colour),
        height=380,
        showlegend=False,
        xaxis=axis(f"Observed {label}", log),
        yaxis=axis(f"Estimated {label}", log),
    )


def _trace(x: Any, y: Any, name: str, **more: Any) -> dict[str, Any]:
    points = {"x": np.asarray(x), "y": np.asarray(y)}
    return {"type": "scatter", "mode": "lines", "name": plain(name), **points, **more}
