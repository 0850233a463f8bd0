"""Array types, and the one order in which pairs of taxa are listed."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]


def to_pairs(matrix: NDArray) -> NDArray:
    """The entries above the diagonal, row by row."""
    return matrix[np.triu_indices(len(matrix), 1)]


def from_pairs(values: NDArray, size: int) -> NDArray:
    """The symmetric matrix with a zero diagonal whose `to_pairs` is `values`."""
    matrix = np.zeros((size, size), dtype=values.dtype)
    rows, columns = np.triu_indices(size, 1)
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix
