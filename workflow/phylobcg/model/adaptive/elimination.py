"""Making a `SparseLDL` by minimum-degree elimination, until the remaining taxa are a dense core.

A *link* is a non-zero entry of the remaining matrix. Eliminating a taxon links all of its
neighbours with each other (fill-in).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.sparse_ldl import ENTRIES_PER_TAXON, SparseLDL
from phylobcg.model.numerics.linalg import invert
from phylobcg.model.numerics.simd import LANES, any_lane, load, padded, store
from phylobcg.support.jit import in_place, in_place_inline

_SPARSITY = 12
"""A taxon is eliminated if it is linked to at most one in this many of the remaining taxa. The
value is a judgement of where dense arithmetic gets cheaper, and affects only speed and rounding."""
_LINKS_PER_TAXON = 4 * ENTRIES_PER_TAXON
"""The capacity for links, of which half are left for fill-in."""


class EliminationWork(NamedTuple):
    """The elimination graph. Link i has the ends 2i and 2i + 1, and each taxon's form a list."""

    pairs: Integers
    """The edges, a row for each."""
    across: Integers
    """For each end, the taxon at the other one."""
    following: Integers
    """The next end of the same taxon, or −1."""
    values: Floats
    """The matrix entry of each link."""
    first: Integers
    """Each taxon's first end."""
    degrees: Integers
    link_of: NDArray[np.int32]
    """The link of each pair, p x p. It is never cleared: an entry counts if that link has these
    ends."""
    remaining: Integers
    """The taxa that are not yet eliminated, in rising order."""
    scratch: Floats
    """Working memory for inverting the core."""


def new_elimination_work(ldl: SparseLDL) -> EliminationWork:
    width, core = ldl.order.shape[1], ldl.core.shape[2]
    across, following = np.zeros((2, 2 * _LINKS_PER_TAXON * width), dtype=np.int64)
    first, degrees, remaining = np.zeros((3, width), dtype=np.int64)
    return EliminationWork(
        pairs=np.zeros((_LINKS_PER_TAXON // 2 * width, 2), dtype=np.int64),
        across=across,
        following=following,
        values=np.zeros(_LINKS_PER_TAXON * width),
        first=first,
        degrees=degrees,
        link_of=np.zeros((width, width), dtype=np.int32),
        remaining=remaining,
        scratch=padded(core + 1, core),
    )


@in_place
def update_edge_list(edges: Floats, first: int, stop: int, pairs: Integers, count: int) -> int:
    """Update the `count` pairs for the columns first..stop−1. Return their number, or −1 if
    full."""
    kept = 0
    for i in range(count):
        j, k = pairs[i, 0], pairs[i, 1]
        if not (first <= j < stop or first <= k < stop):
            pairs[kept, 0], pairs[kept, 1] = j, k
            kept += 1
    for j in range(first, stop):
        for left in range(0, len(edges), LANES):
            if any_lane(load(edges, (j, left)) > 0.0):
                for k in range(left, left + LANES):
                    if edges[j, k] and not first <= k < j:
                        if kept == len(pairs):
                            return -1
                        pairs[kept, 0], pairs[kept, 1] = j, k
                        kept += 1
    return kept


@in_place_inline
def _add_to_link(j: int, k: int, value: float, links: int, work: EliminationWork) -> int:
    """Add a value to the link of j and k, which is made if need be. Return the number of links."""
    j, k = min(j, k), max(j, k)
    link = work.link_of[j, k]
    if link < links and work.across[2 * link] == k and work.across[2 * link + 1] == j:
        work.values[link] += value
        return links
    work.link_of[j, k], work.values[links] = links, value
    for end, taxon, other in (2 * links, j, k), (2 * links + 1, k, j):
        work.across[end], work.following[end], work.first[taxon] = other, work.first[taxon], end
        work.degrees[taxon] += 1
    return links + 1


@in_place_inline
def _eliminate_one(
    j: int, column: int, links: int, work: EliminationWork, ldl: SparseLDL, g: int
) -> int:
    """Eliminate taxon j as column `column` of L, and return the number of links."""
    taxa, values, pivots, rank = (
        ldl.taxa[g],
        ldl.values[g],
        ldl.pivots[g],
        ldl.rank[g],
    )
    start = stop = np.int64(ldl.starts[g, column])
    ldl.order[g, column], rank[j], end = j, column, work.first[j]
    while end >= 0:
        k = work.across[end]
        if rank[k] > column:
            entry = work.values[end // 2]
            taxa[stop], values[stop] = k, entry / pivots[j]
            pivots[k] -= entry * values[stop]
            work.degrees[k] -= 1
            for earlier in range(start, stop):
                links = _add_to_link(k, int(taxa[earlier]), -entry * values[earlier], links, work)
            stop += 1
        end = work.following[end]
    ldl.starts[g, column + 1] = stop
    return links


@in_place
def eliminate(
    precision: Floats, taxa: int, count: int, work: EliminationWork, ldl: SparseLDL, g: int
) -> None:
    """Compute group g's factorisation but for its core, from the first `count` of `work.pairs`."""
    for j in range(taxa):
        work.first[j], work.degrees[j], work.remaining[j] = -1, 0, j
        ldl.pivots[g, j], ldl.rank[g, j] = precision[j, j], taxa
    links = eliminated = max_degree = 0
    for i in range(count):
        j, k = work.pairs[i, 0], work.pairs[i, 1]
        if precision[j, k]:
            links = _add_to_link(j, k, precision[j, k], links, work)
    while max_degree * _SPARSITY < taxa - eliminated:
        left, before = 0, eliminated
        for j in work.remaining[: taxa - before]:
            has_room = ldl.starts[g, eliminated] + max_degree <= ldl.values.shape[1]
            if (
                work.degrees[j] <= max_degree
                and has_room
                and links + max_degree * max_degree <= len(work.values)
            ):
                links = _eliminate_one(j, eliminated, links, work, ldl, g)
                eliminated += 1
            else:
                work.remaining[left] = j
                left += 1
        max_degree += LANES * (eliminated - before) < left
    for rank in range(eliminated, taxa):
        j = ldl.order[g, rank] = work.remaining[rank - eliminated]
        ldl.rank[g, j] = rank
    ldl.sizes[g, 0], ldl.sizes[g, 1] = eliminated, taxa


@in_place
def invert_core(work: EliminationWork, ldl: SparseLDL, g: int) -> None:
    """Invert the core that `eliminate` has just left. It must fit into `ldl.core`."""
    eliminated, size = ldl.sizes[g, 0], ldl.sizes[g, 1] - ldl.sizes[g, 0]
    core = ldl.core[g, : -(-size // LANES) * LANES]
    for i in range(len(core)):
        for left in range(i - i % LANES, len(core), LANES):
            store(core, (i, left), 0.0)
        core[i, i] = 1.0
    for i in range(size):
        j = work.remaining[i]
        core[i, i], end = ldl.pivots[g, j], work.first[j]
        while end >= 0:
            other = ldl.rank[g, work.across[end]] - eliminated
            if other > i:
                core[i, other] = work.values[end // 2]
            end = work.following[end]
    invert(core, work.scratch[:-1], work.scratch[-1])
