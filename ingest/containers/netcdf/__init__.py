"""NetCDF files of stations, grids and ensembles. Only what was chosen is read."""

import re
from pathlib import Path

from ingest.dates.steps import Record
from ingest.options import Log, ReadOptions
from ingest.table import MAX_BYTES

# An upload must fit into a project file. From a path, a file of any size can be read.
MAX_NETCDF_BYTES = 90 * 2**20


def is_netcdf(start: bytes) -> bool:
    return bool(re.match(rb"CDF[\x01\x02\x05]|\x89HDF", start))


def size_limit(start: bytes) -> int:
    """The most bytes that a file which starts so may have."""
    return MAX_NETCDF_BYTES if is_netcdf(start) else MAX_BYTES


def read_netcdf(
    source: bytes | Path, name: str, options: ReadOptions, log: Log
) -> tuple[list[Record], list[str]]:
    """The chosen series, and a line on each variable to stand for the file's first lines."""
    from ingest.containers.netcdf.opening import opened
    from ingest.containers.netcdf.series import outline, read_series

    with opened(source, name) as dataset:
        return read_series(dataset, name, options, log), outline(dataset)


def list_stations(source: bytes | Path, name: str) -> tuple[str, ...]:
    from ingest.containers.netcdf.contents import find_stations
    from ingest.containers.netcdf.opening import opened

    with opened(source, name) as dataset:
        stations = find_stations(dataset)
        return tuple(stations.ids) if stations else ()
