"""The distribution of each series at each step after an origin, in the file's units."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.fitting import process_of
from models.registry import family_of
from models.result import Fit
from models.series import timeaxis
from models.simulation import Outlook
from models.simulation.noise import generator_of
from models.synthesis.climate import ClimateMap, climate_map

_RECORDS, _MEMORY = 30, 400


class Forecaster:
    """A fit that looks ahead from any of its steps. `frame` is needed only for regressors."""

    def __init__(self, fit: Fit, frame: pd.DataFrame | None) -> None:
        self.process, self._frame = process_of(fit, frame), frame

    def outlook(
        self,
        origin: int,
        steps: int,
        paths: int,
        generator: np.random.Generator,
        shocks: str = "law",
        future: pd.DataFrame | None = None,
    ) -> Outlook:
        """Of a process that `drifts`, as large a share of the paths is carried on to the record's
        climate as has been forgotten of the origin. A share, and no average, keeps zeros zero."""
        process = self.process
        outlook = process.outlook(origin, steps, paths, generator, shocks, future)
        if not process.drifts or steps == 1:
            return outlook
        drawn, dates = outlook.paths.levels, process.dates(origin + 1, steps)
        shares = self._forgotten[np.minimum(np.arange(steps), len(self._forgotten) - 1)]
        for name in family_of(process.fit.spec).driving(process.fit.spec):
            if future is not None and name in future:
                shares[future[name].reindex(dates).notna(), process.fit.series.index(name)] = 0
        carried = (np.arange(paths) + 0.5)[:, None, None] / paths < shares
        levels = np.where(carried, self._climate(drawn, dates), drawn)
        return replace(outlook, paths=replace(outlook.paths, levels=levels), mean=levels.mean(0))

    def quantiles(self, outlook: Outlook, levels: Floats) -> Floats:
        """(levels, steps, k)."""
        return self.possible(self.process.quantiles(outlook, levels))

    def possible(self, levels: Floats) -> Floats:
        """In the file's units. What log(x + c) puts between -c and 0 is a dry step, and is 0."""
        process = self.process
        transformed = np.array([transform.kind != "none" for transform in process.fit.transforms])
        floor = np.where(transformed & (process.least >= 0), 0.0, -np.inf)
        return np.maximum(process.in_file_units(levels), floor)

    def settled(self, levels: Floats) -> Floats:
        """A free record (T, k) in the file's units, as forecasts become in the long run."""
        values = self.possible(levels)
        return (
            self._climate(values[None], self.process.fit.index)[0]
            if self.process.drifts
            else values
        )

    def hindsight(self, origin: int, told: pd.DataFrame) -> pd.DataFrame | None:
        """What really followed `origin`, at the steps ahead and in the series that `told` marks."""
        if not told.any(axis=None):
            return None
        fit = self.process.fit
        record = pd.DataFrame(fit.values, fit.index, list(fit.series))
        if self._frame is not None:
            record = timeaxis.regular(self._frame).rename(columns=str)
        dates = self.process.dates(origin + 1, len(told))
        return record.reindex(dates)[told.columns].where(told.to_numpy())

    @cached_property
    def _climate(self) -> ClimateMap:
        return climate_map(self.process)

    @cached_property
    def _forgotten(self) -> Floats:
        """(horizons, k): (1 - r)², r being the model's autocorrelation over that at the first step.

        A bias builds up as 1 - r, but the map misleads while a path still recalls a real value.
        Ranks among records of the same dates hold no season.
        """
        length = 3 * _MEMORY
        records = self.process.records(length, _RECORDS, generator_of(0, 0)).levels
        ranks = pd.DataFrame(records.reshape(_RECORDS, -1)).rank().to_numpy() - (_RECORDS + 1) / 2
        power = np.abs(np.fft.rfft(ranks.reshape(records.shape), 2 * length, axis=1)) ** 2
        lagged = np.fft.irfft(power.sum(axis=0), axis=0)[1 : _MEMORY + 1]
        kept = np.divide(lagged, lagged[0], out=np.zeros(lagged.shape), where=lagged[0] > 0)
        return (1 - np.minimum.accumulate(kept.clip(min=0))) ** 2
