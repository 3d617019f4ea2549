"""What a law of the standardised shock z provides. Every law has mean 0 and variance 1."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from models.arrays import Floats
from models.estimation.layout import Constraint, Slot, Values

# The log density of each shock, and a function giving the gradient of their sum along the shocks,
# their variances and the law's parameters.
Score = tuple[Floats, Callable[[], tuple[Floats, Floats, Floats]]]


class Law(ABC):
    title: str
    slots: tuple[Slot, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    starts: tuple[Values, ...] = ({},)
    nests: str | None = None

    @abstractmethod
    def score(
        self, shocks: Floats, variance: Floats, log_h: Floats, counted: Floats, shape: Floats
    ) -> Score:
        """The log density of shocks of this variance; 0 at the steps that are not `counted`.

        `log_h` is the log of the variance, and may be overwritten.
        """

    def log_density(self, z: Floats, shape: Floats) -> Floats:
        ones = np.ones(np.size(z))
        flat = np.array(z, dtype=float).ravel()
        return self.score(flat, ones, 0 * ones, ones, shape)[0].reshape(np.shape(z))

    @abstractmethod
    def quantile(self, probability: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def cdf(self, z: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def half_moments(self, power: float, shape: Floats) -> tuple[float, float]:
        """E abs(z)^power, split into the parts that come from z > 0 and from z < 0."""

    def is_kinked(self, shape: Floats) -> bool:
        return False
