"""Which cells of a grid to read: the one nearest a point, or those in a box."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ingest.axis import Floats
from ingest.containers.netcdf.contents import coordinates
from ingest.containers.netcdf.values import attribute, numbers
from ingest.options import FORMS, LABELS, Log, ReadOptions
from ingest.table import Ambiguity, Choice, ReadError


@dataclass(frozen=True)
class Grid:
    """Each cell's centre. Where it is not `geographic`, these are the grid's own y and x."""

    dimensions: tuple[str, ...]
    north: Floats
    east: Floats
    geographic: bool

    @property
    def extent(self) -> str:
        y, x = self._names
        spans = (f"{np.nanmin(one):g} to {np.nanmax(one):g}" for one in (self.north, self.east))
        return f"{y} {next(spans)} and {x} {next(spans)}"

    @property
    def _names(self) -> tuple[str, ...]:
        return ("latitude", "longitude") if self.geographic else self.dimensions

    def place(self, cell: tuple[int, ...]) -> str:
        y, x = self._names
        return f"{y} {self.north[cell]:g} and {x} {self.east[cell]:g}"

    def centre(self, cell: tuple[int, ...]) -> str:
        return f"{self.north[cell]:.7g},{self.east[cell]:.7g}"

    def distances(self, north: float, east: float) -> Floats:
        """In degrees of arc, or in the grid's own units."""
        if not self.geographic:
            return np.hypot(self.north - north, self.east - east)
        up, here, across = np.radians(self.north), np.radians(north), np.radians(self.east - east)
        half = np.sin((up - here) / 2) ** 2 + np.cos(up) * np.cos(here) * np.sin(across / 2) ** 2
        return np.degrees(2 * np.arcsin(np.sqrt(half.clip(0, 1))))


@dataclass(frozen=True)
class Cells:
    """A block of the grid, and the weight of each of its cells in the mean."""

    at: dict[str, slice]
    weights: Floats


def find_grid(dataset: xr.Dataset, dimensions: list[str]) -> Grid | None:
    """The grid over some of a variable's dimensions."""
    axes = coordinates(dataset, set(dimensions))
    geographic = bool(axes)
    if not axes:
        y, x = ([d for d in dimensions if _runs_along(dataset, d, axis)] for axis in "yx")
        if not (y and x):
            return None
        axes = (dataset[y[0]].variable, dataset[x[0]].variable)
    over = tuple(dict.fromkeys(str(d) for axis in axes for d in axis.dims))
    sizes = {d: dataset.sizes[d] for d in over}
    if np.prod(list(sizes.values()), dtype=float) > 30e6:
        raise ReadError(
            "The grid has more than 30 million cells. Cut out the region that you need."
        )
    north, east = (xr.Variable(one.dims, numbers(one)).set_dims(sizes).values for one in axes)
    return Grid(over, north, east, geographic)


def choose_cells(grid: Grid, options: ReadOptions, log: Log) -> Cells:
    if options.point and options.box:
        raise ReadError("Give a point or a box, not both.")
    if options.box:
        return _in_box(grid, options.box, log)
    if options.point:
        cell = _nearest(grid, options.point)
        log.decide("point", options.point, f"the values at {grid.place(cell)}")
    elif grid.north.size == 1:
        cell = (0,) * grid.north.ndim
    else:
        middle = grid.centre(tuple(size // 2 for size in grid.north.shape))
        raise Ambiguity(
            f"This is a grid of {' by '.join(map(str, grid.north.shape))} cells, over "
            f"{grid.extent}. Which point should be read, or the mean of which box?",
            "point",
            (Choice(middle, "the middle of the grid"),),
            typed={option: FORMS[option] for option in ("point", "box")},
        )
    at = {d: slice(n, n + 1) for d, n in zip(grid.dimensions, cell, strict=True)}
    return Cells(at, np.ones((1,) * len(cell)))


def _nearest(grid: Grid, point: str) -> tuple[int, ...]:
    north, east = _numbers("point", point, 2)
    away = grid.distances(north, east)
    cell = tuple(map(int, np.unravel_index(np.nanargmin(away), away.shape)))
    if away.ndim > 1 and away.size > 1:
        around = tuple(slice(max(n - 1, 0), n + 2) for n in cell)
        near = Grid(grid.dimensions, grid.north[around], grid.east[around], grid.geographic)
        reach = 0.51 * np.nanmax(near.distances(grid.north[cell], grid.east[cell]))
        if away[cell] > reach or (grid.geographic and abs(north) > 90):
            raise ReadError(f"The point {point} is off the grid, which covers {grid.extent}.")
    return cell


def _in_box(grid: Grid, box: str, log: Log) -> Cells:
    south, north, west, east = _numbers("box", box, 4)
    # Centres stored in single precision must not fall off an edge that names them.
    slack = 1e-4
    inside = (grid.north >= min(south, north) - slack) & (grid.north <= max(south, north) + slack)
    if not grid.geographic:
        inside &= (grid.east >= west - slack) & (grid.east <= east + slack)
    elif east - west < 360:
        inside &= (grid.east - west + slack) % 360 <= (east - west) % 360 + 2 * slack
    if not inside.any():
        raise ReadError(
            f"No cell has its centre in the box {box}. The grid covers {grid.extent}. Give a "
            f"wider box, as {FORMS['box']}, or a point."
        )
    block = tuple(slice(int(n.min()), int(n.max()) + 1) for n in np.nonzero(inside))
    weights, how = inside[block].astype(float), "equally"
    if grid.geographic and inside.ndim == 2 and (grid.north == grid.north[:, :1]).all():
        weights, how = weights * _areas(grid)[block], "by area"
    log.decide("box", box, f"the mean of {inside.sum():,} cells")
    log.note(f"The box holds the centres of {inside.sum():,} cells, which were weighted {how}.")
    return Cells(dict(zip(grid.dimensions, block, strict=True)), weights)


def _areas(grid: Grid) -> Floats:
    north, east = grid.north[:, 0], np.unwrap(grid.east[0], period=360)
    tall, wide = (abs(np.gradient(one)) if len(one) > 1 else np.ones(1) for one in (north, east))
    return np.outer(np.cos(np.radians(north)) * tall, wide)


def _runs_along(dataset: xr.Dataset, dimension: str, axis: str) -> bool:
    marked = attribute(dataset[dimension].variable, "axis").lower() == axis
    names = {"y": ("y", "rlat", "northing"), "x": ("x", "rlon", "easting")}[axis]
    return marked or dimension.lower() in names


def _numbers(option: str, text: str, count: int) -> list[float]:
    try:
        found = [float(part) for part in text.replace("−", "-").replace(",", " ").split()]
    except ValueError:
        found = []
    if len(found) != count or not np.isfinite(found).all():
        raise ReadError(
            f"{LABELS[option]}: give {FORMS[option]}, with decimal points and with minus signs "
            f"for south and west, not '{text}'."
        )
    return found
