"""The one interface to simulation: a Process makes records, and outlooks from any step."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from models.arrays import Flags, Floats
from models.estimation.cells import cells_of
from models.result import Fit
from models.series import timeaxis
from models.series.periods import within

# A value further outside the record than this many times its range has run away, and is held there.
RUNAWAY = 1000
# The most steps that a process may run, and hold in memory, before a record begins.
LONGEST_WARM_UP = 5000


@dataclass(frozen=True, eq=False)
class Paths:
    """Simulated series on the transformed scale, with the cells of each shock's covariance.

    Where cells cost more than the series, `covariances` is a function, which may give those of the
    first paths only. `mended` counts matrices that were shrunk to make them positive definite.
    """

    levels: Floats  # (paths, steps, k)
    covariances: Floats | Callable[[], Floats]
    mended: int = 0

    @cached_property
    def cells(self) -> Floats:
        """(paths, steps, m)."""
        return self.covariances() if callable(self.covariances) else self.covariances


@dataclass(frozen=True, eq=False)
class Outlook:
    """What may follow one step of a record, on the transformed scale.

    For the first len(deviation) steps the law is known exactly: the fitted law, around `mean`.
    `centres` is each path's own one-step mean, where that and its variance give its next law.
    `drawn` names the regressors whose values came from earlier years.
    """

    paths: Paths
    mean: Floats  # (steps, k)
    deviation: Floats = field(default_factory=lambda: np.empty((0, 0)))  # (exact steps, k)
    centres: Floats | None = None
    drawn: frozenset[str] = frozenset()


class Process(ABC):
    """A fitted model as a source of random series.

    Steps of the fit after its spec's end count as held out: no constant is taken from them.
    """

    mean_explodes = False
    # Whether a gap before a forecast is filled with expected values, which narrows the bands.
    bridges_gaps = False
    # Whether forecasts are led to the record's climate. Its levels must be in the file's units.
    drifts = False

    def __init__(self, fit: Fit) -> None:
        self.fit, self.cells = fit, cells_of(len(fit.series))
        self.calibrated = np.ones(len(fit.index), dtype=bool)
        if fit.spec.end:
            self.calibrated = within(fit.index, None, fit.spec.end)
        # The regressors that are not simulated with the series.
        self.outside = set(fit.spec.columns) - set(fit.series)
        seen = fit.values[self.calibrated]
        self.least, self.most = np.fmin.reduce(seen), np.fmax.reduce(seen)
        reach = RUNAWAY * (self.most - self.least)
        self.limits = (
            np.nan_to_num(self.least - reach, nan=-1e300),
            np.fmin(self.most + reach, 1e300),
        )

    @abstractmethod
    def records(
        self, steps: int, count: int, generator: np.random.Generator, shocks: str = "law"
    ) -> Paths:
        """Fresh records that begin on the fit's first date."""

    @abstractmethod
    def outlook(
        self,
        origin: int,
        steps: int,
        count: int,
        generator: np.random.Generator,
        shocks: str = "law",
        future: pd.DataFrame | None = None,
    ) -> Outlook:
        """Continuations of the record after step `origin`, which know nothing later."""

    def rainier_records(
        self, factor: float, steps: int, count: int, generator: np.random.Generator, shocks: str
    ) -> Paths:
        """For a model with the role "rain": its `records`, with every amount of rain multiplied
        before any other series answers it."""
        raise NotImplementedError

    def expected_cells(self, origin: int, steps: int) -> Floats:
        """(steps, m): the shocks' expected covariance, and NaN where it has no closed form."""
        return np.full((steps, self.cells.count), np.nan)

    def quantiles(self, outlook: Outlook, levels: Floats) -> Floats:
        """(levels, steps, k) on the transformed scale."""
        return drawn_quantiles(outlook.paths.levels, levels)

    def log_density(self, outlook: Outlook, observed: Floats) -> Floats:
        """(steps, k) at values on the transformed scale, and NaN where it cannot be known."""
        return np.full(observed.shape, np.nan)

    def impulse(
        self, position: int, steps: int, paths: int, generator: np.random.Generator
    ) -> tuple[Floats, Floats, bool]:
        """For an "impulse response": the covariance (steps, k, k) expected after `position`, with
        its shock known and without, and whether any of that was simulated."""
        raise NotImplementedError

    def definite_refit(self) -> tuple[dict[str, Any], str]:
        """If its Paths are `mended`: what to change in the Spec, and the name of that fit."""
        raise NotImplementedError

    def dates(self, first: int, count: int) -> pd.Index:
        """Steps are counted from the fit's first."""
        return timeaxis.axis_from(self.fit.index[0], self.fit.step, first, count)

    def ran_away(self, values: Floats) -> Flags:
        """Which values in the file's units were held at a limit."""
        return (values <= self.limits[0]) | (values >= self.limits[1])

    def in_file_units(self, levels: Floats) -> Floats:
        """Undoes the transforms along the last axis. The result is always finite."""
        columns = [t.invert_or_infinite(levels[..., i]) for i, t in enumerate(self.fit.transforms)]
        return np.clip(np.stack(columns, axis=-1), *self.limits)


def drawn_quantiles(paths: Floats, levels: Floats) -> Floats:
    """(levels, steps, k) from (paths, steps, k)."""
    ranked = np.sort(paths, axis=0)
    place = np.clip(levels * len(ranked) - 0.5, 0, len(ranked) - 1.000001)
    below, part = place.astype(int), (place % 1)[:, None, None]
    return ranked[below] * (1 - part) + ranked[below + 1] * part
