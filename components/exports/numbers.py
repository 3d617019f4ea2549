"""The numbers of a figure or a table, as CSV."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from components.blocks import FigureBlock, TableBlock
from components.escape import cell, from_figure
from ingest.table import distinct


def with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with one row of names, and its index as columns unless that says nothing."""
    names = [" ".join(map(str, one)) if isinstance(one, tuple) else str(one) for one in frame]
    flat = frame.set_axis(names, axis=1)
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        return flat
    unnamed = "date" if isinstance(frame.index, pd.DatetimeIndex) else ""
    labels = [str(name or unnamed) for name in frame.index.names]
    return flat.reset_index(names=labels, allow_duplicates=True)


def numbers_of(block: FigureBlock | TableBlock) -> pd.DataFrame:
    if isinstance(block, TableBlock):
        return with_index(block.frame)
    return _traces(block.figure) if block.numbers is None else with_index(block.numbers)


def to_csv(frame: pd.DataFrame) -> bytes:
    """With a byte-order mark, without which Excel garbles m³/s and °C."""
    safe = frame.set_axis(range(frame.shape[1]), axis=1)
    for position in safe.select_dtypes(exclude=["number", "datetime", "bool"]):
        safe[position] = safe[position].map(cell)
    header = [str(cell(name)) for name in frame.columns]
    return safe.to_csv(index=False, header=header, lineterminator="\n").encode("utf-8-sig")


def _traces(figure: go.Figure) -> pd.DataFrame:
    """One column for each trace where they have their x in common; otherwise one row a point."""
    traces = [trace.to_plotly_json() | _arrays(trace) for trace in figure.data]
    traces = [trace for trace in traces if any(axis in trace for axis in "xyz")]
    if not traces:
        return pd.DataFrame()
    if grid := next((trace for trace in traces if np.ndim(trace.get("z")) == 2), None):
        return with_index(pd.DataFrame(grid["z"], grid.get("y"), grid.get("x")))
    dates = figure.layout.xaxis.type == "date"
    across = "date" if dates else from_figure(figure.layout.xaxis.title.text or "x")
    names = distinct([_name(figure, trace) for trace in traces])
    columns = [_points(trace, dates) for trace in traces]
    one_axis = len({trace.get("xaxis", "x") for trace in traces}) == 1
    aligned = all(column.index.equals(columns[0].index) for column in columns)
    if aligned or (dates and one_axis and all(column.index.is_unique for column in columns)):
        wide = pd.concat(columns, axis=1, keys=names, sort=not aligned)
        return with_index(wide.rename_axis(across))
    return with_index(pd.concat(columns, keys=names, names=["series", across]).to_frame("value"))


def _arrays(trace: Any) -> dict[str, Any]:
    arrays = {axis: np.asarray(trace[axis]) for axis in "xyz" if axis in trace}
    return {
        axis: np.array([from_figure(one) for one in values]) if values.dtype.kind == "U" else values
        for axis, values in arrays.items()
        if values.ndim
    }


def _name(figure: go.Figure, trace: dict[str, Any]) -> str:
    axis = figure.layout[trace.get("yaxis", "y").replace("y", "yaxis")]
    name = from_figure(trace.get("name") or axis.title.text or "value")
    return f"{name}, upper" if trace.get("fill") == "tonexty" else name


def _points(trace: dict[str, Any], dates: bool) -> pd.Series:
    if "y" not in trace:
        return pd.Series(trace["x"])
    if "x" in trace:
        x = trace["x"].astype("datetime64[s]") if dates else trace["x"]
    else:
        start = np.datetime64(trace["x0"], "ms") if dates else trace.get("x0", 0)
        x = start + np.arange(len(trace["y"])) * trace.get("dx", 1)
    points = pd.Series(trace["y"], x, copy=True)
    if isinstance(meta := trace.get("meta"), dict) and "gaps" in meta:
        points.iloc[meta["gaps"]] = np.nan
    return points
