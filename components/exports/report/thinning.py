"""A figure without the points that would only be drawn over one another on a printed page."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

# A line keeps its highest and lowest point in each of this many columns: one for each pixel.
COLUMNS = 800
MOST_POINTS = 6 * COLUMNS
_MARKER_CELLS = 300
_FOR_HOVERING = ("customdata", "hovertext", "hovertemplate", "meta")


def thinned(figure: go.Figure) -> tuple[go.Figure, bool]:
    """The figure, and whether any point was left out."""
    traces, changed = [], False
    for trace in figure.data:
        own = {key: one for key, one in trace.to_plotly_json().items() if key not in _FOR_HOVERING}
        if trace.type == "scatter" and trace.y is not None and len(trace.y) > MOST_POINTS:
            x, y = _x_of(trace), np.asarray(trace.y)
            if (keep := _visible(figure, trace, x, y)) is not None:
                own = _subset(own | {"x": x, "y": y}, keep, len(y))
                if x.dtype.kind == "M":
                    own["x"] = np.datetime_as_string(x[keep], unit="auto")
                changed = True
        traces.append(own)
    return go.Figure(traces, figure.layout), changed


def _x_of(trace: Any) -> NDArray[Any]:
    if trace.x is not None:
        return np.asarray(trace.x)
    start = np.datetime64(trace.x0, "ms") if isinstance(trace.x0, str) else trace.x0 or 0
    return start + np.arange(len(trace.y)) * (trace.dx or 1)


def _visible(figure: go.Figure, trace: Any, x: NDArray[Any], y: NDArray[Any]) -> Any:
    if y.dtype.kind not in "fiu":
        return None
    if "lines" in (trace.mode or "lines"):
        return _extremes(y) if (x[1:] >= x[:-1]).all() else None
    if x.dtype.kind not in "fiuM":
        return None
    axes = (trace.xaxis or "x").replace("x", "xaxis"), (trace.yaxis or "y").replace("y", "yaxis")
    layout = figure.layout.to_plotly_json()
    cells = [_cells(one, layout.get(axis, {})) for one, axis in zip((x, y), axes, strict=True)]
    return np.sort(np.unique(np.column_stack(cells), axis=0, return_index=True)[1])


def _extremes(y: NDArray[Any]) -> NDArray[np.intp]:
    keep = [0, len(y) - 1]
    for rows in np.array_split(np.arange(len(y)), COLUMNS):
        present = np.isfinite(y[rows])
        if present.any():
            keep += [rows[np.nanargmin(y[rows])], rows[np.nanargmax(y[rows])]]
        if not present.all():
            # The line must still break here, and the extremes must still have a line to them.
            gaps, inner = rows[~present], np.array(keep[-2:])
            keep += [gaps[0], gaps[-1], *(inner - 1), *(inner + 1), gaps[0] - 1, gaps[-1] + 1]
    return np.unique(np.clip(keep, 0, len(y) - 1))


def _cells(values: NDArray[Any], axis: dict[str, Any]) -> NDArray[np.int64]:
    with np.errstate(all="ignore"):
        place = values.astype(float)
        place = np.log10(place) if axis.get("type") == "log" else place
        shown = place[np.isfinite(place)]
        span = np.ptp(shown) if len(shown) else 1.0
        if values.dtype.kind != "M" and None not in (limits := axis.get("range") or [None]):
            span = abs(limits[1] - limits[0])
        cells = np.floor(_MARKER_CELLS * place / (span or 1))
    return np.where(np.isfinite(cells), cells, -(2**62)).astype(np.int64)


def _subset(value: Any, keep: NDArray[np.intp], length: int) -> Any:
    """Whatever has one item for each point, such as a marker's size, is thinned alike."""
    if isinstance(value, dict):
        return {key: _subset(one, keep, length) for key, one in value.items()}
    per_point = isinstance(value, list | tuple | np.ndarray) and len(value) == length
    return np.asarray(value)[keep] if per_point else value
