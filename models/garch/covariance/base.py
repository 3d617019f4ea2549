"""What a covariance model of several series provides."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from models.arrays import Floats
from models.estimation.cells import cells_of, products
from models.estimation.layout import Values
from models.garch.covariance.forward import Dynamics, Past
from models.garch.covariance.target import Design, Target
from models.garch.model import Model
from models.mean.mean_and_season import Record
from models.result import Persistence
from models.series.sample import Columns
from models.spec import Spec

# The cells of each step's matrix (T, m), and the map from a gradient along them to gradients
# along the model's parameters and along the shocks (T, k). It may overwrite that gradient.
Path = tuple[Floats, Callable[[Floats], tuple[Floats, Floats]]]


class JointRecord:
    """The records of several series, cell by cell.

    The product of a known and a missing shock is normally replaced by their covariance. That can
    make H_t indefinite; with `cautious_gaps` it is taken as 0, which cannot. `drivers` are the
    columns that the correlation follows, from step `first` on. They mix the series' shocks, so with
    any a step brings news only if every series is known.
    """

    def __init__(
        self, own: Sequence[Record], cautious_gaps: bool, drivers: Columns, first: int
    ) -> None:
        cells = cells_of(len(own))
        self.own = own
        self.known = np.column_stack([record.known for record in own])
        either = np.logical_or if cautious_gaps else np.logical_and
        self.known_cells = np.ascontiguousarray(
            either(self.known[:, cells.rows], self.known[:, cells.columns])
        )
        self.together = np.all([record.calibration > 0 for record in own], axis=0)
        # Weighs alike the steps of the estimation period at which every series is known.
        self.average = self.together[:, None] / max(self.together.sum(), 1)
        self._drivers, self._first = drivers, first
        if drivers.names:
            self.known_cells &= self.known.all(axis=1, keepdims=True)

    @cached_property
    def presample(self) -> Floats:
        return products(np.sqrt(np.column_stack([record.weights for record in self.own])))

    @cached_property
    def design(self) -> Design:
        return Design(self._drivers, self._first, self.together)


class CovarianceModel(Model):
    """A recursion for H_t.

    `theta` is what the search moves. `public(theta)` is what the slots' names mean: the two differ
    where a matrix is kept definite through its root.
    """

    most_series: int | None = None
    always_definite = False
    # Whether nothing but the likelihood keeps each H_t definite.
    unguarded = False
    # What to change in a Spec whose simulated H_t is not definite, and the name of that fit.
    definite_refit: ClassVar[tuple[Mapping[str, Any], str]] = ({"model": "dcc"}, "DCC")
    correlation_moves = True
    spills_over = False
    # What the numbers in its parameters' brackets count, where that is not the series.
    numbering = ""

    def __init__(self, spec: Spec) -> None:
        self.cells = cells_of(len(spec.series))
        self.target = Target(spec)
        super().__init__(spec)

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

    @abstractmethod
    def forward(self, estimates: Values, past: Past, usual: Floats) -> Dynamics:
        """The recursion on drawn noise. `usual` holds the cells of a typical covariance."""

    @abstractmethod
    def equations(self, estimates: Values) -> Iterator[str]:
        """Those that belong to no one series."""

    @classmethod
    def size(cls, spec: Spec) -> int:
        """The number of parameters, for the models where it grows fastest; otherwise 0."""
        return 0

    def link_terms(self) -> list[str]:
        """The parameters that shape the link between two series."""
        return [slot.name for slot in self.slots]

    def own_terms(self, position: int) -> str:
        """A pattern for the parameters that carry a series' shocks into its own variance."""
        return rf"A\d*\[{position + 1},{position + 1}\]"

    def spillover_terms(self, source: int, target: int) -> tuple[list[str], list[str]]:
        """If it `spills_over`: the terms for the source's shocks, and for its variance."""
        raise NotImplementedError

    def aligned(self, estimates: Values, like: Values) -> Values:
        """Where the same model has several spellings, the one nearest to `like`."""
        return estimates

    def public(self, theta: Floats) -> Floats:
        return theta

    def internal(self, public: Floats) -> Floats:
        return public

    def is_kinked(self, theta: Floats) -> bool:
        return False
