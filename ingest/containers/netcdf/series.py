"""Reads the chosen series of an open NetCDF file."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from ingest.axis import Floats, Moments
from ingest.containers.netcdf.choosing import choose_members, choose_stations, choose_variables
from ingest.containers.netcdf.contents import Stations, find_series, find_stations, variables
from ingest.containers.netcdf.places import Cells, choose_cells, find_grid
from ingest.containers.netcdf.times import read_times
from ingest.containers.netcdf.values import MAX_AT_ONCE, attribute, numbers
from ingest.dates.steps import Record
from ingest.options import Log, ReadOptions
from ingest.table import MAX_VALUES, ReadError, check_size
from ingest.values.codes import Codes

# Up to this many series of stations are read without a question.
_FEW = 100
_BLOCK, _MAX_IN_BOX = 1_000_000, 1_000_000_000


@dataclass(frozen=True)
class _Wanted:
    """One series: where it is, and the dimension along which it runs."""

    name: str
    variable: xr.Variable
    clock: xr.Variable
    time: str
    at: dict[str, Any]
    cells: Cells | None


def read_series(dataset: xr.Dataset, name: str, options: ReadOptions, log: Log) -> list[Record]:
    wanted = list(_choose(dataset, name, options, log))
    check_size(0, len(wanted))
    if sum(map(_length, wanted)) > MAX_VALUES:
        raise ReadError(f"That makes more than {MAX_VALUES:,} values. Choose fewer series.")
    codes = Codes([], options, log)
    times: dict[Any, Moments] = {}
    together: dict[Any, list[tuple[_Wanted, Floats]]] = {}
    for one in wanted:
        key = (
            id(one.clock),
            *(np.asarray(one.at.get(str(d), -1)).tobytes() for d in one.clock.dims),
        )
        if key not in times:
            times[key] = read_times(dataset, one.clock, one.at, options, log)
        together.setdefault(key, []).append((one, _values(one, codes, log)))
    codes.report()
    records = [_record(times[key], read) for key, read in together.items()]
    if not any(np.isfinite(record.values).any() for record in records):
        raise ReadError(
            f"Every value that was chosen from {name} is missing, as at sea on a grid of the land. "
            "Choose another place or variable."
        )
    return [record for record in records if len(record.moments)]


def outline(dataset: xr.Dataset) -> list[str]:
    lines = [", ".join(f"{name} = {size:,}" for name, size in dataset.sizes.items())]
    for name, one in variables(dataset).items():
        about = filter(None, (attribute(one, "long_name"), attribute(one, "units", "unit")))
        lines.append(f"{name}({', '.join(map(str, one.dims))}) {', '.join(about)}")
    return [line[:300] for line in lines[:100]]


def _choose(dataset: xr.Dataset, name: str, options: ReadOptions, log: Log) -> Iterator[_Wanted]:
    clocks = find_series(dataset)
    if not clocks:
        raise ReadError(
            f"{name} has no variable that runs in time. Time needs units such as 'days since "
            "1950-01-01', and variables within groups are not read."
        )
    found = {key: dataset.variables[key] for key in clocks}
    # A point or a box makes a grid even of stations, provided that they have coordinates.
    stations = find_stations(dataset)
    if stations and (options.point or options.box) and not stations.ragged:
        stations = None if find_grid(dataset, [stations.dimension]) else stations
    time = {key: _time_dimension(dataset, clock, stations) for key, clock in clocks.items()}
    further = {
        key: [str(d) for d in one.dims if d not in (time[key], stations and stations.dimension)]
        for key, one in found.items()
    }
    gridded = any(dataset.sizes[d] > 1 for each in further.values() for d in each)
    keys = choose_variables(found, gridded, options, log)
    places: list[int] = []
    if stations and any(stations.along(found[key]) for key in keys):
        places = choose_stations(stations, len(stations.ids) * len(keys) > _FEW, options, log)
    grids = {key: find_grid(dataset, further[key]) for key in keys}
    cells = {key: choose_cells(grid, options, log) for key, grid in grids.items() if grid}
    rest = {
        key: [d for d in further[key] if d not in getattr(cells.get(key), "at", ())] for key in keys
    }
    several = dict.fromkeys(d for each in rest.values() for d in each if dataset.sizes[d] > 1)
    members = choose_members(dataset, list(several), options, log)
    for option in ("station", "point", "box", "member"):
        if getattr(options, option) and not log.decided(option):
            log.note(f"The {option} that was given does not apply to {name}, and was ignored.")
    for key in keys:
        here: Sequence[int | None] = places if stations and stations.along(found[key]) else [None]
        along = [members.get(d, {0: ""}) for d in rest[key]]
        check_size(0, len(here) * math.prod(map(len, along)))
        for station, picks in product(here, product(*along)):
            at: dict[str, Any] = dict(zip(rest[key], picks, strict=True))
            words = [key]
            if stations and station is not None:
                at |= stations.place(station)
                if len(places) > 1:
                    words = [stations.ids[station], *words * (len(keys) > 1)]
            words += [f"{d} {members[d][at[d]]}" for d in rest[key] if len(members.get(d, ())) > 1]
            yield _Wanted(" ".join(words), found[key], clocks[key], time[key], at, cells.get(key))


def _time_dimension(dataset: xr.Dataset, clock: xr.Variable, stations: Stations | None) -> str:
    """Of a clock with a row for each station or lead time, the dimension that is time itself."""
    own = [str(d) for d in clock.dims if not stations or d != stations.dimension]
    dated = (d for d in own if " since " in attribute(dataset[d].variable, "units"))
    return next(dated, own[-1] if own else str(clock.dims[0]))


def _length(one: _Wanted) -> int:
    return len(one.at[one.time]) if one.time in one.at else one.variable.sizes[one.time]


def _values(one: _Wanted, codes: Codes, log: Log) -> Floats:
    clear = partial(codes.clear, one.name)
    if not _length(one):
        return np.empty(0)
    chosen = one.variable.isel(one.at, missing_dims="ignore")
    if one.cells is None:
        return clear(numbers(chosen))
    chosen, weights = chosen.isel(one.cells.at), one.cells.weights.ravel()
    if chosen.size > _MAX_IN_BOX:
        raise ReadError(f"The box holds more than {_MAX_IN_BOX:,} values. Choose a smaller one.")
    order = [chosen.dims.index(d) for d in (one.time, *one.cells.at)]
    # A block shorter than the file's chunks would have each of them unpacked many times.
    chunk = one.variable.encoding.get("preferred_chunks", {}).get(one.time, 1)
    size = max(_BLOCK // len(weights), min(chunk, MAX_AT_ONCE // 2 // len(weights)), 1)
    inside = weights > 0
    sums, shares = [], []
    for start in range(0, _length(one), size):
        block = numbers(chosen.isel({one.time: slice(start, start + size)})).transpose(order)
        block = clear(block.reshape(len(block), -1)[:, inside])
        sums.append(np.nan_to_num(block) @ weights[inside])
        shares.append((~np.isnan(block) * weights[inside]).sum(axis=1))
    total, share = np.concatenate(sums), np.concatenate(shares)
    if partial_steps := int(((share > 0) & (share < share.max() * (1 - 1e-9))).sum()):
        log.doubt(
            one.name,
            f"{one.name} is the mean of fewer cells at {partial_steps:,} steps, where some are "
            "missing. That raises its variance there.",
        )
    return total / np.where(share > 0, share, np.nan)


def _record(moments: Moments, read: list[tuple[_Wanted, Floats]]) -> Record:
    dated = np.flatnonzero(~np.isnat(moments))
    values = np.column_stack([values for _, values in read])
    units = [attribute(one.variable, "units", "unit") for one, _ in read]
    units = ["" if unit == "1" else unit for unit in units]
    return Record([one.name for one, _ in read], units, moments[dated], values[dated], dated + 1)
