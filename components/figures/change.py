"""A series with its segments and dates of change, and two periods side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from components.escape import plain
from components.figures.diagnostics import LIMIT_LINE, across
from components.figures.labels import letter
from components.figures.theme import ALERT, INK, MUTED, new_figure, translucent
from components.figures.timeseries import Panel, band, line, stacked
from models.arrays import Floats
from models.change import Detection, Evidence
from models.diagnostics import Correlogram
from models.series.periods import MONTH_NAMES

_MOST_BINS = 40
_COLUMNS = 4


def segments_figure(found: Detection, evidence: Evidence, colour: str) -> go.Figure:
    """The series as it was searched, over the probability that a new segment starts at a date."""
    index, lines = found.searched.index, evidence.lines.reindex(found.searched.index)
    scatter = pd.Series(np.nan, index)
    for segment in evidence.segments:
        scatter.loc[segment.first : segment.last] = segment.scatter
    traces = [
        line(index, found.searched, found.label, colour, width=1),
        *band(index, lines - scatter, lines + scatter, "± 1 standard deviation", MUTED, 0.3),
        line(index, lines, "Segment line", INK, width=2.2),
    ]
    chances = evidence.date_probabilities
    area: dict[str, Any] = {"fill": "tozeroy", "fillcolor": translucent(ALERT, 0.35)}
    spikes = line(chances.index, chances, "Probability of a change", ALERT, **area)
    # With a floor to the scale, a record without a change does not show towering peaks.
    top = max(1.1 * chances.max(), min(10 / len(chances), 1))
    figure = stacked(
        [Panel(found.label, traces), Panel("Probability of a change", [spikes], range=(0, top))],
        230,
    )
    figure.update_layout(yaxis_domain=[0.4, 1], yaxis2_domain=[0, 0.34], legend_traceorder="normal")
    for change in evidence.changes:
        _mark(figure, change.date)
    return figure


def counts_figure(cases: Mapping[str, Evidence], colour: str) -> go.Figure:
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": np.arange(len(evidence.count_probabilities)),
            "y": evidence.count_probabilities,
            "marker": {"color": shade},
        }
        for (name, evidence), shade in zip(cases.items(), (colour, MUTED), strict=True)
    ]
    xaxis = {"title": {"text": "Number of changes"}, "dtick": 1}
    yaxis = {"title": {"text": "Posterior probability"}, "range": [0, 1.02]}
    return new_figure(*bars, height=280, xaxis=xaxis, yaxis=yaxis)


def periods_figure(periods: Mapping[str, pd.Series], axis: str, colour: str) -> go.Figure:
    traces = [line(one.index, one, name, shade) for name, one, shade in _shaded(periods, colour)]
    return stacked([Panel(axis, traces)], 220)


def histograms_figure(periods: Mapping[str, pd.Series], axis: str, colour: str) -> go.Figure:
    """As shares, on the same bins, so that periods of unequal length compare."""
    pooled = pd.concat(periods.values()).dropna()
    edges = np.histogram_bin_edges(pooled, min(int(len(pooled) ** 0.5) + 1, _MOST_BINS))
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": (edges[:-1] + edges[1:]) / 2,
            "y": 100 * np.histogram(values.dropna(), edges)[0] / values.count(),
            "marker": {"color": shade},
        }
        for name, values, shade in _shaded(periods, colour)
    ]
    return _grouped(bars, {"title": {"text": plain(axis)}}, "Share of values (%)")


def acfs_figure(periods: Mapping[str, Correlogram], step: str, colour: str) -> go.Figure:
    bars = [
        {"type": "bar", "name": name, "x": acf.lags, "y": acf.values, "marker": {"color": shade}}
        for name, acf, shade in _shaded(periods, colour)
    ]
    limit = max(acf.limit for acf in periods.values())
    figure = _grouped(bars, {"title": {"text": f"Lag ({step}s)"}}, "Autocorrelation")
    return figure.update_layout(shapes=[across(limit), across(-limit)])


def boxes_figure(periods: Mapping[str, pd.DataFrame], axis: str, colour: str) -> go.Figure:
    """From the tables of `models.diagnostics.views.monthly_boxes`."""
    boxes = [
        {
            "type": "box",
            "name": name,
            "x": table.index.to_numpy(),
            "lowerfence": table["lower_whisker"],
            "q1": table["lower_quartile"],
            "median": table["median"],
            "q3": table["upper_quartile"],
            "upperfence": table["upper_whisker"],
            "line": {"color": shade, "width": 1.3},
            "fillcolor": translucent(shade, 0.35),
        }
        for name, table, shade in _shaded(periods, colour)
    ]
    months = {"tickvals": list(range(1, 13)), "ticktext": MONTH_NAMES, "showgrid": False}
    return _grouped(boxes, months, axis).update_layout(boxmode="group")


def quantiles_figure(
    by_month: Mapping[int, tuple[Floats, Floats]], axis: str, colour: str
) -> go.Figure:
    """One panel for each month, or a single one for month 0, the whole year."""
    columns = min(len(by_month), _COLUMNS)
    rows = -(-len(by_month) // columns)
    names = [MONTH_NAMES[month - 1] if month else "Whole year" for month in by_month]
    titles = {"x_title": plain(f"{axis}, before"), "y_title": plain(f"{axis}, after")}
    spacing = {"horizontal_spacing": 0.06, "vertical_spacing": 0.1}
    figure = make_subplots(rows, columns, subplot_titles=names, **titles, **spacing)
    for position, (before, after) in enumerate(by_month.values()):
        ends = [min(before[0], after[0]), max(before[-1], after[-1])]
        cell = {"row": position // columns + 1, "col": position % columns + 1}
        figure.add_scatter(x=ends, y=ends, mode="lines", line=LIMIT_LINE, hoverinfo="skip", **cell)
        points = {"mode": "markers", "marker": {"color": colour, "size": 5}}
        figure.add_scatter(x=before, y=after, name=names[position], **points, **cell)
        if 0 < 100 * ends[0] < ends[1]:
            decades = {"type": "log", "dtick": 1 + int(ends[1] > 1e4 * ends[0]), **cell}
            figure.update_xaxes(**decades).update_yaxes(**decades)
    figure.update_annotations(font_size=13)
    for position, title in enumerate(figure.layout.annotations[: len(names) * (len(names) > 1)]):
        title.update(name="panel", text=f"{letter(position)} {title.text}")
    margin = {"l": 80, "b": 64}
    return figure.update_layout(height=max(200 * rows + 60, 360), showlegend=False, margin=margin)


def _mark(figure: go.Figure, moment: Any) -> None:
    at = moment.isoformat() if isinstance(moment, pd.Timestamp) else moment
    figure.add_shape(type="line", x0=at, x1=at, yref="paper", y0=0, y1=1, line=LIMIT_LINE)


def _shaded(periods: Mapping[str, Any], colour: str) -> list[tuple[str, Any, str]]:
    """The earlier period is grey, and the later has the series' colour."""
    shades = (MUTED, colour)
    return [(*period, shade) for period, shade in zip(periods.items(), shades, strict=True)]


def _grouped(traces: list[Any], xaxis: Mapping[str, Any], up: str) -> go.Figure:
    return new_figure(*traces, height=320, xaxis=xaxis, yaxis={"title": {"text": plain(up)}})
