"""One series' variance model, run forwards. Shocks here have their seasonal factor taken out."""

from abc import ABC, abstractmethod

import numpy as np

from models.arrays import Floats
from models.garch.simulation import kernels
from models.garch.variance.base import VarianceModel
from models.garch.variance.constant import Constant
from models.garch.variance.egarch import ExponentialGarch
from models.garch.variance.garch import Garch


class Variance(ABC):
    """Knows the state after each step of a record, whose `shocks` are NaN where unknown."""

    def __init__(
        self, model: VarianceModel, shocks: Floats, variance: Floats, limits: Floats
    ) -> None:
        self.lead = max(model.p, model.q, 1)
        self.shocks, self.variance, self.limits = shocks, variance, limits

    @abstractmethod
    def run(self, origin: int, z: Floats) -> Floats:
        """The variances that standardised shocks (paths, steps) lead to after step `origin`."""

    def expected(self, origin: int, steps: int) -> Floats | None:
        """The expected variance at each step ahead, where it has a closed form."""
        return None

    def recent(self, origin: int) -> tuple[Floats, Floats]:
        rows = np.maximum(np.arange(origin + 1 - self.lead, origin + 1), 0)
        return self.shocks[rows], self.variance[rows]


class Fixed(Variance):
    def __init__(self, model: Constant, theta: Floats, *record: Floats) -> None:
        super().__init__(model, *record)
        self.omega = theta[0]

    def run(self, origin: int, z: Floats) -> Floats:
        return np.full(z.shape, self.omega)

    def expected(self, origin: int, steps: int) -> Floats:
        return np.full(steps, self.omega)


class TwoSided(Variance):
    def __init__(self, model: Garch, theta: Floats, shape: Floats, *record: Floats) -> None:
        super().__init__(model, *record)
        self.weights = (theta[0], *model.sides(theta), theta[model.betas])
        self.power, self.moments = model.power(theta), model.moments(theta, shape)

    def run(self, origin: int, z: Floats) -> Floats:
        return kernels.two_sided(z, self._start(origin), *self.weights, self.power, self.limits)

    def expected(self, origin: int, steps: int) -> Floats | None:
        if self.power != 2:
            return None
        omega, up, down, beta = self.weights
        state = np.vstack([self._start(origin), np.empty((steps, 3))])
        for t in range(self.lead, len(state)):
            rises, falls, past = state[t - 1 :: -1].T
            value = omega + up @ rises[: len(up)] + down @ falls[: len(up)]
            value += beta @ past[: len(beta)]
            state[t] = np.clip(value, *self.limits) * np.append(self.moments, 1)
        return state[self.lead :, 2]

    def _start(self, origin: int) -> Floats:
        shocks, variance = self.recent(origin)
        powered = variance ** (self.power / 2)
        sides = np.maximum(np.outer(shocks, [1, -1]), 0) ** self.power
        expected = np.outer(powered, self.moments)
        return np.column_stack([np.where(np.isnan(sides), expected, sides), powered])


class Exponential(Variance):
    def __init__(
        self, model: ExponentialGarch, theta: Floats, shape: Floats, *record: Floats
    ) -> None:
        super().__init__(model, *record)
        self.weights, self.centre = (theta[0], *model.weights(theta)), model.mean_size(shape)

    def run(self, origin: int, z: Floats) -> Floats:
        shocks, variance = self.recent(origin)
        past = shocks / np.sqrt(variance)
        start = np.column_stack([np.abs(past) - self.centre, past, np.log(variance)])
        return kernels.exponential(z, np.nan_to_num(start), *self.weights, self.centre, self.limits)


def variance_of(model: VarianceModel, theta: Floats, shape: Floats, *record: Floats) -> Variance:
    if isinstance(model, Garch):
        return TwoSided(model, theta, shape, *record)
    if isinstance(model, ExponentialGarch):
        return Exponential(model, theta, shape, *record)
    assert isinstance(model, Constant), f"{model.title} has no forward recursion"
    return Fixed(model, theta, *record)
