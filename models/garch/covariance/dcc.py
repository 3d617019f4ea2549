"""Engle's dynamic conditional correlation, and its asymmetric form (Cappiello, Engle and Sheppard).

    Q_t = (1 - a - b) Qbar + a zz' + b Q + g (nn' - Nbar),   n = min(z, 0)

R_t is Q_t scaled to a unit diagonal. Qbar and Nbar are the means of zz' and nn' over the steps at
which every series is known.

Around a moving target P_t = L_t L_t', the same recursion runs on L^-1 z and L^-1 n, with Qbar = I,
and R_t is L_t Q_t L_t' scaled. So R_t is always valid, and follows its target without delay. With
a constant L, this is the model above.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from models.arrays import Floats, Ints, compiled, unsigned
from models.estimation.cells import STRETCH, products, products_adjoint
from models.estimation.layout import BELOW_ONE, Constraint, Group, Slot, Values
from models.garch.covariance import recursions
from models.garch.covariance.base import JointRecord, Path
from models.garch.covariance.ccc import Ccc
from models.garch.covariance.target import coloured, whitened
from models.result import Persistence
from models.spec import Spec
from models.writing.latex import equation

_START_FAMILIES = (
    ((0.02, 0.0), (0.1, 0.3), (0.3, 0.3)),
    ((0.01, 0.85), (0.05, 0.85), (0.15, 0.7)),
    ((0.002, 0.995), (0.01, 0.98), (0.03, 0.96)),
)
_NO_SURPRISE = np.empty((0, 0))

# Each step's cells, and the way back to a, b and g, the news, the target and each step's intercept.
Driven = tuple[Floats, Callable[[Floats], tuple[Floats, Floats, Floats, Floats]]]


class Drive(NamedTuple):
    """What the standardised shocks give to Q: their products, Qbar, and nn' - Nbar a step later."""

    news: Floats
    target: Floats
    surprise: Floats


