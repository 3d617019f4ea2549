"""Periodic GARCH (Bollerslev and Ghysels): omega, alpha and beta of the season that t lies in.

    h_t = omega_s + alpha_s e^2_{t-1} + beta_s h_{t-1}

What is left of a shock after a year is the product of alpha + beta over the year's steps.
Persistence is the geometric mean of the same, so that it is a rate for each step as elsewhere.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np

from models.arrays import Flags, Floats, Ints, compiled
from models.errors import ModelError
from models.estimation.layout import BELOW_ONE, Constraint, Slot, Values
from models.garch.variance.base import Path, VarianceModel, check_first_order
from models.garch.variance.constant import OMEGA
from models.garch.variance.forward import Forward, History
from models.garch.variance.garch import LIMITS
from models.mean.mean_and_season import FEWEST_STEPS, Record
from models.result import Fit
from models.series.cycles import MONTHS
from models.spec import Spec
from models.writing.equations import SeriesSymbols
from models.writing.latex import number

_STEMS = ("omega", "alpha", "beta")


class PeriodicGarch(VarianceModel):
    title = "Periodic GARCH"
    summary = "Each season has its own level, response to shocks and memory."
    settings = (*VarianceModel.settings, "seasons")
    special_cases = ("garch", "constant")
    warm_up: ClassVar = {"seasons": (1, 3)}
    memory_scale = "an average step: the geometric mean of α + β over the year"

    def declare(self) -> None:
        check_first_order(self.spec, self.title)
        firsts = np.array(self.spec.seasons) - 1
        self.names, self.count = _season_names(self.spec), len(firsts)
        self.season_of_month = (np.searchsorted(firsts, np.arange(12), "right") - 1) % self.count
        self.shares = np.bincount(self.season_of_month) / 12
        kinds = (OMEGA, Slot("alpha", 0), *[Slot("beta", 0, BELOW_ONE, reach=0.2)] * self.q)
        self.slots = [replace(one, name=f"{one.name}_{s}") for one in kinds for s in self.names]
        if self.spec.stationary:
            every = tuple(range(len(self.slots)))
            self.constraints = [Constraint(every, self._stationarity, every[-1:])]

    def table(self, theta: Floats) -> Floats:
        """Rows omega, alpha and beta, with a column for each season."""
        return np.append(theta, np.zeros(self.count * (1 - self.q))).reshape(3, -1)

    def check(self, record: Record) -> None:
        if record.months is None:
            raise ModelError(
                "Periodic GARCH needs dates at most a month apart, to tell the seasons by. Choose "
                "another model."
            )
        seasons = self.season_of_month[record.months[record.calibration > 0]]
        counts = np.bincount(seasons, minlength=self.count)
        if counts.min() < FEWEST_STEPS:
            raise ModelError(
                f"The season {self.names[counts.argmin()]} has {counts.min()} values, and needs at "
                f"least {FEWEST_STEPS}. Choose fewer seasons, or a longer record."
            )

    def run(self, theta: Floats, shocks: Floats, record: Record, shape: Floats) -> Path:
        table, seasons = self.table(theta), self.season_of_month[record.months]
        squares = shocks * shocks
        before = float(record.weights @ squares)
        variance = _recur(table, seasons, squares, record.known, before, *LIMITS)

        def pull_back(along: Floats) -> tuple[Floats, Floats, Floats]:
            d_table, d_squares, d_before = _recur_adjoint(
                along, variance, table, seasons, squares, record.known, before, *LIMITS
            )
            d_shocks = 2 * shocks * (d_squares + d_before * record.weights)
            return d_table.ravel()[: len(theta)], d_shocks, np.zeros(len(shape))

        return variance, pull_back

    def start(self, alpha: float, beta: float) -> Values:
        return self._every_season({"omega": 1 - alpha - beta, "alpha1": alpha, "beta1": beta})

    def nested(self) -> list[Spec]:
        return [*super().nested(), replace(self.spec, model="garch")]

    def adopt(self, smaller: Spec, values: Values) -> Values:
        return values if smaller.model == self.spec.model else self._every_season(values)

    def rescale(self, theta: Floats, factor: float) -> Floats:
        return np.concatenate([theta[: self.count] * factor**2, theta[self.count :]])

    def persistence(self, theta: Floats, shape: Floats) -> float:
        return float(np.prod(np.maximum(self.table(theta)[1:].sum(axis=0), 0) ** self.shares))

    def news_impact(
        self, theta: Floats, shape: Floats, shocks: Floats, usual: float, spread: float
    ) -> Floats:
        """Averaged over the year."""
        omega, alpha, beta = self.table(theta) @ self.shares
        return np.asarray(omega + alpha * shocks**2 + beta * usual)

    def forward(self, theta: Floats, shape: Floats, history: History) -> Forward:
        return _Periodic(self, theta, history)

    def equation(self, symbols: SeriesSymbols) -> str:
        parts = ("", rf"\,{symbols.at(symbols.shock, 1)}^2", rf"\,{symbols.at('h', 1)}")
        rows = (
            " + ".join(
                number(symbols.own[f"{stem}_{name}"]) + part
                for stem, part in zip(_STEMS[: 2 + self.q], parts, strict=False)
            )
            + rf" & \text{{{name}}}"
            for name in self.names
        )
        return rf"{symbols.at('h')} = \begin{{cases}} " + r" \\ ".join(rows) + r" \end{cases}"

    @classmethod
    def method_notes(cls, spec: Spec) -> list[str]:
        return [
            "Periodic GARCH is the form of Bollerslev and Ghysels, with its own parameters for "
            f"each of {', '.join(_season_names(spec))}."
        ]

    @classmethod
    def findings(cls, fit: Fit) -> Iterator[str]:
        alphas = {name: fit.estimates[f"alpha_{name}"] for name in _season_names(fit.spec)}
        least, *_, most = sorted(alphas, key=alphas.__getitem__)
        yield (
            f"The response to a shock runs from {alphas[least]:.2f} in {least} to "
            f"{alphas[most]:.2f} in {most}; a comparison with GARCH tests whether seasons differ."
        )

    def _every_season(self, values: Values) -> Values:
        plain = dict(zip(_STEMS, ("omega", "alpha1", "beta1"), strict=True))
        own = {f"{s}_{name}": values.get(plain[s], 0.0) for s in _STEMS for name in self.names}
        return values | own

    def _stationarity(self, theta: Floats) -> Floats:
        return np.array([BELOW_ONE - self.persistence(theta, theta[:0])])


def _season_names(spec: Spec) -> list[str]:
    """As "Dec-Feb", or "Jun" for one month."""
    spans = zip(spec.seasons, spec.seasons[1:] + spec.seasons[:1], strict=True)
    return [
        "-".join(dict.fromkeys((MONTHS[first - 1], MONTHS[after - 2]))) for first, after in spans
    ]


class _Periodic(Forward):
    def __init__(self, model: PeriodicGarch, theta: Floats, history: History) -> None:
        super().__init__(model, history)
        self.by_month, self.dates = model.table(theta)[:, model.season_of_month], history.dates

    def run(self, origin: int, z: Floats) -> Floats:
        (shock,), (last,) = self.recent(origin)
        omega, alpha, beta = self.by_month[:, self.dates(origin + 1, z.shape[1]).month - 1]
        square = last if np.isnan(shock) else shock**2
        return _run_forward(z, omega.copy(), alpha.copy(), beta.copy(), square, last, self.limits)

    def expected(self, origin: int, steps: int) -> Floats:
        return np.asarray(self.run(origin, np.ones((1, steps)))[0])


@compiled
def _recur(
    table: Floats,
    seasons: Ints,
    squares: Floats,
    known: Flags,
    before: float,
    floor: float,
    ceiling: float,
) -> Floats:
    variance, square, value = np.empty(len(squares)), before, before
    for t, s in enumerate(seasons):
        value = min(max(table[0, s] + table[1, s] * square + table[2, s] * value, floor), ceiling)
        variance[t], square = value, squares[t] if known[t] else value
    return variance


@compiled
def _recur_adjoint(
    along: Floats,
    variance: Floats,
    table: Floats,
    seasons: Ints,
    squares: Floats,
    known: Flags,
    before: float,
    floor: float,
    ceiling: float,
) -> tuple[Floats, Floats, float]:
    """Gradients along the table, the squares and the pre-sample value."""
    along_table, along_squares = np.zeros(table.shape), np.zeros(len(squares))
    through_square = through_variance = 0.0
    for t in range(len(squares) - 1, -1, -1):
        value, s = along[t] + through_variance, seasons[t]
        if known[t]:
            along_squares[t] = through_square
        else:
            value += through_square
        if not floor < variance[t] < ceiling:
            value = 0.0
        last = variance[t - 1] if t else before
        along_table[0, s] += value
        along_table[1, s] += value * (squares[t - 1] if t and known[t - 1] else last)
        along_table[2, s] += value * last
        through_square, through_variance = table[1, s] * value, table[2, s] * value
    return along_table, along_squares, through_square + through_variance


@compiled
def _run_forward(
    z: Floats, omega: Floats, alpha: Floats, beta: Floats, first: float, last: float, limits: Floats
) -> Floats:
    """`first` and `last` are the squared shock and the variance of the step before."""
    variance = np.empty(z.shape)
    for n in range(len(z)):
        square, value = first, last
        for t in range(z.shape[1]):
            value = min(max(omega[t] + alpha[t] * square + beta[t] * value, limits[0]), limits[1])
            variance[n, t], square = value, value * z[n, t] ** 2
    return variance
