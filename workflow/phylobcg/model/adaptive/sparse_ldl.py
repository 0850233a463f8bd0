"""A sparse LDLᵀ factorisation of Ω, which gives any row of Σ in time that grows with the edges.

Most taxa are eliminated one at a time, and each leaves a short column of L. The others are the
*core*, whose Schur complement is dense and is kept as its inverse. `elimination` factorises.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats, Integers
from phylobcg.model.numerics.linalg import clear_row
from phylobcg.model.numerics.simd import LANES, load, padded, padded_size, store
from phylobcg.support.jit import in_place, in_place_inline

ENTRIES_PER_TAXON = 16
"""The capacity of L. It is a judgement that a graph which needs more gains nothing from it."""
_ROWS_AT_ONCE = 4
"""The rows that `_solve_backward_four` solves for at once."""


class SparseLDL(NamedTuple):
    """The factorisation. Every array has a part for each group, along its first axis."""

    sizes: Integers
    """The number of eliminated taxa, and that of all taxa."""
    order: NDArray[np.uint32]
    """The taxa in the order of elimination, and then the core. Unsigned indices need no checks."""
    rank: Integers
    """The index of each taxon in `order`."""
    starts: NDArray[np.uint32]
    """Where each column of L starts in `taxa` and `values`."""
    taxa: NDArray[np.uint32]
    values: Floats
    pivots: Floats
    """D, by taxon."""
    core: Floats
    """The core's part of Σ, in the top left corner. The last row is working memory."""


def new_ldl(groups: int, width: int) -> SparseLDL:
    # An odd number of cache lines to a row, or a walk down a column would keep evicting itself.
    largest_core = (padded_size(width // 2) + LANES) | LANES
    return SparseLDL(
        sizes=np.zeros((groups, 2), dtype=np.int64),
        order=np.zeros((groups, width), dtype=np.uint32),
        rank=np.zeros((groups, width), dtype=np.int64),
        starts=np.zeros((groups, width + 1), dtype=np.uint32),
        taxa=np.zeros((groups, ENTRIES_PER_TAXON * width), dtype=np.uint32),
        values=np.zeros((groups, ENTRIES_PER_TAXON * width)),
        pivots=np.zeros((groups, width)),
        core=padded(groups, largest_core + 1, largest_core),
    )


@in_place
def solve_rows(ldl: SparseLDL, g: int, taxa: Integers, out: Floats) -> None:
    """Write these taxa's rows of group g's Σ to `out`, and perhaps clear up to three rows more."""
    core = ldl.order[g, ldl.sizes[g, 0] : ldl.sizes[g, 1]]
    for i in range(len(taxa)):
        clear_row(out, i)
        out[i, taxa[i]] = 1.0
        _solve_forward(ldl, g, ldl.rank[g, taxa[i]], out[i])
        _solve_core(ldl.core[g], core, out[i])
    for top in range(0, len(taxa), _ROWS_AT_ONCE):
        if top == len(taxa) - 1:
            _solve_backward(ldl, g, out[top])
            break
        for i in range(len(taxa), top + _ROWS_AT_ONCE):
            clear_row(out, i)
        _solve_backward_four(ldl, g, out[top], out[top + 1], out[top + 2], out[top + 3])


@in_place_inline
def _solve_forward(ldl: SparseLDL, g: int, rank: int, x: Floats) -> None:
    """Set x = D⁻¹ L⁻¹ x for a unit vector, which meets only a path of the elimination tree."""
    starts, taxa, values = ldl.starts[g], ldl.taxa[g], ldl.values[g]
    while rank < ldl.sizes[g, 0]:
        taxon, following = ldl.order[g, rank], len(x)
        for entry in range(starts[rank], starts[rank + 1]):
            x[taxa[entry]] -= values[entry] * x[taxon]
            following = min(following, ldl.rank[g, taxa[entry]])
        x[taxon] /= ldl.pivots[g, taxon]
        rank = following


@in_place_inline
def _solve_core(core: Floats, members: NDArray[np.uint32], x: Floats) -> None:
    """Multiply the core's entries of x by the core's part of Σ."""
    sums = core[-1]
    for left in range(0, len(members), LANES):
        store(sums, left, 0.0)
    for i in range(len(members)):
        weight = x[members[i]]
        if weight:
            for left in range(0, len(members), LANES):
                store(sums, left, load(sums, left) + weight * load(core, (i, left)))
    for i in range(len(members)):
        x[members[i]] = sums[i]


@in_place_inline
def _solve_backward(ldl: SparseLDL, g: int, x: Floats) -> None:
    """Set x = L⁻ᵀ x."""
    starts, taxa, values = ldl.starts[g], ldl.taxa[g], ldl.values[g]
    for rank in range(ldl.sizes[g, 0] - 1, -1, -1):
        taxon, entry = ldl.order[g, rank], np.uint64(starts[rank])
        value = x[taxon]
        while entry < starts[rank + 1]:
            value -= values[entry] * x[taxa[entry]]
            entry += np.uint64(1)
        x[taxon] = value


@in_place_inline
def _solve_backward_four(
    ldl: SparseLDL, g: int, w: Floats, x: Floats, y: Floats, z: Floats
) -> None:
    """Apply L⁻ᵀ to four vectors. A sum waits on its last term, so four take little longer than
    one."""
    starts, taxa, values = ldl.starts[g], ldl.taxa[g], ldl.values[g]
    for rank in range(ldl.sizes[g, 0] - 1, -1, -1):
        taxon, entry = ldl.order[g, rank], np.uint64(starts[rank])
        a, b, c, d = w[taxon], x[taxon], y[taxon], z[taxon]
        while entry < starts[rank + 1]:
            k, value = taxa[entry], values[entry]
            a, b, c, d = a - value * w[k], b - value * x[k], c - value * y[k], d - value * z[k]
            entry += np.uint64(1)
        w[taxon], x[taxon], y[taxon], z[taxon] = a, b, c, d
