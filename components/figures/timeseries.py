"""Lines and bands against time, and panels stacked on one date axis. Names are escaped here."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from components.escape import plain
from components.figures.labels import LETTER_PIXELS, stack_letters, wrapped
from components.figures.theme import INK, MUTED, log_axis, new_figure, translucent

Trace = dict[str, Any]


@dataclass(frozen=True)
class Panel:
    """`label` is the axis title, in plain text. `reference` draws a dotted line at that level."""

    label: str
    traces: Sequence[Trace]
    log: bool = False
    reference: float | None = None
    range: tuple[float, float] | None = None

    def scale(self, pixels: float) -> dict[str, Any]:
        """The type and ticks of its y axis."""
        if not self.log:
            return {"type": "linear"}
        values = np.concatenate([trace["y"] for trace in self.traces])
        return log_axis(np.power(10, self.range) if self.range else values[values > 0], pixels)


def dated(index: pd.Index) -> dict[str, Any]:
    """The x of a trace: a start and a step where they suffice, which is the quickest to draw.

    Dates never go as numbers, which plotly.js would shift into the browser's time zone.
    """
    if not isinstance(index, pd.DatetimeIndex):
        return {"x": np.asarray(index)}
    moments = index.values.astype("datetime64[ms]")
    steps = np.diff(moments).astype(np.int64)
    if len(steps) > 1 and (steps == steps[0]).all():
        return {"x0": str(moments[0].astype("datetime64[s]")), "dx": int(steps[0])}
    at_midnight = (moments == moments.astype("datetime64[D]")).all()
    return {"x": np.datetime_as_string(moments, unit="D" if at_midnight else "s")}


def line(
    index: pd.Index,
    values: ArrayLike,
    name: str,
    colour: str = INK,
    *,
    width: float | None = None,
    dash: str = "solid",
    **more: Any,
) -> Trace:
    """A line that breaks at gaps. `more` takes any other property of a scatter trace."""
    y = np.asarray(values, dtype=float)
    style = {"color": colour, "width": width or (1 if len(y) > 1000 else 1.5), "dash": dash}
    trace = {"type": "scatter", "mode": "lines", "y": y, "name": plain(name), "line": style}
    # A value between two gaps has no line to it, and would not show.
    present = np.pad(np.isfinite(y), 1)
    alone = present[1:-1] & ~present[:-2] & ~present[2:]
    if alone.any() and len(y) <= 5000:
        marker = {"size": 4 * alone.astype(np.uint8), "color": colour, "line": {"width": 0}}
        trace |= {"mode": "lines+markers", "marker": marker}
    return trace | dated(index) | more


def band(
    index: pd.Index,
    lower: ArrayLike,
    upper: ArrayLike,
    name: str,
    colour: str = MUTED,
    opacity: float = 0.2,
) -> list[Trace]:
    """The area between two limits, open at gaps. List it before the lines that go over it."""
    edge: Trace = {
        "mode": "lines",
        "line": {"width": 0, "color": colour},
        "legendgroup": plain(name),
    }
    fill: Trace = {"fill": "tonexty", "fillcolor": translucent(colour, opacity)}
    low, high = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
    present = np.isfinite(low) & np.isfinite(high)
    inner = np.flatnonzero(present)
    if len(inner) and not present[inner[0] : inner[-1]].all():
        # plotly would fill straight across a gap, so there the band is given no width.
        level = np.interp(np.arange(len(low)), inner, (low[inner] + high[inner]) / 2)
        low, high = np.where(present, low, level), np.where(present, high, level)
        edge |= {"meta": {"gaps": np.flatnonzero(~present).tolist()}, "hoverinfo": "skip"}
    return [
        line(index, low, f"{name}, lower", **edge, showlegend=False),
        line(index, high, name, **edge, **fill),
    ]


def stacked(panels: Sequence[Panel], panel_height: int | None = None) -> go.Figure:
    """Panels above one another, which zoom together. Their y axes are y, y2, y3... from the top.

    A legend is shown for the panels that hold more than one trace.
    """
    count = len(panels)
    height = panel_height or (300 if count == 1 else 190 if count == 2 else 160)
    gap = 26 / (height * count)
    share = (1 - gap * (count - 1)) / count
    traces, shapes, listed = [], [], set()
    layout: dict[str, Any] = {}
    for position, panel in enumerate(panels):
        suffix = str(position + 1) if position else ""
        top = 1 - position * (share + gap)
        layout[f"yaxis{suffix}"] = {
            "domain": [max(top - share, 0), top],
            "title": {"text": wrapped(panel.label, max(12, height // 7))},
            **panel.scale(height),
            "range": panel.range,
        }
        for trace in panel.traces:
            shown = len(panel.traces) > 1 and trace.get("name") not in listed
            traces.append({"showlegend": shown, **trace, "yaxis": f"y{suffix}"})
            if shown:
                listed.add(trace.get("name"))
        if panel.reference is not None:
            across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "yref": f"y{suffix}"}
            level = {"y0": panel.reference, "y1": panel.reference}
            shapes.append(across | level | {"line": {"color": MUTED, "width": 1, "dash": "dot"}})
    has_dates = any("x0" in one or np.asarray(one.get("x")).dtype.kind in "UM" for one in traces)
    layout["xaxis"] = {
        "anchor": f"y{count if count > 1 else ''}",
        **({"type": "date"} if has_dates else {"title": {"text": "Step"}}),
        "spikemode": "across",
        "spikethickness": 1,
        "spikecolor": MUTED,
        "showspikes": True,
    }
    if count > 1:
        layout["legend"] = {"y": 1 + LETTER_PIXELS / (height * count)}
    return new_figure(
        *traces,
        annotations=stack_letters(count),
        height=height * count + 68,
        hovermode="x",
        hoversubplots="axis",
        shapes=shapes,
        **layout,
    )
