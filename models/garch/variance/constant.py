"""Constant variance, h_t = omega: the plain ARIMA model, and the baseline for the others."""

import numpy as np

from models.arrays import Floats
from models.estimation.layout import VARIANCE_FLOOR, Slot, Values
from models.garch.variance.base import Path, VarianceModel
from models.garch.variance.forward import Forward, History
from models.mean.mean_and_season import Record
from models.spec import Spec
from models.writing.equations import SeriesSymbols

OMEGA = Slot("omega", VARIANCE_FLOOR, neutral=1.0, size=1e-4)


class Constant(VarianceModel):
    title = "Constant variance"
    summary = "No volatility clustering: the baseline that the other models must beat."
    settings = special_cases = ()
    clusters = can_explode = False
    warm_up = None

    def declare(self) -> None:
        self.p = self.q = 0
        self.slots = [OMEGA]

    def run(self, theta: Floats, shocks: Floats, record: Record, shape: Floats) -> Path:
        def pull_back(along: Floats) -> tuple[Floats, Floats, Floats]:
            return np.array([along.sum()]), np.zeros(len(shocks)), np.zeros(len(shape))

        return np.full(len(shocks), theta[0]), pull_back

    def start(self, alpha: float, beta: float) -> Values:
        return {"omega": 1.0}

    def start_families(self) -> list[list[Values]]:
        return [[self.start(0, 0)]]

    def nested(self) -> list[Spec]:
        return []

    def rescale(self, theta: Floats, factor: float) -> Floats:
        return theta * factor**2

    def persistence(self, theta: Floats, shape: Floats) -> float:
        return 0.0

    def long_run(self, theta: Floats, shape: Floats) -> float:
        return float(theta[0])

    def news_impact(
        self, theta: Floats, shape: Floats, shocks: Floats, usual: float, spread: float
    ) -> Floats:
        return np.full(len(shocks), theta[0])

    def forward(self, theta: Floats, shape: Floats, history: History) -> Forward:
        return _Fixed(self, theta, history)

    def equation(self, symbols: SeriesSymbols) -> str:
        return symbols.recursion([])


class _Fixed(Forward):
    def __init__(self, model: Constant, theta: Floats, history: History) -> None:
        super().__init__(model, history)
        self.omega = theta[0]

    def run(self, origin: int, z: Floats) -> Floats:
        return np.full(z.shape, self.omega)

    def expected(self, origin: int, steps: int) -> Floats:
        return np.full(steps, self.omega)
