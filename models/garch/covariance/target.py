"""A correlation matrix that follows the season or other series: P_t = L_t L_t'.

Fisher's z of each pair's partial correlation, given the series before the pair's first, is a level
plus harmonics and regressors. Any values of those make a valid matrix. With two series, it is the
correlation itself. Time is the last axis of L, so that each operation runs along the record.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from models.arrays import Flags, Floats
from models.errors import ModelError
from models.estimation.cells import Cells, cells_of
from models.estimation.layout import Slot, Values
from models.series.cycles import CORRELATION
from models.series.sample import Columns
from models.spec import Spec
from models.writing.equations import explanatory_symbols
from models.writing.latex import equation

SETTINGS = ("correlation_harmonics", "correlation_regressors")
# Fisher's z of 0.9999983. A drawn driver may lie far outside the range that was fitted.
_LARGEST = 7.0


class Design:
    """`rows` (terms, T): a constant, then the columns centred and scaled, and 0 where unknown."""

    def __init__(self, columns: Columns, first: int, fitted_on: Flags) -> None:
        values = columns.values[:, first:]
        used = values[:, fitted_on]
        centres, spreads = used.mean(axis=1), used.std(axis=1)
        scaled = (values - centres[:, None]) / np.where(spreads > 0, spreads, 1)[:, None]
        self.rows = np.vstack([np.ones(values.shape[1]), np.nan_to_num(scaled)])
        flat = (spreads <= 1e-9 * np.abs(centres)).any()
        if flat or np.linalg.matrix_rank(self.rows[:, fitted_on], rtol=1e-7) < len(self.rows):
            raise ModelError(
                "A driver of the correlation is constant, or repeats its other drivers and "
                "harmonics. Remove it, or use fewer harmonics."
            )
        # From weights on `rows` to weights on the columns as they are.
        self.to_user = np.diag(np.r_[1, 1 / spreads])
        self.to_user[0, 1:] = -centres / spreads


class Target:
    """Its parameters lie term by term, each for every pair. A constant target has none."""

    def __init__(self, spec: Spec) -> None:
        self.cells = cells = cells_of(len(spec.series))
        self.symbols = explanatory_symbols(spec, CORRELATION, spec.correlation_regressors)
        self.moves = bool(self.symbols)
        self.terms = ["level", *self.symbols] if self.moves else []
        self.pairs = np.array(cells.labels)[~cells.on_diagonal].tolist()
        self.slots = [
            Slot(f"cor.{term}{pair}", size=0.1) for term in self.terms for pair in self.pairs
        ]

    def weights(self, values: Mapping[str, float]) -> Floats:
        """(terms, pairs)."""
        return np.array([values[slot.name] for slot in self.slots]).reshape(-1, len(self.pairs))

    def converted(self, matrix: Floats, theta: Floats) -> Floats:
        """`theta`, which ends with these parameters, once `matrix` has mixed their terms."""
        before = len(theta) - len(self.slots)
        mixed = matrix @ theta[before:].reshape(len(self.terms), -1)
        return np.concatenate([theta[:before], mixed.ravel()])

    def start(self, correlation: Floats) -> Values:
        """The levels that give this correlation matrix."""
        root = np.linalg.cholesky(correlation)
        left = np.sqrt(1 - np.cumsum(root**2, axis=1).clip(max=1 - 1e-12) + root**2)
        partial = self.cells.triangle((root / left).T)[~self.cells.on_diagonal]
        levels = np.arctanh(partial.clip(-0.999, 0.999)).tolist()
        return {f"cor.level{pair}": z for pair, z in zip(self.pairs, levels, strict=True)}

    def run(self, theta: Floats, design: Design) -> tuple[Floats, Callable[[Floats], Floats]]:
        """L (k, k, T), and the way back from a gradient along it."""
        angles = theta.reshape(len(self.terms), -1).T @ design.rows
        root, pull_back = self.root(angles)
        return root, lambda along: (design.rows @ pull_back(along).T).ravel()

    def root(self, angles: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        """L (k, k, ...) from each pair's Fisher's z (pairs, ...), and the way back."""
        k, angles = self.cells.k, angles.clip(-_LARGEST, _LARGEST)
        place = np.cumsum(~self.cells.on_diagonal)[self.cells.at] - 1
        partial, kept = np.tanh(angles), 1 / np.cosh(angles)
        root, slopes = np.zeros((k, k, *angles.shape[1:])), np.empty(angles.shape)
        for i in range(k):
            left = np.ones(angles.shape[1:])
            for j, pair in enumerate(place[i, :i]):
                root[i, j], slopes[pair] = partial[pair] * left, kept[pair] ** 2 * left
                left = left * kept[pair]
            root[i, i] = left

        def pull_back(along: Floats) -> Floats:
            d_angles = np.empty(angles.shape)
            for i in range(k):
                later = along[i, i] * root[i, i]
                for j in reversed(range(i)):
                    pair = place[i, j]
                    d_angles[pair] = along[i, j] * slopes[pair] - partial[pair] * later
                    later = later + along[i, j] * root[i, j]
            return d_angles * (np.abs(angles) < _LARGEST)

        return root, pull_back

    def equations(self, estimates: Values, symbol: str) -> Iterator[str]:
        """`symbol` is the letter of the matrix's cells."""
        symbols = ["", *self.symbols.values()]
        pairs = zip(*np.triu_indices(self.cells.k, 1), self.weights(estimates).T, strict=True)
        for i, j, weights in pairs:
            given = r" \mid " + ",".join(map(str, range(1, i + 1))) if i else ""
            left = rf"\tanh^{{-1}} {symbol}_{{{i + 1},{j + 1}{given},\,t}}"
            yield equation(left, zip(weights, symbols, strict=True))


