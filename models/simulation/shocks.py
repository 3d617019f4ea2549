"""The Process of a model whose next value is a mean plus a multiple of one fixed law."""

import numpy as np
import pandas as pd
from scipy import special

from models.arrays import Floats
from models.result import Fit
from models.simulation.drivers import Drivers
from models.simulation.noise import Noise
from models.simulation.process import Outlook, Process, drawn_quantiles


class ShockProcess(Process):
    """`frame` is needed only for regressors."""

    def __init__(self, fit: Fit, frame: pd.DataFrame | None) -> None:
        super().__init__(fit)
        self.drivers = Drivers(fit, frame, self.calibrated)
        self.noise = Noise(fit, self.calibrated)
        self.outside = {term.regressor.name for term in self.drivers.terms if term.source is None}

    def quantiles(self, outlook: Outlook, levels: Floats) -> Floats:
        """Exact where the law is known, and otherwise from the paths."""
        exact = len(outlook.deviation)
        shocks = self.noise.law.quantile(levels, self.noise.shape)[:, None, None]
        known = outlook.mean[:exact] + shocks * outlook.deviation
        drawn = drawn_quantiles(outlook.paths.levels[:, exact:], levels)
        return np.concatenate([known, drawn], axis=1)

    def log_density(self, outlook: Outlook, observed: Floats) -> Floats:
        """Beyond the exact steps it is the mean over the paths of each one's one-step density."""
        exact, density = len(outlook.deviation), np.full(observed.shape, np.nan)
        density[:exact] = self._one_step(observed[:exact] - outlook.mean[:exact], outlook.deviation)
        if outlook.centres is not None and exact < len(observed):
            deviation = np.sqrt(outlook.paths.cells[:, exact:][:, :, self.cells.diagonal])
            each = self._one_step(observed[exact:] - outlook.centres[:, exact:], deviation)
            density[exact:] = special.logsumexp(each, axis=0) - np.log(len(each))
        return density

    def _one_step(self, misses: Floats, deviation: Floats) -> Floats:
        return self.noise.law.log_density(misses / deviation, self.noise.shape) - np.log(deviation)
