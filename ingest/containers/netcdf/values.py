"""A variable's stored values as numbers or as labels, by the CF conventions.

xarray's own decoding would keep values outside the valid range, and those never written.
"""

from typing import Any

import numpy as np
import xarray as xr

from ingest.axis import Floats
from ingest.table import ReadError

MAX_AT_ONCE = 10_000_000
# What the NetCDF library leaves where nothing was written. Bytes have no such value.
_UNWRITTEN = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}


def attribute(variable: xr.Variable, *names: str) -> str:
    """The first of these attributes that says anything, as text."""
    for name in names:
        value = variable.attrs.get(name, "")
        text = value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)
        if (text := text.strip(" \0")) not in ("", "-"):
            return text
    return ""


def numbers(variable: xr.Variable) -> Floats:
    """Unpacked, with NaN for fill values and for those outside the valid range."""
    stored = _stored(variable)
    fills = _limits(variable, "_FillValue") or [_UNWRITTEN.get(stored.dtype.str[1:], np.nan)]
    fills += _limits(variable, "missing_value")
    with np.errstate(over="ignore"):
        absent = np.isin(
            stored, np.array(fills, stored.dtype if stored.dtype.kind == "f" else None)
        )
    unsigned = attribute(variable, "_Unsigned").lower() == "true" and stored.dtype.kind == "i"
    wrap = 256.0**stored.dtype.itemsize if unsigned else 0
    packed = stored.astype(np.float64)
    packed = packed % wrap if wrap else packed
    values = packed * _setting(variable, "scale_factor", 1) + _setting(variable, "add_offset", 0)
    for name, at, beyond in (
        ("valid_range", 0, np.less),
        ("valid_range", -1, np.greater),
        ("valid_min", 0, np.less),
        ("valid_max", 0, np.greater),
    ):
        if not (limits := _limits(variable, name)):
            continue
        # CF gives limits in packed units, but some reanalyses give real ones for packed integers.
        if stored.dtype.kind != "f" and isinstance(limits[at], float):
            slack = abs(_setting(variable, "scale_factor", 0)) * (1 if beyond is np.greater else -1)
            absent |= beyond(values, limits[at] + slack)
        else:
            absent |= beyond(packed, limits[at] % wrap if wrap else limits[at])
    return np.where(absent | ~np.isfinite(values), np.nan, values)


def labels(variable: xr.Variable) -> list[str]:
    """One for each place along the first dimension. Old files spell text along a second."""
    stored = _stored(variable)
    return [_label(b"".join(item) if stored.ndim > 1 else item) for item in stored]


def holds_labels(variable: xr.Variable, dimension: str) -> bool:
    spelled = variable.ndim == 2 and variable.dtype.kind == "S"
    return variable.dims[:1] == (dimension,) and (variable.ndim == 1 or spelled)


def _label(item: Any) -> str:
    text = item.decode("utf-8", "replace") if isinstance(item, bytes) else str(item)
    text = text.removesuffix(".0") if isinstance(item, np.floating) else text
    # A semicolon parts the items of an option.
    return text.strip(" \0").replace(";", ",")


def _stored(variable: xr.Variable) -> np.ndarray:
    if variable.size * max(variable.dtype.itemsize, 8) > 8 * MAX_AT_ONCE:
        raise ReadError(
            f"A variable has more than {MAX_AT_ONCE:,} values that must be read at once. Cut out "
            "the part of the file that you need."
        )
    # A copy, as SciPy's arrays are windows on a file that will close.
    return np.array(variable.values)


def _limits(variable: xr.Variable, name: str) -> list[Any]:
    """The numbers in an attribute, which careless writers give as text."""
    given = np.ravel(variable.attrs.get(name, []))
    if given.dtype.kind in "iuf":
        return list(given.tolist())
    try:
        return [float(part.rstrip("f")) for part in attribute(variable, name).split(",") if part]
    except ValueError:
        return []


def _setting(variable: xr.Variable, name: str, default: float) -> float:
    return float(next(iter(_limits(variable, name)), default))
