"""Opens a NetCDF file in xarray, with nothing decoded and no value read.

The engines are SciPy and h5netcdf. The netCDF4 package cannot tell that a variable's values lie
in another file, so an upload could show a server's own files; nor is it safe across threads.
"""

import io
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import h5py
import xarray as xr

from ingest.table import ReadError

# A chunk is unpacked whole, and so is the coordinate of each dimension.
_MAX_CHUNK_BYTES = 256 * 2**20
_MAX_LENGTH = 5_000_000
# All that the engines raise on a file that is not what it claims.
_UNREADABLE = (OSError, ValueError, TypeError, LookupError, RuntimeError, ArithmeticError)


@contextmanager
def opened(source: bytes | Path, name: str) -> Iterator[xr.Dataset]:
    if isinstance(source, Path):
        with source.open("rb") as file:
            start = file.read(4)
    else:
        start = source[:4]
    if start == b"CDF\x05":
        raise ReadError(f"{name} is in the CDF-5 format. Convert it with: nccopy -k nc4 IN OUT.")

    def handle() -> Any:
        return str(source) if isinstance(source, Path) else io.BytesIO(source)

    try:
        with ExitStack() as stack:
            engine: dict[str, Any] = {"engine": "scipy"}
            if not start.startswith(b"CDF"):
                engine = {"engine": "h5netcdf", "phony_dims": "access"}
                with h5py.File(handle(), "r") as root:
                    _check_group(root, name, {root.id})
            dataset = xr.open_dataset(handle(), decode_cf=False, cache=False, **engine)
            yield stack.enter_context(dataset)
    except ReadError:
        raise
    except (*_UNREADABLE, MemoryError) as error:
        raise ReadError(
            f"{name} cannot be read as NetCDF: it is cut short, damaged, or stored in an unusual "
            "way. Download it again, or save the series that you need from xarray."
        ) from error


def _check_group(group: h5py.Group, name: str, seen: set[Any]) -> None:
    elsewhere = ReadError(f"{name} points to data elsewhere. Copy it whole with: nccopy IN OUT.")
    for key in group:
        if not isinstance(group.get(key, getlink=True), h5py.HardLink):
            raise elsewhere
        item = group[key]
        if isinstance(item, h5py.Group):
            if item.id in seen:
                raise elsewhere
            seen.add(item.id)
            _check_group(item, name, seen)
        elif isinstance(item, h5py.Dataset):
            if item.external or item.is_virtual:
                raise elsewhere
            chunk = math.prod(item.chunks or (1,)) * item.dtype.itemsize
            if chunk > _MAX_CHUNK_BYTES or max(item.shape or (0,)) > _MAX_LENGTH:
                raise ReadError(
                    f"{key} in {name} is past the limit of {_MAX_LENGTH:,} values along a "
                    f"dimension, or {_MAX_CHUNK_BYTES >> 20} MB in a chunk. Cut out what you need."
                )
