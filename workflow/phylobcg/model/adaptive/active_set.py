"""The non-zero entries u of one column of Ω, and their normal distribution given which they are.

With A = Ω₁₁⁻¹ and c = s_jj + λ, a group gives u the likelihood exp(−s₁₂ᵀu − c uᵀAu / 2), and each
entry is N(0, v) a priori. An entry belongs to one taxon, and to a set of groups.
Entries enter and leave by rank-one changes of their small covariance matrix.
"""

from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.model.numerics.simd import LANES, Vector, broadcast, load, padded, store
from phylobcg.model.numerics.tiles import HALF, add_outer, as_column, filled_tile
from phylobcg.support.jit import in_place, in_place_inline


class ActiveSet(NamedTuple):
    """The non-zero entries of one column. An array by taxon has a set of rows for each group."""

    taxon: Integers
    """The taxon of each entry."""
    members: Integers
    """A bit for each group that the entry belongs to."""
    mean: Floats
    covariance: Floats
    """The entries' covariance matrix, which is zero beyond the current entries."""
    rows: Floats
    """Those rows of A that the column has needed so far."""
    slot: Integers
    """For each taxon, its place in `rows`."""
    diagonal: Floats
    """The diagonal of each group's A."""
    linear: Floats
    """Each group's −s₁₂."""
    weight: Floats
    """Each group's c."""
    gathered: Floats
    """For each entry, its row of c A at eight taxa."""
    change: Floats
    """The vector of the next rank-one change."""


def new_active_set(groups: int, width: int) -> ActiveSet:
    capacity = groups * width + LANES
    return ActiveSet(
        taxon=np.zeros(capacity, dtype=np.int64),
        members=np.zeros(capacity, dtype=np.int64),
        mean=padded(capacity),
        covariance=padded(capacity, capacity),
        rows=padded(groups * width, width),
        slot=np.zeros(width, dtype=np.int64),
        diagonal=padded(groups, width),
        linear=padded(groups, width),
        weight=np.zeros(groups),
        gathered=padded(capacity, LANES),
        change=padded(capacity),
    )


@in_place_inline
def row_of(active: ActiveSet, entry: int, group: int) -> int:
    """Return the index in `active.rows` of a group's row of A for this entry's taxon."""
    return group * len(active.slot) + active.slot[active.taxon[entry]]


@in_place_inline
def _add_outer(active: ActiveSet, size: int, factor: float, step: float) -> None:
    """With y = `active.change`, add factor y yᵀ to the covariance and step y to the mean."""
    y, covariance = active.change, active.covariance
    for left in range(0, size, LANES):
        part = load(y, left)
        store(active.mean, left, load(active.mean, left) + step * part)
        for i in range(size):
            store(covariance, (i, left), load(covariance, (i, left)) + factor * y[i] * part)


@in_place
def probe_entry(
    active: ActiveSet, size: int, k: int, members: int, variance: float
) -> tuple[float, float]:
    """Return the precision that a new entry for taxon k would have, and that times its mean.

    It leaves in `active.change` how far each of the others would fall for a unit of it.
    """
    precision, linear, x = 1 / variance, 0.0, active.gathered
    for i in range(size):
        x[i, 0] = 0.0
    for g in range(len(active.weight)):
        if members >> g & 1:
            precision += active.weight[g] * active.diagonal[g, k]
            linear += active.linear[g, k]
            for i in range(size):
                if active.members[i] >> g & 1:
                    x[i, 0] += active.weight[g] * active.rows[row_of(active, i, g), k]
    for left in range(0, size + 1, LANES):
        product = broadcast(0.0)
        for i in range(size):
            product += x[i, 0] * load(active.covariance, (i, left))
        store(active.change, left, product)
    for i in range(size):
        precision -= x[i, 0] * active.change[i]
        linear -= x[i, 0] * active.mean[i]
    return precision, linear


@in_place
def add_entry(active: ActiveSet, size: int, k: int, members: int, variance: float) -> None:
    """Add an entry for taxon k to the `size` current ones."""
    precision, linear = probe_entry(active, size, k, members, variance)
    active.taxon[size], active.members[size], active.change[size] = k, members, -1.0
    _add_outer(active, size + 1, 1 / precision, -linear / precision)


@in_place
def remove_entry(active: ActiveSet, size: int, entry: int, value: float) -> None:
    """Condition the other entries on this one's value, and give its place to the last."""
    covariance, last = active.covariance, size - 1
    for left in range(0, size, LANES):
        store(active.change, left, load(covariance, (entry, left)))
    precision = 1 / covariance[entry, entry]
    _add_outer(active, size, -precision, precision * (value - active.mean[entry]))
    for i in range(size):
        covariance[i, entry], covariance[i, last] = covariance[i, last], 0.0
    for left in range(0, size, LANES):
        store(covariance, (entry, left), load(covariance, (last, left)))
        store(covariance, (last, left), 0.0)
    active.mean[entry], active.mean[last] = active.mean[last], 0.0
    active.taxon[entry], active.members[entry] = active.taxon[last], active.members[last]


@in_place_inline
def entry_likelihood(
    active: ActiveSet, size: int, members: int, left: int
) -> tuple[Vector, Vector]:
    """Return m and a of exp(m u − a u² / 2), the likelihood of a new entry u, for eight taxa.

    The current entries are integrated out.
    """
    x, linear, precision = active.gathered, broadcast(0.0), broadcast(0.0)
    for i in range(size):
        store(x, (i, 0), 0.0)
    for g in range(len(active.weight)):
        if members >> g & 1:
            linear += load(active.linear, (g, left))
            precision += active.weight[g] * load(active.diagonal, (g, left))
            for i in range(size):
                weight = active.weight[g] if active.members[i] >> g & 1 else 0.0
                row = weight * load(active.rows, (row_of(active, i, g), left))
                store(x, (i, 0), load(x, (i, 0)) + row)
                linear -= active.mean[i] * row
    for top in range(0, size, HALF):
        tile = filled_tile(0.0)
        for i in range(min(top + HALF, size)):
            # The covariance is symmetric, so each block above its diagonal counts twice.
            row = (2.0 if i < top else 1.0) * load(x, (i, 0))
            tile = add_outer(tile, as_column(active.covariance, (i, top)), row)
        for i in range(HALF):
            precision -= tile[i] * load(x, (top + i, 0))
    return linear, precision
