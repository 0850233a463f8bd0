"""A sparse Ω for the updates of the zeros, the mean and the weights, which need a definite one.

The taxa are put in an order, and each is regressed on its neighbours that come later. With those
coefficients B and residual variances D, Ω = (I − B)ᵀ D⁻¹ (I − B). That is always positive definite,
and on a forest it is the graph's Ω. Elsewhere it omits the fill of a Cholesky factor.
"""

import heapq
import math

import numpy as np
from scipy import sparse

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.sparse_precision import SparsePrecision
from phylobcg.model.local.regressions import Regressions, product
from phylobcg.model.numerics.stream import next_gamma, next_normal
from phylobcg.support.jit import in_place, kernel


def draw_root(
    fits: Regressions, partial_correlations: Floats, slabs: Floats, stream: Integers
) -> sparse.csr_array:
    """Draw D^(−1/2) (I − B). The arrays are by candidate, and `slabs` has variances."""
    taxa = len(fits.degrees)
    rows = _draw_rows(fits, elimination_ranks(fits, partial_correlations), slabs, stream)
    return sparse.csr_array(rows, shape=(taxa, taxa))


def precision_from(root: sparse.csr_array) -> SparsePrecision:
    """Return Ω = rootᵀ root."""
    omega = (root.T @ root).tocsr()
    diagonal = omega.diagonal()
    omega.setdiag(0)
    omega.eliminate_zeros()
    omega.sort_indices()
    starts, columns = omega.indptr.astype(np.int64), omega.indices.astype(np.int64)
    return SparsePrecision(diagonal, starts, columns, omega.data)


@in_place
def _fill(fits: Regressions, partial_correlations: Floats, ranks: Integers, j: int) -> float:
    """Return the sum of the squared entries that eliminating taxon j would add to the rest."""
    total = fill = 0.0
    for slot in range(fits.starts[j], fits.starts[j] + fits.degrees[j]):
        if ranks[fits.neighbours[slot]] < 0:
            square = partial_correlations[fits.pairs[slot]] ** 2
            fill += total * square
            total += square
    return fill


@kernel
def elimination_ranks(fits: Regressions, partial_correlations: Floats) -> Integers:
    """Return each taxon's place in an order that always takes the one with the least fill next."""
    ranks, taken = np.full(len(fits.degrees), -1), 0
    heap = [(_fill(fits, partial_correlations, ranks, j), j) for j in range(len(ranks))]
    heapq.heapify(heap)
    while heap:
        j = heapq.heappop(heap)[1]
        if ranks[j] < 0:  # A taxon's fill only falls, so its newest entry comes first.
            ranks[j], taken = taken, taken + 1
            for slot in range(fits.starts[j], fits.starts[j] + fits.degrees[j]):
                k = fits.neighbours[slot]
                if ranks[k] < 0:
                    heapq.heappush(heap, (_fill(fits, partial_correlations, ranks, k), k))
    return ranks


@kernel
def _draw_rows(
    fits: Regressions, ranks: Integers, slabs: Floats, stream: Integers
) -> tuple[Floats, Integers, Integers]:
    """Return the root's values, their columns and where each row starts."""
    size, most = len(ranks) + fits.degrees.sum() // 2, fits.work.shape[1] + 1
    values, columns = np.zeros(size), np.zeros(size, dtype=np.int64)
    starts, scatter = np.zeros(len(ranks) + 1, dtype=np.int64), np.zeros((most, most))
    for j in range(len(ranks)):
        first, count = starts[j], 0
        for slot in range(fits.starts[j], fits.starts[j] + fits.degrees[j]):
            k = fits.neighbours[slot]
            if ranks[k] > ranks[j]:
                columns[first + count] = k
                scatter[count, count] = fits.squares[k] + 1 / slabs[fits.pairs[slot]]
                count += 1
        columns[first + count], scatter[count, count] = j, fits.squares[j]
        starts[j + 1] = stop = first + count + 1
        _draw_row(fits, columns[first:stop], scatter, values[first:stop], stream)
    return values, columns, starts


@in_place
def _draw_row(
    fits: Regressions, taxa: Integers, lower: Floats, row: Floats, stream: Integers
) -> None:
    """Draw the conjugate regression of the last of these taxa on the others, as a row of the root.

    `lower` comes with the diagonal of their scatter matrix, and becomes its Cholesky factor L. As
    in Bartlett's decomposition, Lᵀ times the row is normals and then a χ variate.
    """
    for i in range(len(taxa)):
        for k in range(i + 1):
            entry = lower[i, i] if k == i else product(fits.whitened, taxa[i], taxa[k])
            for column in range(k):
                entry -= lower[i, column] * lower[k, column]
            lower[i, k] = math.sqrt(max(entry, fits.ridge)) if k == i else entry / lower[k, k]
    entry = math.sqrt(2 * next_gamma(stream, fits.whitened.shape[1] / 2 + 1))
    for i in range(len(taxa) - 1, -1, -1):
        for k in range(i + 1, len(taxa)):
            entry -= lower[k, i] * row[k]
        row[i], entry = entry / lower[i, i], next_normal(stream)
