"""From a file's bytes to a Table."""

import io

import numpy as np
import pandas as pd

from ingest.axis import axis, count, positions
from ingest.options import Log, ReadOptions
from ingest.table import ReadError, Step, Table


def read_table(content: bytes, name: str = "", options: ReadOptions | None = None) -> Table:
    """Reads a plain CSV file whose first column may hold ISO dates."""
    log = Log()
    try:
        text = content.decode("utf-8-sig")
        frame = pd.read_csv(io.StringIO(text))
        step: Step = "step"
        frame.index = pd.RangeIndex(1, len(frame) + 1)
        if not pd.api.types.is_numeric_dtype(frame.iloc[:, 0]):
            moments = frame.pop(frame.columns[0]).to_numpy().astype("datetime64[s]")
            step = "month" if np.diff(count(moments, "D")).min() >= 28 else "day"
            places = positions(moments, step)
            frame = frame.set_axis(places).reindex(range(places.max() + 1))
            frame.index = axis(moments.min(), step, len(frame))
        frame = frame.astype(float)
    except ValueError as error:
        raise ReadError(f"{name or 'The file'} is not plain CSV. Save it as CSV.") from error
    log.decide("separator", "comma")
    log.decide("header_row", "1", "")
    return Table(frame, step, {}, (), log.decisions, tuple(text.splitlines()[:12]))
