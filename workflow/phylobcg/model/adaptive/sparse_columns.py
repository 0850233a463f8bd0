"""The column update of one or two groups' sparse Ω, which is exactly zero where there is no edge.

The pairs of column j are visited in a fixed order. Each one's state is drawn with all of the
column's values integrated out, and the values are drawn at the end. That needs the diagonal of
A = Ω₁₁⁻¹, but only the rows of the taxa that j is linked to.
"""

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.active_set import ActiveSet, add_entry
from phylobcg.model.adaptive.column_steps import (
    STREAM,
    SparseWork,
    close_column,
    draw_values,
    drop_entries,
    group_rows,
    load_diagonals,
    make_room,
    odds_in,
    read_row_into,
    save_diagonals,
    swap_edges,
    take_out_column,
)
from phylobcg.model.adaptive.pairs import edge_chance, state_chances
from phylobcg.model.adaptive.state import FIRST, NO_EDGE, SECOND, SEPARATE, Graph
from phylobcg.model.numerics.draws import normals_at, uniform_at
from phylobcg.model.numerics.simd import (
    LANES,
    Vector,
    absolute,
    any_lane,
    lane,
    lane_indices,
    load,
    store,
    where,
)
from phylobcg.support.jit import in_place, in_place_inline


@in_place
def draw_columns(
    first: int,
    stop: int,
    taxa: int,
    graph: Graph,
    work: SparseWork,
    active: ActiveSet,
    seed: int,
    shares: Floats | None,
) -> None:
    """Draw the columns first..stop−1, and leave the last panel's changes to Σ waiting.

    `shares` is `Graph.state_shares`, or None for one group, so that two groups' code is left out.
    """
    load_diagonals(graph, active)
    for j in range(first, stop):
        pending, stream = make_room(j - first, graph, work, active), j * STREAM
        degree = take_out_column(j, pending, graph, work, active)
        size = _enter_edges(j, degree, graph, work, active)
        swap_edges(j, size, pending, graph, work, active, seed, stream + STREAM // 2)
        size = _draw_states(j, taxa, size, degree, pending, graph, work, active, seed, shares)
        normals_at(seed, stream + len(graph.edges), work.noise, size)
        put_back_column(j, size, pending, graph, work, active)
    save_diagonals(graph, active)


@in_place_inline
def _enter_pair(active: ActiveSet, size: int, k: int, state: int, variance: float) -> int:
    """Add a pair's entries to the active set, and return its new size.

    As a set of bits, each state but SEPARATE names the groups that its one entry belongs to.
    """
    entries = 2 if state == SEPARATE else 1
    for i in range(entries):
        add_entry(active, size + i, k, (FIRST, SECOND)[i] if state == SEPARATE else state, variance)
    return size + entries


@in_place_inline
def _enter_edges(j: int, degree: int, graph: Graph, work: SparseWork, active: ActiveSet) -> int:
    """Add the entries of column j's edges to the empty active set, and return its size."""
    size, table = 0, int(work.table[j])
    for k in work.neighbours[:degree]:
        size = _enter_pair(active, size, k, int(graph.edges[j, k]), work.slabs[table, k])
    return size


@in_place_inline
def _draw_states(
    j: int,
    taxa: int,
    size: int,
    degree: int,
    pending: int,
    graph: Graph,
    work: SparseWork,
    active: ActiveSet,
    seed: int,
    shares: Floats | None,
) -> int:
    """Draw the state of each pair of column j, and return the new size of the active set.

    Eight pairs are drawn at once. After one whose state changes, the rest are drawn again.
    """
    k = 0
    while k < taxa:
        left = k - k % LANES
        odds, uniform = odds_in(j, left, taxa, graph), uniform_at(seed, j * STREAM + left)
        states = _states(j, k, size, odds, uniform, graph, work, active, shares)
        changed = where(
            lane_indices(left) < k, 0.0, absolute(states - load(graph.edges, (j, left)))
        )
        if not any_lane(changed > 0.0):
            k = left + LANES
            continue
        while not lane(changed, k - left):
            k += 1
        if graph.edges[j, k] == NO_EDGE:
            read_row_into(degree, k, pending, graph, work, active)
            degree += 1
        size = drop_entries(active, size, k)
        state = graph.edges[j, k] = graph.edges[k, j] = lane(states, k - left)
        if state != NO_EDGE:
            size = _enter_pair(active, size, k, int(state), work.slabs[int(work.table[j]), k])
        k += 1
    return size


@in_place_inline
def _states(
    j: int,
    k: int,
    size: int,
    odds: Vector,
    uniform: Vector,
    graph: Graph,
    work: SparseWork,
    active: ActiveSet,
    shares: Floats | None,
) -> Vector:
    """Return the state that each pair in k's vector would get if it were drawn next.

    Their inclusion probabilities and expected signs are stored in `work`.
    """
    left, width = k - k % LANES, len(graph.edges)
    current, variance = load(graph.edges, (j, left)), load(work.slabs, (int(work.table[j]), left))
    if shares is None:
        chance, expected_sign = edge_chance(active, size, FIRST, left, current, odds, variance)
        _store_from(work.inclusion, j, k, chance)
        _store_from(work.expected_signs, j, k, expected_sign)
        return where(uniform < chance, float(FIRST), 0.0)

    chances, expected_signs = state_chances(active, size, left, current, odds, variance, shares)
    first, second, shared, separate = chances
    _store_from(work.inclusion, j, k, first + shared + separate)
    _store_from(work.inclusion, width + j, k, second + shared + separate)
    _store_from(work.inclusion, 2 * width + j, k, first + second + separate)
    _store_from(work.expected_signs, j, k, expected_signs[0])
    _store_from(work.expected_signs, width + j, k, expected_signs[1])
    states, remaining = 0.0 * uniform, uniform
    for i in range(len(chances)):
        states = where(remaining < 0.0, states, where(remaining < chances[i], i + 1.0, 0.0))
        remaining -= chances[i]
    return states


@in_place_inline
def _store_from(matrix: Floats, row: int, k: int, values: Vector) -> None:
    """Store the values of the pairs from k on. Earlier ones keep those that they were drawn
    with."""
    left = k - k % LANES
    store(matrix, (row, left), where(lane_indices(left) < k, load(matrix, (row, left)), values))


@in_place_inline
def put_back_column(
    j: int, size: int, pending: int, graph: Graph, work: SparseWork, active: ActiveSet
) -> None:
    """Draw the values of column j and its diagonal entry, for each group."""
    draw_values(j, size, pending, graph, work, active)
    for g in range(len(active.weight)):
        row, precision = (
            group_rows(work.panel, g, active)[pending],
            group_rows(graph.precision, g, active),
        )
        precision[j, j] = remainder = work.gammas[g, j] / (active.weight[g] / 2)
        for entry in range(size):
            if active.members[entry] >> g & 1:
                precision[j, j] += work.noise[entry] * row[active.taxon[entry]]
        close_column(j, g, remainder, row, active)
