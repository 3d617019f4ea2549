"""The VECH models of Bollerslev, Engle and Wooldridge, diagonal and full.

    H_t = W + A o ee' + B o H          vech H_t = w + A vech(ee') + B vech H

Neither is positive definite by construction, so the likelihood requires that each H_t is.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np

from models.arrays import Floats, Ints
from models.estimation.cells import Cells
from models.estimation.layout import BELOW_ONE, VARIANCE_FLOOR, Slot, Values
from models.garch.covariance.bekk import Bekk, DiagonalBekk, Expansion
from models.garch.covariance.linear import LinearModel
from models.spec import Spec

# (a, b) of the covariances to start from, as shares of the largest that keep H_t definite.
_COVARIANCE_STARTS = ((0.0, 0.0), (0.5, 0.5), (0.3, 1.0), (1.0, 0.0))


class DiagonalVech(LinearModel):
    """With `spec.definite`, W, A and B are each the square of a triangular root."""

    title = "Diagonal VECH"
    summary = "Each variance and each covariance follows a GARCH equation of its own."
    settings = (*LinearModel.settings, "definite")
    special_cases = ("dbekk",)
    warm_up = None
    is_diagonal = unguarded = True
    definite_refit: ClassVar = ({"definite": True}, "definite")

    @staticmethod
    def lag_size(cells: Cells) -> int:
        return cells.count

    def link_terms(self) -> list[str]:
        return [name for name in self.names if name.endswith("[1,2]")]

    def intercept_slots(self) -> list[Slot]:
        return self.root_slots() if self.spec.definite else self.matrix_slots("W", VARIANCE_FLOOR)

    def lag_slots(self, stem: str) -> list[Slot]:
        if self.spec.definite:
            return self.matrix_slots(stem, -np.inf)
        return self.matrix_slots(stem, 0.0, BELOW_ONE if stem.startswith("B") else np.inf)

    def own_lag_slots(self) -> Sequence[int]:
        return self.cells.diagonal.tolist() if self.spec.definite else range(self.cells.count)

    def expand(self, theta: Floats) -> Expansion:
        def pull_back(along_w: Floats, along_lags: Floats) -> Floats:
            along = [along_w, *along_lags]
            if self.spec.definite:
                roots = theta.reshape(-1, self.cells.count)
                along = list(map(self.cells.gram_pull_back, roots, along))
            return np.concatenate(along)

        return *self.split(self.public(theta)), pull_back

    def public(self, theta: Floats) -> Floats:
        if not self.spec.definite:
            return theta
        return np.concatenate(list(map(self.cells.gram, theta.reshape(-1, self.cells.count))))

    def internal(self, public: Floats) -> Floats:
        if not self.spec.definite:
            return public
        return np.concatenate(list(map(self.cells.root, public.reshape(-1, self.cells.count))))

    def lag_units(self, factors: Floats) -> Floats:
        return np.ones(self.cells.count)

    def lag_positions(self, order: Ints) -> Ints:
        return self.cell_positions(order)

    def starts(self, own: Sequence[Values], correlation: Floats) -> list[Values]:
        diagonal = self.cells.on_diagonal
        omega, alpha, beta = (
            self.cells.outer(np.sqrt([values.get(name, 0.0) for values in own]))
            for name in ("omega", "alpha1", "beta1")
        )
        starts = []
        for of_a, of_b in _COVARIANCE_STARTS:
            lags = np.zeros((len(self.stems), self.cells.count))
            lags[0] = alpha * np.where(diagonal, 1, of_a)
            lags[self.p : self.p + 1] = beta * np.where(diagonal, 1, of_b)
            w = omega * self.cells.triangle(correlation)
            starts.append(dict(zip(self.names, [*w, *lags.ravel()], strict=True)))
        return starts

    def nested(self) -> list[Spec]:
        return [*super().nested(), replace(self.spec, model="dbekk", definite=False)]

    def adopt(self, smaller: Spec, values: Values) -> list[Values]:
        if smaller.model == "dbekk":
            form = DiagonalBekk(smaller).form_of(values)
            lags = np.diagonal(np.concatenate([form.a, form.b]), axis1=1, axis2=2)
            values = {**values, **dict(zip(self.names, [*form.w, *lags.ravel()], strict=True))}
        if not self.spec.definite:
            return [values]
        # A root's zero has no gradient, so also start a little way inside the definite matrices.
        inside = {
            name: 0.97 * values.get(name, 0.0) + 0.01 * own
            for name, own in zip(
                self.names, np.tile(self.cells.on_diagonal, 1 + len(self.stems)), strict=True
            )
        }
        return [values, {**values, **inside}]


class Vech(LinearModel):
    """Rows and columns of A and B count the cells: 1 is H[1,1], 2 is H[1,2] and 3 is H[2,2]."""

    title = "VECH"
    summary = "Every variance and covariance may depend on every other: the most general model."
    is_diagonal = False
    most_series = 2
    special_cases = ("bekk", "dvech", "dbekk")
    warm_up = None
    unguarded = spills_over = True
    definite_refit: ClassVar = ({"model": "bekk"}, "BEKK")
    numbering = "In A and B, 1 and 3 stand for the two variances and 2 for the covariance."

    @staticmethod
    def lag_size(cells: Cells) -> int:
        return cells.count**2

    def intercept_slots(self) -> list[Slot]:
        return self.matrix_slots("W", -np.inf)

    def lag_slots(self, stem: str) -> list[Slot]:
        numbers = range(1, self.cells.count + 1)
        return [Slot(f"{stem}[{r},{c}]", reach=0.2) for r in numbers for c in numbers]

    def own_lag_slots(self) -> Sequence[int]:
        return range(0, self.cells.count**2, self.cells.count + 1)

    def expand(self, theta: Floats) -> Expansion:
        w, lags = self.split(theta)
        matrices = lags.reshape(len(lags), self.cells.count, self.cells.count)
        return w, matrices, lambda along_w, along: np.concatenate([along_w, along.ravel()])

    def lag_units(self, factors: Floats) -> Floats:
        units = self.cells.outer(factors)
        return np.outer(units, 1 / units).ravel()

    def lag_positions(self, order: Ints) -> Ints:
        cells = self.cell_positions(order)
        return np.add.outer(self.cells.count * cells, cells).ravel()

    def starts(self, own: Sequence[Values], correlation: Floats) -> list[Values]:
        return []

    def nested(self) -> list[Spec]:
        return [*super().nested(), *(replace(self.spec, model=name) for name in ("bekk", "dvech"))]

    def adopt(self, smaller: Spec, values: Values) -> list[Values]:
        if smaller.model == "vech":
            return [values]
        form = (Bekk if smaller.model == "bekk" else DiagonalVech)(smaller).form_of(values)
        own = np.concatenate([form.w, form.a.ravel(), form.b.ravel()])
        return [{**values, **dict(zip(self.names, own, strict=True))}]

    def own_terms(self, position: int) -> str:
        return super().own_terms(self.cells.at[position, position])

    def spillover_terms(self, source: int, target: int) -> tuple[list[str], list[str]]:
        """The target's row: its weights on the source's square and on their product."""
        at = self.cells.at
        return self.terms_at([(at[target, target], at[source, one]) for one in (source, target)])
