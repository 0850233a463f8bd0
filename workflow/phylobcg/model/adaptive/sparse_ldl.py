"""A sparse factor of Ω, from which any row of Σ follows in time that grows with the edges.

Most taxa are *peeled* off one at a time, as in an LDLᵀ factorisation, and each leaves a short
column of L. The others are the *core*, whose part of Σ is kept whole. `peeling` makes a factor.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats, Integers
from phylobcg.model.numerics.linalg import clear_row
from phylobcg.model.numerics.simd import LANES, load, padded, padded_size, store
from phylobcg.support.jit import in_place, in_place_inline

ENTRIES_PER_TAXON = 16
"""Entries of L for each taxon. A graph that needs more gains nothing from a factor."""
_TOGETHER = 4


class SparseLDL(NamedTuple):
    """Every array has a part for each group, along its first axis."""

    sizes: Integers
    """The numbers of peeled taxa, and of all."""
    order: NDArray[np.uint32]
    """The taxa as they were peeled, and then the core. Unsigned, to spare index checks."""
    place: Integers
    """Of each taxon in `order`."""
    starts: NDArray[np.uint32]
    """Where each place's part of `taxa` and `values` starts."""
    taxa: NDArray[np.uint32]
    values: Floats
    pivots: Floats
    """D, by taxon."""
    core: Floats
    """Its Σ, in the top left corner. The last row is room to work in."""


def new_ldl(groups: int, width: int) -> SparseLDL:
    # An odd number of cache lines to a row, or a walk down a column would keep evicting itself.
    largest_core = (padded_size(width // 2) + LANES) | LANES
    return SparseLDL(
        sizes=np.zeros((groups, 2), dtype=np.int64),
        order=np.zeros((groups, width), dtype=np.uint32),
        place=np.zeros((groups, width), dtype=np.int64),
        starts=np.zeros((groups, width + 1), dtype=np.uint32),
        taxa=np.zeros((groups, ENTRIES_PER_TAXON * width), dtype=np.uint32),
        values=np.zeros((groups, ENTRIES_PER_TAXON * width)),
        pivots=np.zeros((groups, width)),
        core=padded(groups, largest_core + 1, largest_core),
    )


@in_place
def solve_rows(ldl: SparseLDL, g: int, taxa: Integers, out: Floats) -> None:
    """These rows of group g's Σ. It may clear a few rows more."""
    core = ldl.order[g, ldl.sizes[g, 0] : ldl.sizes[g, 1]]
    for i in range(len(taxa)):
        clear_row(out, i)
        out[i, taxa[i]] = 1.0
        _go_down(ldl, g, ldl.place[g, taxa[i]], out[i])
        _cross_core(ldl.core[g], core, out[i])
    for top in range(0, len(taxa), _TOGETHER):
        if top == len(taxa) - 1:
            _come_back(ldl, g, out[top])
            break
        for i in range(len(taxa), top + _TOGETHER):
            clear_row(out, i)
        _come_back_together(ldl, g, out[top], out[top + 1], out[top + 2], out[top + 3])


@in_place_inline
def _go_down(ldl: SparseLDL, g: int, place: int, x: Floats) -> None:
    """x = D⁻¹ L⁻¹ x for a unit vector, which meets only a chain of columns on its way."""
    starts, taxa, values = ldl.starts[g], ldl.taxa[g], ldl.values[g]
    while place < ldl.sizes[g, 0]:
        own, following = ldl.order[g, place], len(x)
        for entry in range(starts[place], starts[place + 1]):
            x[taxa[entry]] -= values[entry] * x[own]
            following = min(following, ldl.place[g, taxa[entry]])
        x[own] /= ldl.pivots[g, own]
        place = following


@in_place_inline
def _cross_core(core: Floats, members: NDArray[np.uint32], x: Floats) -> None:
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
def _come_back(ldl: SparseLDL, g: int, x: Floats) -> None:
    """x = L⁻ᵀ x."""
    starts, taxa, values = ldl.starts[g], ldl.taxa[g], ldl.values[g]
    for place in range(ldl.sizes[g, 0] - 1, -1, -1):
        own, entry = ldl.order[g, place], np.uint64(starts[place])
        value = x[own]
        while entry < starts[place + 1]:
            value -= values[entry] * x[taxa[entry]]
            entry += np.uint64(1)
        x[own] = value


@in_place_inline
def _come_back_together(ldl: SparseLDL, g: int, w: Floats, x: Floats, y: Floats, z: Floats) -> None:
    """Each sum waits on its own last term, so four take little longer than one."""
    starts, taxa, values = ldl.starts[g], ldl.taxa[g], ldl.values[g]
    for place in range(ldl.sizes[g, 0] - 1, -1, -1):
        own, entry = ldl.order[g, place], np.uint64(starts[place])
        a, b, c, d = w[own], x[own], y[own], z[own]
        while entry < starts[place + 1]:
            k, value = taxa[entry], values[entry]
            a, b, c, d = a - value * w[k], b - value * x[k], c - value * y[k], d - value * z[k]
            entry += np.uint64(1)
        w[own], x[own], y[own], z[own] = a, b, c, d
