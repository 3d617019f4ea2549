"""What the VECH and BEKK models share: each is a linear recursion on the cells of H."""

import itertools
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Floats, Ints
from models.estimation.cells import Cells, cells_of, products, products_adjoint, weighted_sums
from models.estimation.layout import BELOW_ONE, VARIANCE_FLOOR, Constraint, Slot, Values
from models.garch.covariance import recursions
from models.garch.covariance.base import CovarianceModel, JointRecord, Path
from models.garch.covariance.forward import Dynamics, Linear, Past
from models.garch.variance.base import check_order, lower_orders
from models.result import NEVER_FADES, Persistence
from models.series.cycles import has_variance_factor
from models.spec import Spec
from models.writing.latex import equation, time

_NO_EXTRA = np.empty((0, 0))


@dataclass(frozen=True)
class VechForm:
    """h_t = w + sum a_i x_{t-i} + sum b_j h_{t-j}, on cells: `a` and `b` are (lags, m, m)."""

    w: Floats
    a: Floats
    b: Floats

    @cached_property
    def total(self) -> Floats:
        return self.a.sum(axis=0) + self.b.sum(axis=0)

    @property
    def persistence(self) -> float:
        return float(np.abs(np.linalg.eigvals(self.total)).max())


class LinearModel(CovarianceModel):
    """Parameters are W, then one block for each lag: A, A2, ..., B, B2, ..."""

    is_diagonal: bool

    def declare(self) -> None:
        check_order(self.spec)
        self.stems = [
            *(f"A{i + 1 if i else ''}" for i in range(self.p)),
            *(f"B{j + 1 if j else ''}" for j in range(self.q)),
        ]
        self.slots = self.intercept_slots()
        self.slots += [slot for stem in self.stems for slot in self.lag_slots(stem)]
        self.names = [slot.name for slot in self.slots]
        everything = tuple(range(len(self.slots)))
        last_lag = [len(self.slots) - len(self.lag_slots("A")) + i for i in self.own_lag_slots()]
        if self.is_diagonal and self.q and (self.q > 1 or self.spec.definite):
            self.constraints.append(Constraint(everything, self._betas_fade, tuple(last_lag)))
        if self.spec.stationary:
            pins = tuple(last_lag) if self.is_diagonal else everything[-1:]
            self.constraints.append(Constraint(everything, self._shocks_fade, pins))

    @classmethod
    def size(cls, spec: Spec) -> int:
        cells = cells_of(len(spec.series))
        return cells.count + sum(spec.order) * cls.lag_size(cells)

    @staticmethod
    @abstractmethod
    def lag_size(cells: Cells) -> int:
        """The number of parameters in one lag's block."""

    @abstractmethod
    def intercept_slots(self) -> list[Slot]: ...

    @abstractmethod
    def lag_slots(self, stem: str) -> list[Slot]: ...

    @abstractmethod
    def own_lag_slots(self) -> Sequence[int]:
        """Where in a lag's block each cell that can lose stationarity has its own parameter."""

    @abstractmethod
    def expand(self, theta: Floats) -> tuple[Floats, Floats, Callable[[Floats, Floats], Floats]]:
        """w, the lags' weights on cells, and the map from gradients along them to `theta`."""

    @abstractmethod
    def lag_units(self, factors: Floats) -> Floats:
        """What a lag's block is multiplied by when the shocks are `factors` times as large."""

    @abstractmethod
    def lag_positions(self, order: Ints) -> Ints:
        """Where each parameter of a lag's block was before the series were put in `order`."""

    def matrix_slots(self, stem: str, least_diagonal: float, limit: float = np.inf) -> list[Slot]:
        return [
            Slot(stem + label, least_diagonal if own else -limit, limit, reach=0.2)
            for label, own in zip(self.cells.labels, self.cells.on_diagonal, strict=True)
        ]

    def root_slots(self) -> list[Slot]:
        return self.matrix_slots("W", VARIANCE_FLOOR**0.5)

    def split(self, vector: Floats) -> tuple[Floats, Floats]:
        return vector[: self.cells.count], vector[self.cells.count :].reshape(len(self.stems), -1)

    def run(self, theta: Floats, shocks: Floats, record: JointRecord) -> Path:
        w, lags, to_theta = self.expand(theta)
        a, b, known = lags[: self.p], lags[self.p :], record.known_cells
        news = products(shocks)
        before = weighted_sums(news, record.presample)
        if self.is_diagonal:
            x, h = recursions.diagonal(w, a, b, news, known, before, _NO_EXTRA)
        else:
            x, h = recursions.full(w, a, b, news, known, before)

        def pull_back(along: Floats) -> tuple[Floats, Floats]:
            adjoint = recursions.diagonal_adjoint if self.is_diagonal else recursions.full_adjoint
            d_w, d_a, d_b, d_news, d_before, _ = adjoint(along, x, h, a, b, known)
            d_shocks = products_adjoint(d_news, shocks, d_before, record.presample)
            return to_theta(d_w, np.concatenate([d_a, d_b])), d_shocks

        return h[-len(shocks) :], pull_back

    def vech_form(self, public: Floats) -> VechForm:
        return self._form(self.internal(public))

    def form_of(self, values: Values) -> VechForm:
        return self.vech_form(np.array([values[name] for name in self.names]))

    def own_spec(self, position: int) -> Spec:
        order = (1, min(self.q, 1))
        return replace(self.spec.of(position), model="garch", order=order, dist="normal")

    def nested(self) -> list[Spec]:
        return lower_orders(self.spec)

    def rescale(self, public: Floats, factors: Floats) -> Floats:
        lags = np.tile(self.lag_units(factors), len(self.stems))
        return public * np.concatenate([self.cells.outer(factors), lags])

    def positions(self, order: Ints) -> Ints:
        """Where each parameter was before the series were put in `order`."""
        block = self.lag_positions(order)
        starts = self.cells.count + len(block) * np.arange(len(self.stems))
        return np.concatenate([self.cell_positions(order), np.add.outer(starts, block).ravel()])

    def cell_positions(self, order: Ints) -> Ints:
        return self.cells.at[order[self.cells.rows], order[self.cells.columns]]

    def persistence(self, public: Floats) -> list[Persistence]:
        """A cell's persistence is its weight on its own past; the system's is the slowest mode."""
        form, names = self.vech_form(public), self.spec.series
        own = np.diag(form.total)
        levels: list[float | None] = [None] * len(own)
        if self.is_diagonal:
            pairs = zip(form.w, own, strict=True)
            levels = [
                float(w / (1 - kept)) if abs(kept) < NEVER_FADES else None for w, kept in pairs
            ]
        elif form.persistence < NEVER_FADES:
            levels = np.linalg.solve(np.eye(len(own)) - form.total, form.w).tolist()
        found = [
            Persistence("variance", (names[i],), float(own[c]), levels[c])
            if i == j
            else Persistence("covariance", (names[i], names[j]), float(own[c]), levels[c])
            for c, (i, j) in enumerate(zip(self.cells.rows, self.cells.columns, strict=True))
        ]
        found.sort(key=lambda one: len(one.series))
        return found + [Persistence("system", names, form.persistence)] * (not self.is_diagonal)

    def forward(self, estimates: Values, past: Past, usual: Floats) -> Dynamics:
        form = self.form_of(estimates)
        return Linear(form.w, form.a, form.b, past, usual)

    def equations(self, estimates: Values) -> Iterator[str]:
        """One for each cell."""
        form, cells, shocks = self.form_of(estimates), self.cells, self.shock_symbols()
        pairs = list(itertools.combinations_with_replacement(range(1, cells.k + 1), 2))

        def product(lag: int, i: int, j: int) -> str:
            one, other = (f"{shocks[n - 1]}_{{{n},{time(lag)}}}" for n in (i, j))
            return f"{one}^2" if i == j else rf"{one}\,{other}"

        def cell(lag: int, i: int, j: int) -> str:
            return f"h_{{{i if i == j else f'{i}{j}'},{time(lag)}}}"

        for row, pair in enumerate(pairs):
            terms = [(estimates[f"W{cells.labels[row]}"], "")]
            columns = [row] if self.is_diagonal else range(cells.count)
            for symbol, lags in ((product, form.a), (cell, form.b)):
                for lag, weights in enumerate(lags, start=1):
                    terms += [(weights[row, c], symbol(lag, *pairs[c])) for c in columns]
            yield equation(cell(0, *pair), terms)

    def shock_symbols(self) -> list[str]:
        own = map(self.spec.of, range(self.cells.k))
        return ["u" if has_variance_factor(one) else "e" for one in own]

    def terms_at(self, places: Sequence[tuple[int, int]]) -> tuple[list[str], list[str]]:
        """The names at these places of every A, and of every B."""
        names = [f"{stem}[{row + 1},{column + 1}]" for stem in self.stems for row, column in places]
        return names[: self.p * len(places)], names[self.p * len(places) :]

    def _form(self, theta: Floats) -> VechForm:
        w, lags, _ = self.expand(theta)
        if self.is_diagonal:
            lags = lags[:, :, None] * np.eye(self.cells.count)
        return VechForm(w, lags[: self.p], lags[self.p :])

    def _watched(self, cells: Floats) -> Floats:
        every_cell = len(self.own_lag_slots()) == self.cells.count
        return cells if every_cell else cells[self.cells.diagonal]

    def _betas_fade(self, theta: Floats) -> Floats:
        return BELOW_ONE - self._watched(self.expand(theta)[1][self.p :].sum(axis=0))

    def _shocks_fade(self, theta: Floats) -> Floats:
        if self.is_diagonal:
            return BELOW_ONE - self._watched(np.abs(self.expand(theta)[1].sum(axis=0)))
        form = self._form(theta)
        return np.array([BELOW_ONE - form.persistence if np.isfinite(form.total).all() else -1.0])
