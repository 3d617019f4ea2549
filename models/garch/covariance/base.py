"""What a covariance model of several series provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from models.arrays import Floats
from models.estimation.layout import Constraint, Slot, Values
from models.garch.covariance.cells import cells_of, products
from models.garch.mean.mean_and_season import Record
from models.result import Persistence
from models.spec import Spec

# The cells of each step's matrix (T, m), and the map from a gradient along them to gradients
# along the model's parameters and along the shocks (T, k).
Path = tuple[Floats, Callable[[Floats], tuple[Floats, Floats]]]


class JointRecord:
    """The records of several series, cell by cell.

    The product of a known and a missing shock is normally replaced by their covariance. That can
    make H_t indefinite; with `cautious_gaps` it is taken as 0, which cannot.
    """

    def __init__(self, own: Sequence[Record], cautious_gaps: bool) -> None:
        cells = cells_of(len(own))
        self.own = own
        self.known = np.column_stack([record.known for record in own])
        either = np.logical_or if cautious_gaps else np.logical_and
        self.known_cells = np.ascontiguousarray(
            either(self.known[:, cells.rows], self.known[:, cells.columns])
        )
        self.presample = products(np.sqrt(np.column_stack([record.weights for record in own])))
        self.together = np.all([record.calibration > 0 for record in own], axis=0)
        # Weighs alike the steps of the estimation period at which every series is known.
        self.average = np.outer(self.together / max(self.together.sum(), 1), np.ones(cells.count))


class CovarianceModel(ABC):
    """A recursion for H_t.

    `theta` is what the search moves. `public(theta)` is what the slots' names mean: the two differ
    where a matrix is kept definite through its root.
    """

    title: str
    summary: str
    most_series: int | None = None

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.cells = cells_of(len(spec.series))
        self.p, self.q = spec.order
        self.slots: list[Slot] = []
        self.constraints: list[Constraint] = []
        self.declare()

    @abstractmethod
    def declare(self) -> None:
        """Fill `slots` and `constraints`."""

    @abstractmethod
    def run(self, theta: Floats, shocks: Floats, record: JointRecord) -> Path: ...

    @abstractmethod
    def own_spec(self, position: int) -> Spec:
        """The model of one series alone from which this one starts."""

    @abstractmethod
    def starts(self, own: Sequence[Values], correlation: Floats) -> list[Values]:
        """Starts from the separate estimates and the correlation matrix of their residuals."""

    @abstractmethod
    def nested(self) -> list[Spec]:
        """The next smaller models, whose estimates are starts for this one."""

    @abstractmethod
    def adopt(self, smaller: Spec, values: Values) -> list[Values]:
        """A nested model's estimates as this one's parameters; then variations worth trying."""

    @abstractmethod
    def rescale(self, public: Floats, factors: Floats) -> Floats:
        """The same model for shocks `factors` times as large."""

    @abstractmethod
    def persistence(self, public: Floats) -> list[Persistence]: ...

    def public(self, theta: Floats) -> Floats:
        return theta

    def internal(self, public: Floats) -> Floats:
        return public

    def is_kinked(self, theta: Floats) -> bool:
        return False
