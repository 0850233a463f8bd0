"""The steps of a sparse column's update that are the same for any number of groups."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.active_set import ActiveSet, add_entry, remove_entry, row_of
from phylobcg.model.adaptive.panel import apply_panel, correct_rows
from phylobcg.model.adaptive.patterns import has_several_values
from phylobcg.model.adaptive.sparse_ldl import SparseLDL, new_ldl, solve_rows
from phylobcg.model.adaptive.state import NO_EDGE, Graph
from phylobcg.model.adaptive.swaps import swap_ratio
from phylobcg.model.numerics.blocks import ZERO
from phylobcg.model.numerics.draws import uniform_at
from phylobcg.model.numerics.linalg import add_row, clear_row
from phylobcg.model.numerics.simd import (
    LANES,
    Vector,
    any_lane,
    lane,
    lane_indices,
    load,
    padded,
    store,
    where,
)
from phylobcg.support.jit import in_place, in_place_inline, in_place_view

STREAM = 2**32
"""The random numbers set aside for a column: far more than its states, swaps and values can use."""


class SparseWork(NamedTuple):
    """The inputs, the outputs and the working memory of one pass over the columns."""

    scatter: NDArray[np.float32]
    """Each group's S + λI, one below the other."""
    slabs: Floats
    """A row for each table: the slab's variance for a pair of one of its taxa and each taxon."""
    table: Floats
    partners: Integers
    """The taxa between which edges are swapped, from `find_partners`."""
    seen: Integers
    """For each taxon, a bit for each group in which it can have edges."""
    gammas: Floats
    """A standard Gamma(n/2 + 1) for each group and column."""
    inclusion: Floats
    """Row j: the chances of column j's edges. Several groups have one matrix each, and then one
    for the chance that they differ."""
    expected_signs: Floats
    """Row j: the expected signs of column j's entries. Each group has a matrix."""
    panel: Floats
    """Each group's pending changes to Σ, one below the other. See `panel`."""
    multipliers: Floats
    neighbours: Integers
    """The taxa that have an edge in the current column."""
    noise: Floats
    ldl: SparseLDL


def new_sparse_work(
    groups: int, table: Floats, partners: Integers, seen: Integers, panel_columns: int
) -> SparseWork:
    width = len(table)
    return SparseWork(
        scatter=np.zeros((groups * width, width), dtype=np.float32),
        slabs=padded(int(table.max()) + 1, width),
        table=table,
        partners=partners,
        seen=seen,
        gammas=np.zeros((groups, width)),
        inclusion=padded((groups + (groups > 1)) * width, width),
        expected_signs=padded(groups * width, width),
        panel=padded(groups * 2 * panel_columns, width),
        multipliers=padded(2 * panel_columns, LANES),
        neighbours=np.zeros(width + LANES, dtype=np.int64),
        noise=padded(groups * width + LANES),
        ldl=new_ldl(groups, width),
    )


@in_place_view
def group_rows(matrix: NDArray, g: int, active: ActiveSet) -> NDArray:
    """Return group g's part of matrices that lie one below the other."""
    rows = len(matrix) // len(active.weight)
    return matrix[g * rows : (g + 1) * rows]


@in_place_inline
def load_diagonals(graph: Graph, active: ActiveSet) -> None:
    width = len(graph.edges)
    for g in range(len(active.weight)):
        for k in range(width):
            active.diagonal[g, k] = graph.covariance[g * width + k, k]


@in_place_inline
def save_diagonals(graph: Graph, active: ActiveSet) -> None:
    """Carry Σ's diagonals on to the next panel, since a sparse factorisation does not give them."""
    width = len(graph.edges)
    for g in range(len(active.weight) * graph.is_factored[0]):
        for k in range(width):
            graph.covariance[g * width + k, k] = active.diagonal[g, k]


@in_place_inline
def make_room(done: int, graph: Graph, work: SparseWork, active: ActiveSet) -> int:
    """Apply the panel if it is full. Return how many rows are pending once the next column is
    out."""
    pending = 2 * done % len(work.multipliers)
    if done and not pending:
        for g in range(len(active.weight)):
            covariance, panel = (
                group_rows(graph.covariance, g, active),
                group_rows(work.panel, g, active),
            )
            apply_panel(covariance, panel, work.multipliers, ZERO, ZERO + 1)
    return pending + 1


@in_place
def read_rows(
    g: int, taxa: Integers, pending: int, graph: Graph, work: SparseWork, out: Floats
) -> None:
    """Write these taxa's rows of group g's Σ to `out`, with the `pending` changes applied."""
    width, top = out.shape[1], g * len(work.multipliers)
    if graph.is_factored[0]:
        solve_rows(work.ldl, g, taxa, out)
    else:
        for i in range(len(taxa)):
            for left in range(0, width, LANES):
                store(out, (i, left), load(graph.covariance, (g * width + taxa[i], left)))
    correct_rows(work.panel[top : top + pending], taxa, work.multipliers, out)


