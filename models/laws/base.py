"""What a law of the standardised shock z provides. Every law has mean 0 and variance 1."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from models.arrays import Floats
from models.estimation.layout import Constraint, Slot, Values

# The log density at each z, and a function giving its slopes: along z (T,), and along the law's
# parameters (p, T).
Density = tuple[Floats, Callable[[], tuple[Floats, Floats]]]


class Law(ABC):
    title: str
    slots: tuple[Slot, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    starts: tuple[Values, ...] = ({},)
    nests: str | None = None

    @abstractmethod
    def density(self, z: Floats, shape: Floats) -> Density: ...

    @abstractmethod
    def quantile(self, probability: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def cdf(self, z: Floats, shape: Floats) -> Floats: ...

    @abstractmethod
    def half_moments(self, power: float, shape: Floats) -> tuple[float, float]:
        """E abs(z)^power, split into the parts that come from z > 0 and from z < 0."""

    def is_kinked(self, shape: Floats) -> bool:
        return False
