"""Making a `SparseLDL`: the taxa with the fewest links go first, until the rest are a dense core.

Peeling a taxon links all those that it was linked to.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.sparse_ldl import ENTRIES_PER_TAXON, SparseLDL
from phylobcg.model.numerics.linalg import invert
from phylobcg.model.numerics.simd import LANES, any_lane, load, padded, store
from phylobcg.support.jit import in_place, in_place_inline

_SPARSE = 12
"""A taxon is peeled if it is linked to at most one in so many of those that are left."""
_LINKS = 4 * ENTRIES_PER_TAXON
"""For each taxon. Half as many may be edges."""


class EliminationWork(NamedTuple):
    """Link i has the ends 2i and 2i + 1. Each taxon's ends form a list."""

    pairs: Integers
    """The edges, a row for each."""
    across: Integers
    """For each end, the taxon at the other one."""
    following: Integers
    """The next end of the same taxon, or −1."""
    values: Floats
    """By link."""
    first: Integers
    """Each taxon's first end."""
    degrees: Integers
    link_of: NDArray[np.int32]
    """p x p. Never cleared: an entry counts if that link has these ends."""
    waiting: Integers
    """The taxa not yet peeled, in rising order."""
    room: Floats
    """For inverting the core."""


def new_elimination_work(ldl: SparseLDL) -> EliminationWork:
    width, core = ldl.order.shape[1], ldl.core.shape[2]
    across, following = np.zeros((2, 2 * _LINKS * width), dtype=np.int64)
    first, degrees, waiting = np.zeros((3, width), dtype=np.int64)
    return EliminationWork(
        pairs=np.zeros((_LINKS // 2 * width, 2), dtype=np.int64),
        across=across,
        following=following,
        values=np.zeros(_LINKS * width),
        first=first,
        degrees=degrees,
        link_of=np.zeros((width, width), dtype=np.int32),
        waiting=waiting,
        room=padded(core + 1, core),
    )


@in_place
def update_edge_list(edges: Floats, first: int, stop: int, pairs: Integers, count: int) -> int:
    """Bring `count` pairs up to date with the columns first..stop−1. −1 if there are too many."""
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
def _add(j: int, k: int, value: float, links: int, work: EliminationWork) -> int:
    """To the link of j and k, which is made if need be. Returns the number of links."""
    j, k = min(j, k), max(j, k)
    link = work.link_of[j, k]
    if link < links and work.across[2 * link] == k and work.across[2 * link + 1] == j:
        work.values[link] += value
        return links
    work.link_of[j, k], work.values[links] = links, value
    for end, own, other in (2 * links, j, k), (2 * links + 1, k, j):
        work.across[end], work.following[end], work.first[own] = other, work.first[own], end
        work.degrees[own] += 1
    return links + 1


@in_place_inline
def _peel_one(j: int, at: int, links: int, work: EliminationWork, ldl: SparseLDL, g: int) -> int:
    taxa, values, pivots, place = (
        ldl.taxa[g],
        ldl.values[g],
        ldl.pivots[g],
        ldl.place[g],
    )
    start = stop = np.int64(ldl.starts[g, at])
    ldl.order[g, at], place[j], end = j, at, work.first[j]
    while end >= 0:
        k = work.across[end]
        if place[k] > at:
            entry = work.values[end // 2]
            taxa[stop], values[stop] = k, entry / pivots[j]
            pivots[k] -= entry * values[stop]
            work.degrees[k] -= 1
            for earlier in range(start, stop):
                links = _add(k, int(taxa[earlier]), -entry * values[earlier], links, work)
            stop += 1
        end = work.following[end]
    ldl.starts[g, at + 1] = stop
    return links


@in_place
def eliminate(
    precision: Floats, taxa: int, count: int, work: EliminationWork, ldl: SparseLDL, g: int
) -> None:
    """All of group g's factor but its core, from the first `count` of `work.pairs`."""
    for j in range(taxa):
        work.first[j], work.degrees[j], work.waiting[j] = -1, 0, j
        ldl.pivots[g, j], ldl.place[g, j] = precision[j, j], taxa
    links = peeled = most = 0
    for i in range(count):
        j, k = work.pairs[i, 0], work.pairs[i, 1]
        if precision[j, k]:
            links = _add(j, k, precision[j, k], links, work)
    while most * _SPARSE < taxa - peeled:
        left, before = 0, peeled
        for j in work.waiting[: taxa - before]:
            has_room = ldl.starts[g, peeled] + most <= ldl.values.shape[1]
            if work.degrees[j] <= most and has_room and links + most * most <= len(work.values):
                links = _peel_one(j, peeled, links, work, ldl, g)
                peeled += 1
            else:
                work.waiting[left] = j
                left += 1
        most += LANES * (peeled - before) < left
    for place in range(peeled, taxa):
        j = ldl.order[g, place] = work.waiting[place - peeled]
        ldl.place[g, j] = place
    ldl.sizes[g, 0], ldl.sizes[g, 1] = peeled, taxa


@in_place
def invert_core(work: EliminationWork, ldl: SparseLDL, g: int) -> None:
    """Straight after `eliminate`. The core must fit."""
    peeled, size = ldl.sizes[g, 0], ldl.sizes[g, 1] - ldl.sizes[g, 0]
    core = ldl.core[g, : -(-size // LANES) * LANES]
    for i in range(len(core)):
        for left in range(i - i % LANES, len(core), LANES):
            store(core, (i, left), 0.0)
        core[i, i] = 1.0
    for i in range(size):
        j = work.waiting[i]
        core[i, i], end = ldl.pivots[g, j], work.first[j]
        while end >= 0:
            other = ldl.place[g, work.across[end]] - peeled
            if other > i:
                core[i, other] = work.values[end // 2]
            end = work.following[end]
    invert(core, work.room[:-1], work.room[-1])
