"""Engle and Kroner's BEKK, diagonal and full.

    H_t = W + A'e e'A + B'H B,   W = CC'

A[i,j] carries a shock from series i to series j. A and -A are the same model, so each matrix is
reported with a positive trace.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from models.arrays import Floats, Ints, compiled
from models.estimation.cells import Cells
from models.estimation.layout import BELOW_ONE, Slot, Values
from models.garch.covariance.linear import LinearModel
from models.spec import Spec
from models.writing.latex import matrix

Expansion = tuple[Floats, Floats, Callable[[Floats, Floats], Floats]]


class DiagonalBekk(LinearModel):
    title = "Diagonal BEKK"
    summary = "Few parameters and always valid: the covariance takes its memory from the variances."
    is_diagonal = always_definite = True

    @staticmethod
    def lag_size(cells: Cells) -> int:
        return cells.k

    def intercept_slots(self) -> list[Slot]:
        return self.root_slots()

    def lag_slots(self, stem: str) -> list[Slot]:
        limit = BELOW_ONE**0.5 if stem.startswith("B") else np.inf
        return [
            Slot(f"{stem}[{i},{i}]", -limit, limit, size=0.1, reach=0.2)
            for i in range(1, self.cells.k + 1)
        ]

    def own_lag_slots(self) -> Sequence[int]:
        return range(self.cells.k)

    def expand(self, theta: Floats) -> Expansion:
        root, lags = self.split(theta)

        def pull_back(along_w: Floats, along_lags: Floats) -> Floats:
            along = self.cells.doubled(along_lags) @ lags[:, :, None]
            return np.concatenate([self.cells.gram_pull_back(root, along_w), along.ravel()])

        return self.cells.gram(root), self.cells.outer(lags), pull_back

    def public(self, theta: Floats) -> Floats:
        root, lags = self.split(theta)
        signs = np.where(lags[:, self.own_lag_slots()].sum(axis=1, keepdims=True) < 0, -1, 1)
        return np.concatenate([self.cells.gram(root), (signs * lags).ravel()])

    def internal(self, public: Floats) -> Floats:
        w, lags = self.split(public)
        return np.concatenate([self.cells.root(w), lags.ravel()])

    def lag_units(self, factors: Floats) -> Floats:
        return np.ones(self.cells.k)

    def lag_positions(self, order: Ints) -> Ints:
        return order

    def starts(self, own: Sequence[Values], correlation: Floats) -> list[Values]:
        """The separate fits, with each choice of signs: one series against the others, or none."""
        k = self.cells.k
        omega, alpha, beta = (
            np.array([values.get(name, 0.0) for values in own])
            for name in ("omega", "alpha1", "beta1")
        )
        w = self.cells.outer(np.sqrt(omega)) * self.cells.triangle(correlation)
        signs = [np.ones(k), *(1 - 2 * np.eye(k)[: k if k > 2 else 1])]
        starts = []
        for of_a, of_b in itertools.product(signs, signs[: len(signs) if self.q else 1]):
            lags = np.zeros((len(self.stems), k))
            lags[0] = of_a * np.sqrt(np.maximum(alpha, 1e-3))
            lags[self.p : self.p + 1] = of_b * np.sqrt(np.maximum(beta, 1e-2))
            starts.append(dict(zip(self.names, [*w, *lags.ravel()], strict=True)))
        return starts

    def adopt(self, smaller: Spec, values: Values) -> list[Values]:
        """A lag of zero has no gradient, since it is squared, so also try it a little way out."""
        opened = {
            name: 0.15
            for stem in self.stems
            for i in range(1, self.cells.k + 1)
            if (name := f"{stem}[{i},{i}]") not in values
        }
        shrunk = {name: 0.98 * values[name] for name in self.names if name in values}
        return [values, *[{**values, **shrunk, **opened}] * bool(opened)]

    def aligned(self, estimates: Values, like: Values) -> Values:
        aligned = dict(estimates)
        for stem in self.stems:
            names = [slot.name for slot in self.lag_slots(stem)]
            if sum(estimates[name] * like[name] for name in names) < 0:
                aligned |= {name: -estimates[name] for name in names}
        return aligned


class Bekk(DiagonalBekk):
    title = "BEKK"
    summary = "Shocks to one series may spill over into the variance of another."
    special_cases = ("dbekk",)
    is_diagonal = False
    spills_over = True

    @staticmethod
    def lag_size(cells: Cells) -> int:
        return cells.k**2

    def lag_slots(self, stem: str) -> list[Slot]:
        numbers = range(1, self.cells.k + 1)
        return [Slot(f"{stem}[{i},{j}]", size=0.1, reach=0.2) for i in numbers for j in numbers]

    def own_lag_slots(self) -> Sequence[int]:
        return range(0, self.cells.k**2, self.cells.k + 1)

    def expand(self, theta: Floats) -> Expansion:
        cells = self.cells
        root, lags = self.split(theta)
        matrices = lags.reshape(len(lags), cells.k, cells.k)

        def pull_back(along_w: Floats, along_lags: Floats) -> Floats:
            along = _weights_adjoint(along_lags, matrices, cells.at)
            return np.concatenate([cells.gram_pull_back(root, along_w), along.ravel()])

        return cells.gram(root), _weights(matrices, cells.at), pull_back

    def lag_units(self, factors: Floats) -> Floats:
        return np.outer(1 / factors, factors).ravel()

    def lag_positions(self, order: Ints) -> Ints:
        return np.add.outer(self.cells.k * order, order).ravel()

    def starts(self, own: Sequence[Values], correlation: Floats) -> list[Values]:
        return DiagonalBekk(self.spec).starts(own, correlation)

    def nested(self) -> list[Spec]:
        return [*super().nested(), replace(self.spec, model="dbekk")]

    def adopt(self, smaller: Spec, values: Values) -> list[Values]:
        """From the diagonal model, also open each spillover of shocks, with either sign."""
        starts = super().adopt(smaller, values)
        if smaller.model == "dbekk" and self.cells.k <= 3:
            for i, j in itertools.permutations(range(1, self.cells.k + 1), 2):
                starts += [{**values, f"A[{i},{j}]": size} for size in (0.4, -0.4)]
        return starts

    def equations(self, estimates: Values) -> Iterator[str]:
        """In matrices, which is shorter than cell by cell."""
        e, numbers = "u" if "u" in self.shock_symbols() else "e", range(1, self.cells.k + 1)
        lags = [(f"A_{i}", f"{e}_{{t-{i}}} {e}_{{t-{i}}}'") for i in range(1, self.p + 1)]
        lags += [(f"B_{j}", f"H_{{t-{j}}}") for j in range(1, self.q + 1)]
        yield "H_t = W + " + " + ".join(f"{name}' {past} {name}" for name, past in lags)
        w = np.array([estimates[f"W{label}"] for label in self.cells.labels])
        yield f"W = {matrix(self.cells.square(w))}"
        for (name, _), stem in zip(lags, self.stems, strict=True):
            rows = ([estimates[f"{stem}[{i},{j}]"] for j in numbers] for i in numbers)
            yield f"{name} = {matrix(rows)}"

    def spillover_terms(self, source: int, target: int) -> tuple[list[str], list[str]]:
        return self.terms_at([(source, target)])


@compiled
def _weights(matrices: Floats, at: Ints) -> Floats:
    """For each M, how the cells of M'XM weigh those of X: (r,s) takes M_ir M_js of (i,j)."""
    k, count = len(at), at[-1, -1] + 1
    weights = np.zeros((len(matrices), count, count))
    for lag, r, s, i, j in np.ndindex(len(matrices), k, k, k, k):
        if r <= s:
            weights[lag, at[r, s], at[i, j]] += matrices[lag, i, r] * matrices[lag, j, s]
    return weights


@compiled
def _weights_adjoint(along_weights: Floats, matrices: Floats, at: Ints) -> Floats:
    k, along = len(at), np.zeros(matrices.shape)
    for lag, r, s, i, j in np.ndindex(len(matrices), k, k, k, k):
        if r <= s:
            pull = along_weights[lag, at[r, s], at[i, j]]
            along[lag, i, r] += pull * matrices[lag, j, s]
            along[lag, j, s] += pull * matrices[lag, i, r]
    return along