class Dcc(Ccc):
    title = "DCC"
    summary = "Each series has its own variance model, and the correlation moves with joint shocks."
    warm_up: ClassVar[Mapping[str, Any] | None] = {}
    in_two_steps = correlation_moves = True
    terms: tuple[str, ...] = ("dcc.a", "dcc.b")
    has_falls = False

    def declare_correlation(self) -> Group:
        return Group(
            [*(Slot(name, 0, BELOW_ONE, reach=0.2) for name in self.terms), *self.target.slots]
        )

    def correlation_limits(self, z: Floats, record: JointRecord) -> list[Constraint]:
        """Keeps the intercept of Q definite."""
        weights = np.array([1.0, 1.0, *self.asymmetry_weight(z, record)])
        positions = tuple(range(len(weights)))
        return [Constraint(positions, lambda at: np.array([BELOW_ONE - weights @ at]), (1,))]

    def asymmetry_weight(self, z: Floats, record: JointRecord) -> list[float]:
        return []

    def correlation_starts(self) -> list[list[Values]]:
        return [[{"dcc.a": a, "dcc.b": b} for a, b in family] for family in _START_FAMILIES]

    def correlation(self, theta: Floats, z: Floats, record: JointRecord) -> Path:
        if self.target.moves:
            return self._around_target(theta, z, record)
        correlation, to_drive = self.driven(theta, self.drive(z, record), record)

        def pull_back(along: Floats) -> tuple[Floats, Floats]:
            gradient, d_news, d_target, d_extra = to_drive(along)
            d_z = products_adjoint(d_news, z, d_target, record.average)
            if self.has_falls:
                d_z += _surprise_adjoint(theta[2] * d_extra, np.minimum(z, 0), record) * (z < 0)
            return gradient, d_z

        return correlation, pull_back

    def drive(self, z: Floats, record: JointRecord) -> Drive:
        news = products(z)
        surprise = _surprise(np.minimum(z, 0), record) if self.has_falls else _NO_SURPRISE
        return Drive(news, record.average[:, 0] @ news, surprise)

    def driven(self, theta: Floats, drive: Drive, record: JointRecord) -> Driven:
        """R_t around a constant target."""
        q, to_drive = self._recursion(theta, drive, record)
        correlation, to_q = self._scaled(q)
        return correlation, lambda along: to_drive(to_q(along))

    def _around_target(self, theta: Floats, z: Floats, record: JointRecord) -> Path:
        own, weights = np.split(theta, [len(self.terms)])
        root, to_weights = self.target.run(weights, record.design)
        u, from_u = whitened(root, z)
        surprise, identity = _NO_SURPRISE, self.cells.on_diagonal * 1.0
        if self.has_falls:
            falls, from_falls = whitened(root, np.minimum(z, 0))
            surprise = _surprise(falls, record)
        q, to_drive = self._recursion(own, Drive(products(u), identity, surprise), record)
        mixed, from_mixed = coloured(root, q, self.cells)
        correlation, to_mixed = self._scaled(mixed)

        def pull_back(along: Floats) -> tuple[Floats, Floats]:
            d_root, d_q = from_mixed(to_mixed(along))
            gradient, d_news, _, d_extra = to_drive(d_q)
            more, d_z = from_u(products_adjoint(d_news, u, 0 * identity, record.average))
            d_root += more
            if self.has_falls:
                more, d_falls = from_falls(_surprise_adjoint(own[2] * d_extra, falls, record))
                d_root, d_z = d_root + more, d_z + d_falls * (z < 0)
            return np.concatenate([gradient, to_weights(d_root)]), np.ascontiguousarray(d_z)

        return correlation, pull_back

    def _recursion(self, theta: Floats, drive: Drive, record: JointRecord) -> Driven:
        a, b = theta[:2, None, None] * np.ones(self.cells.count)
        left, known, (news, target, surprise) = 1 - theta[0] - theta[1], record.known_cells, drive
        x, q = recursions.diagonal(left * target, a, b, news, known, target, theta[-1] * surprise)

        def pull_back(along: Floats) -> tuple[Floats, Floats, Floats, Floats]:
            d_w, d_a, d_b, d_news, d_target, d_extra = recursions.diagonal_adjoint(
                along, x, q, a, b, known
            )
            lost = d_w @ target
            d_g = [np.vdot(d_extra, surprise)] if len(surprise) else []
            gradient = np.array([d_a.sum() - lost, d_b.sum() - lost, *d_g])
            return gradient, d_news, d_target + left * d_w, d_extra

        return q[1:], pull_back

    def _scaled(self, q: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        at = self.cells.at
        correlation, shrink = np.empty(q.shape), np.empty((len(at), len(q)))
        _normalise(q, at, correlation, shrink)
        return correlation, lambda along: _normalise_adjoint(along, correlation, shrink, at)

    def nested(self) -> list[Spec]:
        return []

    def persistence(self, public: Floats) -> list[Persistence]:
        """A shock is negative half of the time, so half of g counts."""
        a, b, g = [*self.layout.split(public)[-1][: len(self.terms)].tolist(), 0.0][:3]
        kept = min(a + b + g / 2, BELOW_ONE) if a + g else 0.0
        joint = Persistence("correlation", self.spec.series, kept)
        return [*super().persistence(public), joint]

    def equations(self, estimates: Values) -> Iterator[str]:
        a, b = estimates["dcc.a"], estimates["dcc.b"]
        level, news, falls, scaled = r"\bar Q", "z", r"\min(z_t, 0)", "Q"
        if self.target.moves:
            yield from self.target.equations(estimates, "P")
            yield r"L_t L_t' = P_t, \quad w_t = L_t^{-1} z_t, \quad M_t = L_t Q_t L_t'"
            level, news, falls, scaled = "I", "w", f"L_t^{{-1}} {falls}", "M"
        terms = [(1 - a - b, level), (a, f"{news}_{{t-1}} {news}_{{t-1}}'"), (b, "Q_{t-1}")]
        if self.has_falls:
            yield f"n_t = {falls}"
            terms.append((estimates["dcc.g"], r"(n_{t-1} n_{t-1}' - \bar N)"))
        yield equation("Q_t", terms)
        yield r"\rho_{ij,t} = Q_{ij,t} \big/ \sqrt{Q_{ii,t}\,Q_{jj,t}}".replace("Q", scaled)


class AsymmetricDcc(Dcc):
    title = "ADCC"
    summary = "DCC in which joint falls may move the correlation more than joint rises."
    special_cases = ("dcc",)
    warm_up = None
    terms = (*Dcc.terms, "dcc.g")
    has_falls = True

    def asymmetry_weight(self, z: Floats, record: JointRecord) -> list[float]:
        both, falls = z[record.together], np.minimum(z[record.together], 0)
        return [
            float(np.linalg.eigvals(np.linalg.solve(both.T @ both, falls.T @ falls)).real.max())
        ]

    def correlation_starts(self) -> list[list[Values]]:
        return [
            [
                {**start, "dcc.a": start["dcc.a"] / 2, "dcc.g": start["dcc.a"] / 2}
                for start in family
            ]
            for family in super().correlation_starts()
        ]

    def nested(self) -> list[Spec]:
        return [replace(self.spec, model="dcc")]


def _surprise(falls: Floats, record: JointRecord) -> Floats:
    """What g multiplies."""
    news = products(falls)
    surprise = np.zeros(news.shape)
    surprise[1:] = ((news - record.average[:, 0] @ news) * record.known_cells)[:-1]
    return surprise


def _surprise_adjoint(along: Floats, falls: Floats, record: JointRecord) -> Floats:
    d_news = np.zeros(along.shape)
    d_news[:-1] = along[1:] * record.known_cells[:-1]
    return products_adjoint(d_news, falls, -(np.ones(len(falls)) @ d_news), record.average)


@compiled
def _normalise(q: Floats, at: Ints, correlation: Floats, shrink: Floats) -> None:
    """Sets the cells of R_t, and diag(Q_t)^-1/2."""
    for first in range(0, len(q), STRETCH):
        steps = range(unsigned(first), unsigned(min(first + STRETCH, len(q))))
        for i in range(len(at)):
            own = unsigned(at[i, i])
            for t in steps:
                shrink[i, t], correlation[t, own] = 1 / math.sqrt(q[t, own]), 1.0
            for j in range(i):
                cell = unsigned(at[i, j])
                for t in steps:
                    correlation[t, cell] = q[t, cell] * shrink[i, t] * shrink[j, t]


@compiled
def _normalise_adjoint(along: Floats, correlation: Floats, shrink: Floats, at: Ints) -> Floats:
    """In place."""
    for first in range(0, len(along), STRETCH):
        steps = range(unsigned(first), unsigned(min(first + STRETCH, len(along))))
        for i in range(len(at)):
            own = unsigned(at[i, i])
            for t in steps:
                along[t, own] = 0.0
            for j in range(i):
                cell, other = unsigned(at[i, j]), unsigned(at[j, j])
                for t in steps:
                    pull = 0.5 * along[t, cell] * correlation[t, cell]
                    along[t, cell] = along[t, cell] * shrink[i, t] * shrink[j, t]
                    along[t, own] -= pull * (shrink[i, t] * shrink[i, t])
                    along[t, other] -= pull * (shrink[j, t] * shrink[j, t])
    return along