def check(spec: Spec) -> None:
    lags = dict(zip(spec.series, spec.each("lag"), strict=True))
    for one in spec.correlation_regressors:
        if one.of is not None:
            raise ModelError(
                f"“{one.name}” drives the correlation of every pair, so it cannot be given to "
                f"“{one.of}” alone."
            )
        if one.name in lags and one.lag <= lags[one.name]:
            raise ModelError(
                f"“{one.name}” is one of the series, so only its past can drive their "
                f"correlation. Give it a lag of {lags[one.name] + 1} or more."
            )


def method_notes(spec: Spec, dynamic: bool) -> list[str]:
    if not Target(spec).moves:
        return []
    subject = "the correlation"
    if len(spec.series) > 2:
        subject = "each pair's partial correlation, given the series listed before both,"
    around = (
        " That is the target around which the correlation moves: the recursion runs on the "
        "standardised shocks once the target's Cholesky factor is taken out of them."
    )
    return [f"Fisher's z of {subject} is linear in the terms that it follows.{around * dynamic}"]


def whitened(root: Floats, z: Floats) -> tuple[Floats, Callable[[Floats], tuple[Floats, Floats]]]:
    """L^-1 z for each row of z (T, k), and the way back to L and z."""
    u = np.empty(z.T.shape)
    for i in range(len(u)):
        u[i] = (z[:, i] - (root[i, :i] * u[:i]).sum(axis=0)) / root[i, i]

    def pull_back(along: Floats) -> tuple[Floats, Floats]:
        d_z = np.empty(u.shape)
        for i in reversed(range(len(u))):
            d_z[i] = (along[:, i] - (root[i + 1 :, i] * d_z[i + 1 :]).sum(axis=0)) / root[i, i]
        return -d_z[:, None] * u[None], d_z.T

    return np.ascontiguousarray(u.T), pull_back


def coloured(
    root: Floats, q: Floats, cells: Cells
) -> tuple[Floats, Callable[[Floats], tuple[Floats, Floats]]]:
    """The cells (T, m) of L Q L' from those of Q, and the way back to L and Q."""
    half = np.einsum("ijt,jkt->ikt", root, q.T[cells.at])
    whole = np.einsum("ikt,jkt->ijt", half, root)

    def pull_back(along: Floats) -> tuple[Floats, Floats]:
        both = (along * (1 + cells.on_diagonal)).T[cells.at]
        d_q = np.einsum("jit,jkt->ikt", root, np.einsum("ijt,jkt->ikt", both, root))
        d_cells = d_q[cells.rows, cells.columns].T / (1 + cells.on_diagonal)
        return np.einsum("ijt,jkt->ikt", both, half), np.ascontiguousarray(d_cells)

    return np.ascontiguousarray(whole[cells.rows, cells.columns].T), pull_back
