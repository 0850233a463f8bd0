"""A graph as its adjacency matrix and as its list of edges."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from phylobcg.arrays import Booleans, Integers

Adjacency: TypeAlias = sparse.csr_array | Booleans
"""A symmetric matrix that marks the edges. That of a wide table must be sparse."""


def adjacency_of(ends: NDArray[np.integer], nodes: int) -> sparse.csr_array:
    """Return the matrix of the edges x 2 `ends`."""
    rows, columns = np.concatenate([ends, ends[:, ::-1]]).T
    return sparse.csr_array((np.ones(len(rows), dtype=bool), (rows, columns)), shape=(nodes, nodes))


def edges_of(adjacency: Adjacency) -> Integers:
    """Return the edges x 2 ends, the lower first, in the order of the matrix's rows."""
    rows, columns = adjacency.nonzero()
    ends = np.column_stack([rows, columns])[rows < columns].astype(np.int64)
    return ends[np.lexsort(ends.T[::-1])]
