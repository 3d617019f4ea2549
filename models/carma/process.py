"""The Process of a CARMA model, whose start and forecasts are exact."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models.arrays import Floats
from models.carma.simulation import forecast_carma, simulate_carma
from models.result import Fit
from models.series.cycles import LOG_VARIANCE
from models.series.transforms import Transform
from models.simulation.process import Outlook, Paths
from models.simulation.shocks import ShockProcess


class CarmaProcess(ShockProcess):
    def __init__(self, fit: Fit, frame: pd.DataFrame | None) -> None:
        super().__init__(fit, frame)
        self._plain = replace(fit, values=fit.observed, transforms=(Transform(),) * self.cells.k)

    def records(
        self, steps: int, count: int, generator: np.random.Generator, shocks: str = "law"
    ) -> Paths:
        noise = self.noise.draw(generator, count, steps, shocks, paired=False)
        return self._paths(simulate_carma(self._plain, steps, count, generator, noise), -1)

    def outlook(
        self,
        origin: int,
        steps: int,
        count: int,
        generator: np.random.Generator,
        shocks: str = "law",
        future: pd.DataFrame | None = None,
    ) -> Outlook:
        fields = ("index", "values", "mean", "covariance", "loglik_by_step")
        past = replace(self._plain, **{f: getattr(self._plain, f)[: origin + 1] for f in fields})
        noise = self.noise.draw(generator, count, steps, shocks, paired=True)
        levels = simulate_carma(past, steps, count, generator, noise, from_end=True)
        exact = forecast_carma(past, steps)
        deviation = np.sqrt(np.diagonal(exact.covariance, axis1=1, axis2=2))
        known = steps if shocks == "law" else 0
        return Outlook(self._paths(levels, origin), exact.mean, deviation[:known], None)

    def expected_cells(self, origin: int, steps: int) -> Floats:
        omega = [self.drivers.estimate(i, "omega") for i in range(self.cells.k)]
        season = self.drivers.recorded(origin + 1, steps)[0, :, :, LOG_VARIANCE]
        rho = [self.fit.estimates.get(f"rho{label}", 1.0) for label in self.cells.labels]
        return rho * self.cells.outer(np.sqrt(omega * np.exp(season)))

    def _paths(self, levels: Floats, origin: int) -> Paths:
        cells = self.expected_cells(origin, levels.shape[1])
        return Paths(levels, np.broadcast_to(cells, (len(levels), *cells.shape)))
