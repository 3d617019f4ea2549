"""The catchments of a folder or of a file of stations. Each is read only when its turn comes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from ingest import ReadError, ReadOptions, Table, read_path, stations_in
from ingest.containers.netcdf import size_limit
from ingest.options import ALL
from ingest.table import distinct
from studies.batch.journal import SUFFIX
from studies.failures import StudyError

# Files' contents by name, or a table. Either can go to a machine that does not see the source.
Content: TypeAlias = dict[str, bytes] | Table
# What Windows and Excel leave in a folder.
_NOT_DATA = (".", "~$", "Thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Catchment:
    """`stamp` changes whenever its files do."""

    name: str
    stamp: Any
    load: Callable[[], Content]


def catchments_of(source: Path, reading: ReadOptions) -> list[Catchment]:
    try:
        found = _of_folder(source) if source.is_dir() else _of_stations(source, reading)
    except OSError as error:
        raise StudyError(f"Cannot open {source}: {error.strerror}. Check the path.") from error
    if not found:
        raise StudyError(f"{source} holds no catchment. Put a file for each of them there.")
    return found


def _of_folder(folder: Path) -> list[Catchment]:
    """A folder within it is one catchment, whose files are joined."""
    paths = _listed(folder)
    names = distinct([path.name if path.is_dir() else path.stem for path in paths])
    return [
        Catchment(name, _stamp(path), partial(_contents, path))
        for name, path in zip(names, paths, strict=True)
    ]


def _of_stations(file: Path, reading: ReadOptions) -> list[Catchment]:
    if not (stations := stations_in(file)):
        raise StudyError(f"{file} is neither a folder of catchments nor a NetCDF file of stations.")
    if reading.station and reading.station != (ALL,):
        if unknown := [one for one in reading.station if one not in stations]:
            raise StudyError(f"{file} has no station “{unknown[0]}”. Its first is {stations[0]}.")
        stations = tuple(dict.fromkeys(reading.station))
    stamp = _stamp(file)
    return [
        Catchment(one, stamp, partial(read_path, file, replace(reading, station=(one,))))
        for one in stations
    ]


def _listed(folder: Path) -> list[Path]:
    """Without the tables that batches have written there, each of which has a journal."""
    paths = [path for path in folder.iterdir() if not path.name.startswith(_NOT_DATA)]
    ours = {one for path in paths if path.suffix == SUFFIX for one in (path, path.with_suffix(""))}
    return sorted(set(paths) - ours)


def _files(path: Path) -> list[Path]:
    return [one for one in _listed(path) if not one.is_dir()] if path.is_dir() else [path]


def _stamp(path: Path) -> Any:
    try:
        return [(one.name, one.stat().st_size, one.stat().st_mtime_ns) for one in _files(path)]
    except OSError:
        return None


def _contents(path: Path) -> dict[str, bytes]:
    contents = {}
    try:
        for one in _files(path):
            with one.open("rb") as file:
                start = file.read(4)
                contents[one.name] = start + file.read(size_limit(start))
    except OSError as error:
        raise ReadError(f"Cannot open {path.name}: {error.strerror}.") from error
    if not contents:
        raise ReadError(f"The folder {path.name} holds no file.")
    return contents
