"""Where series have values, where they have gaps, and where they overlap."""

import numpy as np
import pandas as pd

from ingest import Table
from ingest.values.suspects import suspects
from models.arrays import Floats
from models.series.timeaxis import Step, label


def gaps(values: pd.Series) -> pd.DataFrame:
    """Each run of missing steps within the record: its `first`, its `last` and its `steps`."""
    record = values.loc[values.first_valid_index() : values.last_valid_index()]
    edges = np.diff(record.isna().to_numpy().astype(int), prepend=0, append=0)
    starts, ends = np.flatnonzero(edges == 1), np.flatnonzero(edges == -1)
    return pd.DataFrame(
        {"first": record.index[starts], "last": record.index[ends - 1], "steps": ends - starts}
    )


def span(values: pd.Series | pd.DataFrame, step: Step) -> str:
    return f"{label(values.first_valid_index(), step)} to {label(values.last_valid_index(), step)}"


def filled_shares(columns: list[pd.Series], bins: int) -> list[Floats]:
    """For each series, the share of values present in each bin of one common time axis.

    NaN is outside the record. A series without dates has the whole axis to itself.
    """
    times = [column.index.to_numpy().astype("datetime64[s]").astype(float) for column in columns]
    dated = [isinstance(column.index, pd.DatetimeIndex) for column in columns]
    ends = [t[[0, -1]] for t, has_dates in zip(times, dated, strict=True) if has_dates]
    shares = []
    for column, time, has_dates in zip(columns, times, dated, strict=True):
        reach = np.array(ends) if has_dates else time
        edges = np.linspace(reach.min(), reach.max(), bins + 1)
        present = column.notna().to_numpy()
        first, last = time[present][[0, -1]]
        # A bin shorter than the step takes the step that it falls in.
        low = np.clip(np.searchsorted(time, np.maximum(edges[:-1], first), "right") - 1, 0, None)
        high = np.maximum(np.searchsorted(time, np.minimum(edges[1:], last), "right"), low + 1)
        counts = np.concatenate([[0], np.cumsum(present)])
        inside = (edges[1:] >= first) & (edges[:-1] <= last)
        shares.append(np.where(inside, (counts[high] - counts[low]) / (high - low), np.nan))
    return shares


def describe(frame: pd.DataFrame, step: Step) -> list[str]:
    """The overlap and the gaps, in sentences."""

    def steps(count: int) -> str:
        return f"{count:,} {step}{'' if count == 1 else 's'}"

    complete = frame.dropna()
    if frame.shape[1] == 1:
        said = [f"{frame.columns[0]} has values for {steps(len(complete))}, {span(frame, step)}."]
    elif complete.empty:
        said = [f"These series have no {step} in common, so they cannot be modelled together."]
    else:
        said = [f"These series have {steps(len(complete))} in common, {span(complete, step)}."]
    found = {name: runs for name in frame if len(runs := gaps(frame[name]))}
    for name, runs in list(found.items())[:3]:
        longest = runs.loc[runs["steps"].idxmax()]
        start = label(longest["first"], step)
        if len(runs) == 1:
            said.append(f"{name} has one gap, of {steps(longest['steps'])} from {start}.")
        else:
            said.append(
                f"{name} lacks {steps(runs['steps'].sum())} in {len(runs):,} gaps; the longest is "
                f"{steps(longest['steps'])} from {start}."
            )
    if len(found) > 3:
        said.append(f"{len(found) - 3:,} more have gaps.")
    if not found:
        said[0] += " There are no gaps."
    return said


def doubts(table: Table) -> list[str]:
    """Those of the reader's notes that point out suspect values."""
    noted = [name for name in table.names if any(note.startswith(name) for note in table.notes)]
    found = (suspects(name, table.frame[name], table.units.get(name, "")) for name in noted)
    return [note for notes in found for note in notes]
