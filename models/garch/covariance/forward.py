"""From noise to shocks and their covariance, for one series or several, without the season."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.arrays import Flags, Floats
from models.estimation.cells import cells_of
from models.estimation.layout import VARIANCE_FLOOR
from models.garch.covariance import forward_loops, recursions
from models.garch.covariance.target import whitened
from models.garch.variance.base import VarianceModel
from models.garch.variance.forward import History

# The least and the most that a variance may be, over its usual level. They keep every path finite.
LIMITS = np.array([VARIANCE_FLOOR, 1e12])
# In place of the root (k, k, paths, steps) of a target, where that does not move.
FIXED = np.empty((0, 0, 0, 0))


@dataclass(frozen=True, eq=False)
class Past:
    """Shocks (T, k), NaN where unknown, and the cells of their covariance (T, m).

    `calibration` holds the standardised shocks that DCC takes its mean correlations from.
    `spread` (k,) is the shocks' root mean square over the estimation period.
    `dates(first, count)` are those of any rows, within the record or beyond it.
    With a moving target, `roots` holds its root at each step of `shocks`, and of `calibration`.
    """

    shocks: Floats
    cells: Floats
    calibration: Floats
    spread: Floats
    dates: Callable[[int, int], pd.Index]
    cautious_gaps: bool = False
    roots: tuple[Floats, Floats] | None = None

    def products(self, vectors: Floats, rows: np.ndarray | slice) -> tuple[Floats, Flags]:
        """The cells of xx' for some rows, and which of them count as known."""
        cells, known = cells_of(vectors.shape[1]), np.isfinite(self.shocks[rows])
        either = np.logical_or if self.cautious_gaps else np.logical_and
        counted = either(known[:, cells.rows], known[:, cells.columns])
        if self.roots:
            counted &= known.all(axis=1, keepdims=True)
        return cells.outer(np.nan_to_num(vectors[rows])), counted


class Shocks(NamedTuple):
    """`mended` counts the covariance matrices that were not positive definite."""

    values: Floats  # (paths, steps, k)
    cells: Floats  # (paths, steps, m)
    mended: int


class Separate:
    """A variance model for each series, and for several a constant or a dynamic correlation."""

    def __init__(
        self,
        models: Mapping[str, VarianceModel],
        estimates: Mapping[str, float],
        past: Past,
        usual: Floats,
    ) -> None:
        """`models` are by the prefix of their parameters."""
        self.cells = cells = cells_of(len(models))
        variances = past.cells[:, cells.diagonal]
        self.variances = [
            model.forward(
                np.array([estimates[prefix + slot.name] for slot in model.slots]),
                np.array([estimates[slot.name] for slot in model.law.slots]),
                History(
                    past.shocks[:, i],
                    variances[:, i],
                    LIMITS * usual[cells.at[i, i]],
                    past.spread[i],
                    past.dates,
                ),
            )
            for i, (prefix, model) in enumerate(models.items())
        ]
        self.weights = tuple(float(estimates.get(f"dcc.{name}", 0)) for name in "abg")
        if "dcc.a" in estimates:
            self.w, self.next_q = self._filter(past, past.shocks / np.sqrt(variances))
        else:
            apart = zip(cells.labels, cells.on_diagonal * 1.0, strict=True)
            self.w = np.array([estimates.get(f"rho{label}", unit) for label, unit in apart])
            self.next_q = np.broadcast_to(self.w, past.cells.shape)

    def run(self, origin: int, noise: Floats, targets: Floats = FIXED) -> Shocks:
        if self.cells.k == 1:
            variance = self.variances[0].run(origin, noise[:, :, 0].copy())[:, :, None]
            return Shocks(noise * np.sqrt(variance), variance, 0)
        first, at = self.next_q[origin].copy(), self.cells.at
        a, b, g = self.weights
        z, cells, mended = forward_loops.correlated(noise, first, self.w, a, b, g, at, targets)
        for i, model in enumerate(self.variances):
            deviation = np.sqrt(model.run(origin, z[:, :, i].copy()))
            z[:, :, i] *= deviation
            for cell in (*at[i], at[i, i]):
                cells[:, :, cell] *= deviation
        return Shocks(z, cells, mended)

    def expected(self, origin: int, steps: int) -> Floats:
        """(steps, m): each cell's expectation, and NaN where it has no closed form."""
        cells = np.full((steps, self.cells.count), np.nan)
        for cell, model in zip(self.cells.diagonal, self.variances, strict=True):
            if (variance := model.expected(origin, steps)) is not None:
                cells[:, cell] = variance
        return cells

    def _filter(self, past: Past, z: Floats) -> tuple[Floats, Floats]:
        """Q's intercept, and Q one step after each step of the record."""
        a, b, g = self.weights
        target = self.cells.outer(past.calibration).mean(axis=0)
        falls, usual_falls = np.minimum(z, 0), np.minimum(past.calibration, 0)
        if past.roots:
            target = self.cells.on_diagonal * 1.0
            z, falls = (whitened(past.roots[0], one)[0] for one in (z, falls))
            usual_falls = whitened(past.roots[1], usual_falls)[0]
        usual_falls = self.cells.outer(usual_falls).mean(axis=0)
        news, known = past.products(z, slice(None))
        falls = past.products(falls, slice(None))[0]
        lagged, onward = ((1, 0), (0, 0)), ((0, 1), (0, 0))
        _, q = recursions.diagonal(
            (1 - a - b) * target,
            np.full((1, len(target)), a),
            np.full((1, len(target)), b),
            np.ascontiguousarray(np.pad(news, onward)),
            np.ascontiguousarray(np.pad(known, onward)),
            target,
            np.ascontiguousarray(np.pad(g * (falls - usual_falls) * known, lagged)),
        )
        return (1 - a - b) * target - g * usual_falls, q[2:]


class Linear:
    """Any VECH or BEKK model."""

    def __init__(self, w: Floats, a: Floats, b: Floats, past: Past, usual: Floats) -> None:
        self.cells, self.past, self.lead = cells_of(past.shocks.shape[1]), past, max(len(a), len(b))
        self.w, self.a, self.b = map(np.ascontiguousarray, (w, a, b))
        self.limits = np.outer(LIMITS, usual[self.cells.diagonal])

    def run(self, origin: int, noise: Floats, targets: Floats = FIXED) -> Shocks:
        start, at = self._start(origin), self.cells.at
        return Shocks(*forward_loops.linear(noise, start, self.w, self.a, self.b, at, self.limits))

    def expected(self, origin: int, steps: int) -> Floats:
        state = np.concatenate([self._start(origin), np.empty((steps, 2, self.cells.count))])
        for t in range(self.lead, len(state)):
            past = state[t - 1 :: -1]
            cells = self.w + np.einsum("irc,ic->r", self.a, past[: len(self.a), 0])
            cells += np.einsum("irc,ic->r", self.b, past[: len(self.b), 1])
            state[t] = cells / max(1, (np.abs(cells[self.cells.diagonal]) / self.limits[1]).max())
        return state[self.lead :, 1]

    def _start(self, origin: int) -> Floats:
        rows = np.maximum(np.arange(origin + 1 - self.lead, origin + 1), 0)
        news, known = self.past.products(self.past.shocks, rows)
        cells = self.past.cells[rows]
        return np.ascontiguousarray(np.stack([np.where(known, news, cells), cells], axis=1))


Dynamics = Separate | Linear
