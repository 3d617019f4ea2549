"""Arithmetic on neighbouring steps and neighbouring stations."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from models.errors import ModelError
from models.series.derived.aggregation import OWN_MONTHS


def running_sum(series: pd.Series, steps: int) -> pd.Series:
    """Each step plus the `steps` - 1 before it; a gap wherever one of them is missing."""
    if not 1 <= steps <= len(series):
        raise ModelError(
            f"“{series.name}” has {len(series):,} steps, so a running sum must cover from 1 to "
            f"{len(series):,} of them; got {steps:,}."
        )
    if own_months := series.attrs.get(OWN_MONTHS):
        own = ~np.isnat(own_months(series.index.to_numpy()))
        days = pd.Series(series.to_numpy()[own], series.index[own], name=series.name)
        return running_sum(days, steps).reindex(series.index)
    # Summing each window afresh keeps a dry spell exactly 0, which a rolling update does not.
    sums = sliding_window_view(series.to_numpy(dtype=float), steps).sum(axis=1)
    return pd.Series(np.r_[np.full(steps - 1, np.nan), sums], series.index, name=series.name)


def one_step_estimate(fitted_sum: pd.Series, series: pd.Series, steps: int) -> pd.Series:
    """What a fitted running sum of `series` implies for its newest step alone."""
    known = running_sum(series, steps - 1).shift(1) if steps > 1 else series * 0
    return (fitted_sum - known.reindex(fitted_sum.index)).rename(series.name)


def lagged(series: pd.Series, steps: int) -> pd.Series:
    """At each step, the value `steps` earlier."""
    return series.shift(steps)


def station_mean(frame: pd.DataFrame, min_stations: int | None = None) -> pd.Series:
    """The mean across columns, where at least `min_stations` (by default all) have a value."""
    stations = frame.shape[1]
    if min_stations and min_stations > stations:
        raise ModelError(
            f"{min_stations} stations are required, but only {stations} are chosen. Require fewer."
        )
    return frame.mean(axis=1).where(frame.count(axis=1) >= (min_stations or stations))


def fill_gaps(series: pd.Series, longest: int, method: str = "linear") -> pd.Series:
    """Fill gaps of up to `longest` steps. Longer gaps, and both ends, stay wholly empty."""
    values = series.to_numpy(dtype=float, copy=True)
    known, missing = np.flatnonzero(~np.isnan(values)), np.flatnonzero(np.isnan(values))
    following = np.searchsorted(known, missing)
    enclosed = (following > 0) & (following < len(known))
    missing, following = missing[enclosed], following[enclosed]
    short = known[following] - known[following - 1] - 1 <= longest
    missing, before, after = missing[short], known[following[short] - 1], known[following[short]]
    share = (missing - before) / (after - before)
    if method == "linear":
        values[missing] = values[before] + share * (values[after] - values[before])
    elif method == "geometric":
        if (values[known] < 0).any():
            raise ModelError(f"“{series.name}” has negative values. Fill it along straight lines.")
        values[missing] = values[before] ** (1 - share) * values[after] ** share
    else:
        raise ModelError(f"Gaps are filled by the linear or the geometric method; got {method!r}.")
    return pd.Series(values, series.index, name=series.name)
