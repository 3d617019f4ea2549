"""A symmetric matrix of paths, as a grid of small panels on one date axis."""

from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from components.figures.labels import letter, panel_label, wrapped
from components.figures.theme import new_figure
from components.figures.timeseries import Panel


def matrix_figure(cells: Mapping[tuple[int, int], Panel], dates: bool) -> go.Figure:
    """`cells` holds the lower triangle by (row, column), with one trace in each."""
    size = 1 + max(row for row, _ in cells)
    height = max(420, 150 * size)
    above, beside = 40 / height, 0.06
    traces, titles = [], []
    layout: dict[str, Any] = {}
    for number, ((row, column), panel) in enumerate(cells.items(), start=1):
        suffix = str(number) if number > 1 else ""
        left, top = column * (1 + beside) / size, 1 - row * (1 + above) / size
        right, bottom = left + (1 + beside) / size - beside, top - (1 + above) / size + above
        layout[f"xaxis{suffix}"] = {
            "domain": [left, min(right, 1)],
            "anchor": f"y{suffix}",
            "type": "date" if dates else "linear",
            "showticklabels": row == size - 1,
            "matches": "x" if suffix else None,
        }
        layout[f"yaxis{suffix}"] = {
            "domain": [max(bottom, 0), top],
            "anchor": f"x{suffix}",
            **panel.scale(height / size - 40),
        }
        traces.append({**panel.traces[0], "xaxis": f"x{suffix}", "yaxis": f"y{suffix}"})
        text = wrapped(f"{letter(number - 1)} {panel.label}", 140 // size)
        titles.append(panel_label(text, left, top))
    return new_figure(
        *traces,
        height=height + 76,
        showlegend=False,
        annotations=titles,
        margin={"t": 36},
        **layout,
    )
