"""Symmetric matrices as their upper triangle, row by row: the cells 11, 12, ..., 1k, 22, ..."""

from functools import cache

import numpy as np

from models.arrays import Floats, Ints, compiled, unsigned

# Loops that run along time for one cell after another do so for this many steps at once. With many
# series, the whole record's rows would not stay in the processor's cache.
STRETCH = 32


class Cells:
    def __init__(self, k: int) -> None:
        self.k = k
        self.rows, self.columns = np.triu_indices(k)
        self.count = len(self.rows)
        self.on_diagonal = self.rows == self.columns
        self.at: Ints = np.zeros((k, k), dtype=np.int64)
        self.at[self.rows, self.columns] = self.at[self.columns, self.rows] = range(self.count)
        self.diagonal = np.diag(self.at).copy()
        self.labels = [f"[{i + 1},{j + 1}]" for i, j in zip(self.rows, self.columns, strict=True)]

    def square(self, cells: Floats) -> Floats:
        return cells.take(self.at, -1)

    def triangle(self, matrix: Floats) -> Floats:
        return matrix[..., self.rows, self.columns]

    def outer(self, vectors: Floats) -> Floats:
        return vectors.take(self.rows, -1) * vectors.take(self.columns, -1)

    def gram(self, root: Floats) -> Floats:
        """The cells of U'U, where `root` holds the cells of an upper-triangular U."""
        return _gram(root, self.at)

    def gram_pull_back(self, root: Floats, along: Floats) -> Floats:
        return _gram_adjoint(root, along, self.at)

    def doubled(self, along: Floats) -> Floats:
        """The matrix M for which a gradient along the cells of xx' is Mx along x."""
        return self.square(along * (1 + self.on_diagonal))

    def root(self, cells: Floats) -> Floats:
        """Undoes `gram`. It is Cholesky's method, made to go on through a singular matrix."""
        left, upper = self.square(cells), np.zeros((self.k, self.k))
        for i in range(self.k):
            if left[i, i] > 1e-14 * cells[self.diagonal[i]] > 0:
                upper[i, i:] = left[i, i:] / np.sqrt(left[i, i])
                left = left - np.outer(upper[i], upper[i])
        return self.triangle(upper)


@cache
def cells_of(k: int) -> Cells:
    return Cells(k)


@compiled
def _gram(root: Floats, at: Ints) -> Floats:
    cells = np.zeros(len(root))
    for i in range(len(at)):
        for j in range(i, len(at)):
            for row in range(i + 1):
                cells[at[i, j]] += root[at[row, i]] * root[at[row, j]]
    return cells


@compiled
def _gram_adjoint(root: Floats, along: Floats, at: Ints) -> Floats:
    along_root = np.zeros(len(root))
    for i in range(len(at)):
        for j in range(i, len(at)):
            for row in range(i + 1):
                along_root[at[row, i]] += along[at[i, j]] * root[at[row, j]]
                along_root[at[row, j]] += along[at[i, j]] * root[at[row, i]]
    return along_root


@compiled
def products(vectors: Floats) -> Floats:
    """The cells of xx' for each row x."""
    steps, k = vectors.shape
    result = np.empty((steps, k * (k + 1) // 2))
    for first in range(0, steps, STRETCH):
        x, part, cell = vectors[first : first + STRETCH], result[first : first + STRETCH], 0
        for i in range(k):
            for j in range(i, k):
                for t in range(len(x)):
                    part[t, unsigned(cell)] = x[t, i] * x[t, unsigned(j)]
                cell += 1
    return result


def products_adjoint(along: Floats, vectors: Floats, along_sums: Floats, weights: Floats) -> Floats:
    """Gradients along the products and along their `weighted_sums`, carried to the vectors.

    One column of `weights` may stand for all.
    """
    result = np.zeros(vectors.shape)
    carry = _carry_pair if vectors.shape[1] == 2 else _carry
    carry(along, vectors, along_sums, weights, result)
    return result


@compiled
def _carry(along: Floats, x: Floats, along_sums: Floats, weights: Floats, result: Floats) -> None:
    apart = unsigned(weights.shape[1] > 1)
    for t in range(len(x)):
        cell = unsigned(0)
        for i in range(x.shape[1]):
            for j in range(i, x.shape[1]):
                pull = along[t, cell] + along_sums[cell] * weights[t, cell * apart]
                result[t, i] += pull * x[t, unsigned(j)]
                result[t, unsigned(j)] += pull * x[t, i]
                cell += unsigned(1)


@compiled
def _carry_pair(
    along: Floats, x: Floats, along_sums: Floats, weights: Floats, result: Floats
) -> None:
    s0, s1, s2, last = along_sums[0], along_sums[1], along_sums[2], weights.shape[1] - 1
    for t in range(len(x)):
        u, v, across = x[t, 0], x[t, 1], along[t, 1] + s1 * weights[t, last // 2]
        result[t, 0] = 2 * (along[t, 0] + s0 * weights[t, 0]) * u + across * v
        result[t, 1] = 2 * (along[t, 2] + s2 * weights[t, last]) * v + across * u


@compiled
def weighted_sums(cells: Floats, weights: Floats) -> Floats:
    sums = np.zeros(cells.shape[1])
    if len(sums) == 3:
        first = second = third = 0.0
        for t in range(len(cells)):
            first += cells[t, 0] * weights[t, 0]
            second += cells[t, 1] * weights[t, 1]
            third += cells[t, 2] * weights[t, 2]
        sums[0], sums[1], sums[2] = first, second, third
        return sums
    for t in range(len(cells)):
        for cell in range(len(sums)):
            sums[cell] += cells[t, cell] * weights[t, cell]
    return sums
