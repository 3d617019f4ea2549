"""Several tables on one time axis."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ingest.axis import axis, count, positions
from ingest.options import CHOICES
from ingest.table import ReadError, Table, check_size, distinct

_WORDS = CHOICES["step"]


def join(tables: Iterable[Table]) -> Table:
    """An outer join on the dates, or by row where no table has dates.

    A name that an earlier table has taken gains a count: flow, flow 2.
    """
    tables = list(tables)
    if not tables:
        raise ReadError("There is no table to join. Load a file first.")
    if len(tables) == 1:
        return tables[0]
    _check_steps(tables)
    step = tables[0].step
    given = [(table, name) for table in tables for name in table.names]
    names = distinct([name for _, name in given])

    if step == "step":
        starts = np.zeros(len(tables), dtype=np.int64)
    else:
        firsts = np.array([table.frame.index.values[0] for table in tables])
        if step == "week" and len(set(count(firsts, "D") % 7)) > 1:
            raise ReadError(
                "These weekly series start their weeks on different days. Aggregate them to months."
            )
        starts = positions(firsts, step)
    length = int(max(start + len(table.frame) for start, table in zip(starts, tables, strict=True)))
    check_size(length, len(names))

    values, column = np.full((length, len(names)), np.nan), 0
    for start, table in zip(starts, tables, strict=True):
        rows, width = table.frame.shape
        values[start : start + rows, column : column + width] = table.frame.to_numpy()
        column += width
    index = pd.RangeIndex(1, length + 1) if step == "step" else axis(firsts.min(), step, length)

    notes = [note for table in tables for note in table.notes]
    units, doubts = {}, {}
    for new, (table, old) in zip(names, given, strict=True):
        doubts[new] = table.doubts.get(old, ())
        if old in table.units:
            units[new] = table.units[old]
        if new != old:
            notes.append(f"Another series is also named '{old}', so this one is '{new}'.")
    if step == "step":
        notes.append("The tables have no dates, so they were joined row by row.")
    frame = pd.DataFrame(values, index=index, columns=names)
    calendars = {table.model_calendar for table in tables}
    shared = calendars.pop() if len(calendars) == 1 else None
    notes = list(dict.fromkeys(notes))
    return Table(frame, step, units, tuple(notes), doubts=doubts, model_calendar=shared)


def _check_steps(tables: list[Table]) -> None:
    order = ["step", *_WORDS]
    ranked = sorted(tables, key=lambda table: order.index(table.step))
    fine, coarse = ranked[0], ranked[-1]
    if fine.step == coarse.step:
        return
    if fine.step == "step":
        raise ReadError(
            f"'{fine.names[0]}' has no dates and '{coarse.names[0]}' is {_WORDS[coarse.step]}, so "
            "they cannot be paired. Give the first a column of dates."
        )
    raise ReadError(
        f"'{fine.names[0]}' is {_WORDS[fine.step]} and '{coarse.names[0]}' is "
        f"{_WORDS[coarse.step]}. Aggregate the {_WORDS[fine.step]} series to {coarse.step}s "
        "to pair them."
    )
