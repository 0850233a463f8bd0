"""Copies and sums of matrices inside kernels. As NumPy expressions they take seconds to compile."""

from typing import cast

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.model.numerics.simd import LANES
from phylobcg.support.jit import in_place, kernel

ZERO = cast(int, np.int64(0))
"""Zero as an argument of a kernel. For a literal 0, Numba would compile the callee once more."""


@kernel
def columns_of(matrix: Floats, first: int, count: int) -> Floats:
    """Return a copy of `count` columns, with zeros for those beyond the matrix."""
    part = np.zeros((len(matrix), count))
    for i in range(len(matrix)):
        source, target = matrix[i, first:], part[i]
        for k in range(min(count, len(source))):
            target[k] = source[k]
    return part


@kernel
def in_whole_vectors(matrix: Floats) -> Floats:
    """Return a copy whose rows are padded with zeros to whole vectors."""
    return columns_of(matrix, ZERO, -(-matrix.shape[1] // LANES) * LANES)


@in_place
def add_to(matrix: Floats, other: Floats) -> None:
    for i in range(len(matrix)):
        for k in range(matrix.shape[1]):
            matrix[i, k] += other[i, k]
