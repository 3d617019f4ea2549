"""The one interface to simulation: a Process makes records, and outlooks from any step."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.arrays import Flags, Floats
from models.garch.covariance.cells import cells_of
from models.result import Fit
from models.series.periods import within
from models.simulation.drivers import Drivers
from models.simulation.noise import Noise

# A value further outside the record than this many times its range has run away, and is held there.
RUNAWAY = 1000


@dataclass(frozen=True, eq=False)
class Paths:
    """Simulated series on the transformed scale, with the cells of each shock's covariance.

    `mended` counts covariance matrices that were shrunk to make them positive definite.
    """

    levels: Floats  # (paths, steps, k)
    cells: Floats  # (paths, steps, m)
    mended: int = 0


@dataclass(frozen=True, eq=False)
class Outlook:
    """What may follow one step of a record, on the transformed scale.

    For the first len(deviation) steps the law is known exactly: the fitted law, around `mean`.
    `centres` is each path's own one-step mean, where that and its variance give its next law.
    `drawn` names the regressors whose values came from earlier years.
    """

    paths: Paths
    mean: Floats  # (steps, k)
    deviation: Floats  # (exact steps, k)
    centres: Floats | None
    drawn: frozenset[str] = frozenset()


class Process(ABC):
    """A fitted model as a source of random series. `frame` is needed only for regressors.

    Steps of the fit after its spec's end count as held out: no constant is taken from them.
    """

    mean_explodes = False

    def __init__(self, fit: Fit, frame: pd.DataFrame | None) -> None:
        self.fit, self.cells = fit, cells_of(len(fit.series))
        self.calibrated = np.ones(len(fit.index), dtype=bool)
        if fit.spec.end:
            self.calibrated = within(fit.index, None, fit.spec.end)
        self.drivers = Drivers(fit, frame, self.calibrated)
        self.noise = Noise(fit, self.calibrated)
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

    @abstractmethod
    def expected_cells(self, origin: int, steps: int) -> Floats:
        """(steps, m): the shocks' expected covariance, and NaN where it has no closed form."""

    def ran_away(self, values: Floats) -> Flags:
        """Which values in the file's units were held at a limit."""
        return (values <= self.limits[0]) | (values >= self.limits[1])

    def in_file_units(self, levels: Floats) -> Floats:
        """Undoes the transforms along the last axis. The result is always finite."""
        with np.errstate(over="ignore"):
            columns = [
                # A negative Box-Cox power has a ceiling, and a level past it stands for no value.
                np.where(t.power < 0 and t.power * own <= -1, np.inf, t.invert(own))
                for t, own in zip(self.fit.transforms, np.moveaxis(levels, -1, 0), strict=True)
            ]
        return np.clip(np.stack(columns, axis=-1), *self.limits)
