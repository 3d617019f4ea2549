"""What a file's variables are: clocks, coordinates, stations, and the series themselves."""

import re
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ingest.axis import Ints
from ingest.containers.netcdf.values import attribute, holds_labels, labels, numbers
from ingest.table import distinct
from ingest.vocabulary import STATION_WORDS, words

_STATION_WORDS = STATION_WORDS | {"id", "sites", "gauges", "basins", "locations", "hru", "rivid"}
_AXES = {
    "latitude": (r"degrees?_?n(orth)?", {"lat", "latitude", "nav_lat"}),
    "longitude": (r"degrees?_?e(ast)?", {"lon", "long", "longitude", "nav_lon"}),
}


@dataclass(frozen=True)
class Stations:
    """`owners` has each reading's station, where all lie along the one dimension `ragged`."""

    dimension: str
    ids: list[str]
    names: list[str]
    ragged: str = ""
    owners: Ints | None = None

    def along(self, variable: xr.Variable) -> bool:
        return self.dimension in variable.dims or self.ragged in variable.dims

    def place(self, position: int) -> dict[str, int | Ints]:
        """Where one station's values are, by dimension."""
        if self.owners is None:
            return {self.dimension: position}
        return {self.dimension: position, self.ragged: np.flatnonzero(self.owners == position)}


def variables(dataset: xr.Dataset) -> dict[str, xr.Variable]:
    return {str(name): variable for name, variable in dataset.variables.items()}


def clocks(dataset: xr.Dataset) -> dict[str, xr.Variable]:
    """The variables that may date others, the likeliest first."""

    def rank(name: str) -> tuple[bool, ...]:
        one = found[name]
        said = attribute(one, "standard_name") == "time" or attribute(one, "axis") == "T"
        return (one.size < 2, not said, name.lower() != "time", one.dims != (name,))

    edges = _bounds(dataset)
    found = {
        name: one
        for name, one in variables(dataset).items()
        if one.ndim and one.dtype.kind in "iuf" and name not in edges and _tells_time(name, one)
    }
    return {name: found[name] for name in sorted(found, key=rank)}


def find_series(dataset: xr.Dataset) -> dict[str, xr.Variable]:
    """The measurements that run in time, each with the clock that dates it."""
    times, aside = clocks(dataset), _bounds(dataset)
    for one in dataset.variables.values():
        aside.update(attribute(one, "coordinates").split())
    found = {}
    for name, one in variables(dataset).items():
        describes = name in times or name in aside or name in dataset.dims or _axis_of(name, one)
        coded = one.attrs.keys() & {"flag_values", "flag_masks", "instance_dimension"}
        if one.dtype.kind not in "iuf" or describes or coded:
            continue
        dating = [clock for clock in times.values() if set(clock.dims) <= set(one.dims)]
        # A date for each station, such as that of its opening, is no clock.
        if dating and (dating[0] is next(iter(times.values())) or _is_axis(dating[0], dataset)):
            found[name] = dating[0]
    return found


def coordinates(dataset: xr.Dataset, dimensions: set[str]) -> tuple[xr.Variable, ...]:
    """Latitude and longitude over some of these dimensions, or none."""
    found: dict[str, xr.Variable] = {}
    for name, one in variables(dataset).items():
        if one.ndim and set(one.dims) <= dimensions and (axis := _axis_of(name, one)):
            found.setdefault(axis, one)
    return (found["latitude"], found["longitude"]) if len(found) == 2 else ()


def find_stations(dataset: xr.Dataset) -> Stations | None:
    every = variables(dataset)
    marked = [one for one in every.values() if attribute(one, "cf_role") == "timeseries_id"]
    dimension = _station_dimension(dataset, marked)
    if dimension is None:
        return None
    own = {name: one for name, one in every.items() if holds_labels(one, dimension)}
    texts = {name: one for name, one in own.items() if one.dtype.kind in "SUO"}
    identities = [
        *(one for one in marked if holds_labels(one, dimension)),
        *(one for name, one in own.items() if name == dimension),
        *(one for name, one in own.items() if {"id", "code"} & set(words(name))),
        *texts.values(),
    ]
    counted = [str(n + 1) for n in range(dataset.sizes[dimension])]
    given = labels(identities[0]) if identities else counted
    ids = distinct([text or number for text, number in zip(given, counted, strict=True)])
    names = next((labels(one) for name, one in texts.items() if "name" in words(name)), ids)
    for one in every.values():
        if (ragged := attribute(one, "sample_dimension")) and one.dims == (dimension,):
            ends = np.nan_to_num(numbers(one)).cumsum()
            owners = np.searchsorted(ends, np.arange(dataset.sizes[ragged]), "right")
            return Stations(dimension, ids, names, ragged, owners)
        if attribute(one, "instance_dimension") == dimension:
            owners = np.nan_to_num(numbers(one), nan=-1).astype(np.int64)
            return Stations(dimension, ids, names, str(one.dims[0]), owners)
    return Stations(dimension, ids, names)


def _station_dimension(dataset: xr.Dataset, marked: list[xr.Variable]) -> str | None:
    for one in marked:
        # A lone station's id has no dimension but that of its letters.
        if one.ndim > (one.dtype == "S1"):
            return str(one.dims[0])
    timed = {clock.dims[0] for clock in clocks(dataset).values() if _is_axis(clock, dataset)}
    used = {d for name in find_series(dataset) for d in dataset.variables[name].dims} - timed
    for dimension in (str(one) for one in dataset.dims if one in used):
        if _STATION_WORDS & set(words(dimension)) and "member" not in dimension:
            return dimension
        if coordinates(dataset, {dimension}):
            return dimension
    return None


def _is_axis(clock: xr.Variable, dataset: xr.Dataset) -> bool:
    return clock.ndim == 1 and dataset.variables.get(clock.dims[0]) is clock


def _tells_time(name: str, variable: xr.Variable) -> bool:
    units = attribute(variable, "units").lower()
    yearly = variable.dims == (name,) and (name.lower() == "year" or units in ("year", "years"))
    return yearly or bool(re.match(r"\w+ since +-?\d|day as %y%m%d", units))


def _bounds(dataset: xr.Dataset) -> set[str]:
    named = {attribute(one, "bounds", "climatology") for one in dataset.variables.values()}
    return named | {name for name in variables(dataset) if re.search("_(bnds|bounds)$", name)}


def _axis_of(name: str, variable: xr.Variable) -> str | None:
    for axis, (units, names) in _AXES.items():
        said = name.lower() in names or attribute(variable, "standard_name") == axis
        if said or re.fullmatch(units, attribute(variable, "units"), re.IGNORECASE):
            return axis if variable.dtype.kind in "iuf" else None
    return None
