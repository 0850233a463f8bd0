"""Ω in compressed sparse rows, so that a product with it costs as much as it has edges."""

from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.model.numerics.simd import LANES, Vector, absolute, any_lane, broadcast, load, store
from phylobcg.support.jit import in_place, in_place_inline


class SparsePrecision(NamedTuple):
    """The diagonal of Ω, and its other non-zero entries row by row."""

    diagonal: Floats
    starts: Integers
    """Where each row's part of `columns` and `values` starts, and last of all where they end."""
    columns: Integers
    values: Floats


def new_sparse_precision(taxa: int) -> SparsePrecision:
    """Return one with room for every pair. Memory that is never written to costs nothing."""
    starts, columns = np.zeros(taxa + 1, dtype=np.int64), np.empty(taxa**2, dtype=np.int64)
    return SparsePrecision(np.zeros(taxa), starts, columns, np.empty(taxa**2))


@in_place
def compress_precision(precision: Floats, omega: SparsePrecision) -> None:
    """Fill `omega` from the dense matrix."""
    taxa, entry = len(omega.diagonal), 0
    for j in range(taxa):
        omega.diagonal[j] = precision[j, j]
        for left in range(0, taxa, LANES):
            if any_lane(absolute(load(precision, (j, left))) > 0.0):
                for k in range(left, left + LANES):
                    if precision[j, k] != 0 and k != j:
                        omega.columns[entry], omega.values[entry] = k, precision[j, k]
                        entry += 1
        omega.starts[j + 1] = entry


@in_place_inline
def _combine(omega: SparsePrecision, first: int, stop: int, matrix: Floats, left: int) -> Vector:
    sums = broadcast(0.0)
    for entry in range(np.uint64(first), np.uint64(stop)):  # unsigned, to spare index checks
        sums += omega.values[entry] * load(matrix, (omega.columns[entry], left))
    return sums


@in_place_inline
def off_diagonal_product(omega: SparsePrecision, j: int, matrix: Floats, left: int) -> Vector:
    """Return Σ ω_jk matrix[k] over the k other than j, in the eight columns from `left` on."""
    return _combine(omega, omega.starts[j], omega.starts[j + 1], matrix, left)


@in_place
def multiply(omega: SparsePrecision, matrix: Floats, out: Floats) -> None:
    """Set out = Ω matrix."""
    for j in range(len(omega.diagonal)):
        for left in range(0, matrix.shape[1], LANES):
            diagonal_term = omega.diagonal[j] * load(matrix, (j, left))
            store(out, (j, left), diagonal_term + off_diagonal_product(omega, j, matrix, left))


@in_place
def quadratic_forms(omega: SparsePrecision, matrix: Floats, out: Floats) -> None:
    """Add xᵀΩx to `out`, for each column x of the matrix."""
    for j in range(len(omega.diagonal)):
        first = stop = omega.starts[j]
        while stop < omega.starts[j + 1] and omega.columns[stop] < j:
            stop += 1
        for left in range(0, matrix.shape[1], LANES):
            x = load(matrix, (j, left))
            product = omega.diagonal[j] * x + 2.0 * _combine(omega, first, stop, matrix, left)
            store(out, left, load(out, left) + x * product)