@in_place_inline
def take_out_column(j: int, pending: int, graph: Graph, work: SparseWork, active: ActiveSet) -> int:
    """Clear column j in Ω, read its neighbours' rows of A, and return their number.

    A = Σ − r rᵀ, with r = σ_j / √σ_jj.
    """
    degree = _list_neighbours(j, graph, work, active)
    work.neighbours[degree] = j
    for g in range(len(active.weight)):
        rows, panel = group_rows(active.rows, g, active), group_rows(work.panel, g, active)
        read_rows(g, work.neighbours[: degree + 1], pending - 1, graph, work, rows)
        scale = 1 / math.sqrt(rows[degree, j])
        for left in range(0, rows.shape[1], LANES):
            part = scale * load(rows, (degree, left))
            store(panel, (pending - 1, left), part)
            store(active.diagonal, (g, left), load(active.diagonal, (g, left)) - part * part)
        precision, scatter = (
            group_rows(graph.precision, g, active),
            group_rows(work.scatter, g, active),
        )
        for slot in range(degree):
            k = work.neighbours[slot]
            add_row(rows, slot, -panel[pending - 1, k], panel, pending - 1)
            precision[j, k] = precision[k, j] = 0.0
        active.weight[g] = scatter[j, j]
        for k in range(rows.shape[1]):
            active.linear[g, k] = -scatter[j, k]
    return degree


@in_place_inline
def _list_neighbours(j: int, graph: Graph, work: SparseWork, active: ActiveSet) -> int:
    degree = 0
    for left in range(0, len(graph.edges), LANES):
        if any_lane(load(graph.edges, (j, left)) > 0.0):
            for k in range(left, left + LANES):
                if graph.edges[j, k]:
                    work.neighbours[degree], active.slot[k] = k, degree
                    degree += 1
    return degree


@in_place_inline
def read_row_into(
    slot: int, k: int, pending: int, graph: Graph, work: SparseWork, active: ActiveSet
) -> None:
    """Read each group's row of A for taxon k into this slot of `active.rows`."""
    active.slot[k], work.neighbours[slot] = slot, k
    for g in range(len(active.weight)):
        rows = group_rows(active.rows, g, active)[slot:]
        read_rows(g, work.neighbours[slot : slot + 1], pending, graph, work, rows)


@in_place_inline
def swap_edges(
    j: int,
    size: int,
    pending: int,
    graph: Graph,
    work: SparseWork,
    active: ActiveSet,
    seed: int,
    stream: int,
) -> None:
    """Propose as many swaps as there are entries, each of a random entry to a partner taxon."""
    slabs, odds = work.slabs[int(work.table[j])], graph.prior_odds[j]
    for attempt in range(size):
        uniform = uniform_at(seed, stream + LANES * attempt)
        entry = int(size * lane(uniform, 0))
        old, members = active.taxon[entry], active.members[entry]
        new = work.partners[int(len(work.partners) * lane(uniform, 1)), old]
        state = int(graph.edges[j, old])
        if new == j or graph.edges[j, new] != NO_EDGE or has_several_values(state):
            continue
        if work.seen[new] != work.seen[old]:
            continue
        ratio = swap_ratio(active, size, entry, slabs[old], new, slabs[new])
        if lane(uniform, 2) * odds[old] < ratio * odds[new]:
            remove_entry(active, size, entry, 0.0)
            read_row_into(active.slot[old], new, pending, graph, work, active)
            add_entry(active, size - 1, new, members, slabs[new])
            graph.edges[j, old] = graph.edges[old, j] = NO_EDGE
            graph.edges[j, new] = graph.edges[new, j] = state


@in_place_inline
def odds_in(j: int, left: int, taxa: int, graph: Graph) -> Vector:
    """Return the prior odds of eight edges of column j, and 0 where there is no pair."""
    odds = where(lane_indices(left) < taxa, load(graph.prior_odds, (j, left)), 0.0)
    return where(lane_indices(left) == j, 0.0, odds)


@in_place_inline
def drop_entries(active: ActiveSet, size: int, k: int) -> int:
    """Remove the entries of taxon k from the active set, and return its new size."""
    for entry in range(size - 1, -1, -1):
        if active.taxon[entry] == k:
            remove_entry(active, size, entry, 0.0)
            size -= 1
    return size


@in_place_inline
def draw_values(
    j: int, size: int, pending: int, graph: Graph, work: SparseWork, active: ActiveSet
) -> None:
    """Turn the normals in `work.noise` into u, and put u in Ω and w = A u in the panel."""
    values = work.noise
    for entry in range(size - 1, -1, -1):
        sd = math.sqrt(active.covariance[entry, entry])
        values[entry] = active.mean[entry] + sd * values[entry]
        remove_entry(active, entry + 1, entry, values[entry])
    for g in range(len(active.weight)):
        panel, precision = group_rows(work.panel, g, active), group_rows(graph.precision, g, active)
        clear_row(panel, pending)
        for entry in range(size):
            if active.members[entry] >> g & 1:
                add_row(panel, pending, values[entry], active.rows, row_of(active, entry, g))
                k = active.taxon[entry]
                precision[j, k] = precision[k, j] = values[entry]


@in_place_inline
def close_column(j: int, g: int, remainder: float, row: Floats, active: ActiveSet) -> None:
    """Turn the row w into a = (w, −1) / √remainder, for Σ = A + a aᵀ and ω_jj = remainder + uᵀw."""
    row[j], scale = -1.0, 1 / math.sqrt(remainder)
    for left in range(0, len(row), LANES):
        part = scale * load(row, left)
        store(row, left, part)
        store(active.diagonal, (g, left), load(active.diagonal, (g, left)) + part * part)
