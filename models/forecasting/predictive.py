"""The distribution of each series at each step after an origin, in the file's units."""

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.fitting import process_of
from models.result import Fit
from models.series import timeaxis
from models.simulation import Outlook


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
        return self.process.outlook(origin, steps, paths, generator, shocks, future)

    def quantiles(self, outlook: Outlook, levels: Floats) -> Floats:
        """(levels, steps, k)."""
        return self.possible(self.process.quantiles(outlook, levels))

    def possible(self, levels: Floats) -> Floats:
        """In the file's units. What log(x + c) puts between -c and 0 is a dry step, and is 0."""
        process = self.process
        transformed = np.array([transform.kind != "none" for transform in process.fit.transforms])
        floor = np.where(transformed & (process.least >= 0), 0.0, -np.inf)
        return np.maximum(process.in_file_units(levels), floor)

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
