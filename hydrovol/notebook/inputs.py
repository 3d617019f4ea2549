"""What a caller may give as data, made into a DataFrame with its units in `attrs["units"]`."""

import sys
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from ingest.dates.model_calendars import CF_NAMES, laid
from models import ModelError

if TYPE_CHECKING:
    import xarray as xr

Data: TypeAlias = "pd.DataFrame | pd.Series | xr.DataArray | xr.Dataset"
Names: TypeAlias = str | Sequence[str]


def as_frame(data: Data) -> pd.DataFrame:
    """A copy, so that a result is safe from later changes to the caller's own."""
    if isinstance(data, str | PathLike):
        raise ModelError(f"Give data, not a file's name: hydrovol.read({str(data)!r}) reads it.")
    # Whoever holds one of its objects has imported it.
    xarray = sys.modules.get("xarray")
    if xarray and isinstance(data, xarray.DataArray | xarray.Dataset):
        return _from_xarray(data)
    if isinstance(data, pd.Series):
        frame = data.to_frame("series" if data.name is None else data.name)
    else:
        try:
            frame = pd.DataFrame(data)
        except (TypeError, ValueError):
            given = type(data).__name__
            raise ModelError(f"Give the data as a DataFrame or a Series; got {given}.") from None
    frame = frame.set_axis([str(name) for name in frame.columns], axis=1)
    units = getattr(data, "attrs", {}).get("units", {})
    units = units if isinstance(units, Mapping) else dict.fromkeys(frame.columns[:1], units)
    frame.attrs = {"units": {name: str(units[name]) for name in frame if units.get(name)}}
    if calendar := getattr(data, "attrs", {}).get("calendar"):
        frame.attrs["calendar"] = calendar
    return frame


def as_names(names: Names | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(map(str, () if names is None else names))


def _from_xarray(data: Any) -> pd.DataFrame:
    if not hasattr(data, "data_vars"):
        data = data.to_dataset(name="series" if data.name is None else data.name)
    bounds = {one.attrs.get("bounds") or one.encoding.get("bounds") for one in data.coords.values()}
    arrays = {name: one.squeeze() for name, one in data.data_vars.items() if name not in bounds}
    arrays = {str(name): one for name, one in arrays.items() if one.ndim}
    dimensions = list(dict.fromkeys(str(name) for one in arrays.values() for name in one.dims))
    if len(dimensions) != 1:
        raise ModelError(
            f"A series has one dimension, and this has {' and '.join(dimensions) or 'none'}. "
            "Choose one station or cell, with .sel() or .isel()."
        )
    frame = pd.DataFrame({name: one.to_numpy() for name, one in arrays.items()}, copy=True)
    frame.index = _dates(index := data.get_index(dimensions[0]))
    units = {name: str(one.attrs["units"]) for name, one in arrays.items() if "units" in one.attrs}
    frame.attrs = {"units": units}
    if calendar := CF_NAMES.get(getattr(index, "calendar", "")):
        frame.attrs["calendar"] = calendar
    return frame


def _dates(index: Any) -> pd.Index:
    """A day that a model's calendar lacks, such as 29 February, is then a gap."""
    if not hasattr(index, "calendar"):
        return index
    if calendar := CF_NAMES.get(index.calendar):
        seconds = 3600 * index.hour + 60 * index.minute + index.second
        days = laid(index.year, index.month, index.day, calendar)
        return pd.DatetimeIndex(days + seconds.astype("timedelta64[s]"), name=index.name)
    try:
        dates = index.strftime("%Y-%m-%dT%H:%M:%S").to_numpy().astype("datetime64[s]")
    except ValueError:
        raise ModelError(
            f"The calendar {index.calendar} has days that no real year has. "
            'Use .convert_calendar("standard").'
        ) from None
    return pd.DatetimeIndex(dates, name=index.name)
