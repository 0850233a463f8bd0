"""The column update for three groups or more.

A column is visited twice. First common edges come, go and swap with all values integrated out, as
in `sparse_columns`, because that is what moves an edge between similar taxa. Then the values are
drawn, and `pattern_update` draws each pair's pattern given the other pairs' values.
"""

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
from phylobcg.model.adaptive.pairs import edge_chance
from phylobcg.model.adaptive.pattern_update import draw_patterns
from phylobcg.model.adaptive.patterns import COMMON, parts_of, pattern
from phylobcg.model.adaptive.state import NO_EDGE, Graph
from phylobcg.model.numerics.draws import normals_at, uniform_at
from phylobcg.model.numerics.simd import LANES, any_lane, lane, lane_indices, load, where
from phylobcg.support.jit import in_place, in_place_inline


@in_place
def draw_many_columns(
    first: int, stop: int, taxa: int, graph: Graph, work: SparseWork, active: ActiveSet, seed: int
) -> None:
    """Draw the columns first..stop−1, and leave the last panel's changes to Σ waiting."""
    load_diagonals(graph, active)
    for j in range(first, stop):
        pending, stream = make_room(j - first, graph, work, active), j * STREAM
        degree, size = take_out_column(j, pending, graph, work, active), 0
        _drop_unseen(j, work, active)
        for k in work.neighbours[:degree]:
            size = _enter_pair(j, k, size, graph, work, active)
        swap_edges(j, size, pending, graph, work, active, seed, stream + STREAM // 2)
        size = _draw_common(j, taxa, size, degree, pending, graph, work, active, seed, stream)
        normals_at(seed, stream + len(graph.edges), work.noise, size)
        draw_values(j, size, pending, graph, work, active)
        draw_patterns(j, taxa, pending, graph, work, active, seed, stream + STREAM // 4)
        _put_back_column(j, pending, graph, work, active)
    save_diagonals(graph, active)


@in_place_inline
def _drop_unseen(j: int, work: SparseWork, active: ActiveSet) -> None:
    """Remove a group's likelihood from each pair of which it does not see a taxon."""
    for g in range(len(active.weight)):
        active.weight[g] *= work.seen[j] >> g & 1
        for k in range(len(work.seen)):
            sees = work.seen[k] >> g & 1
            active.linear[g, k] *= sees & work.seen[j] >> g
            active.diagonal[g, k] *= sees
        active.linear[g, j] = 0.0


@in_place_inline
def _enter_pair(
    j: int, k: int, size: int, graph: Graph, work: SparseWork, active: ActiveSet
) -> int:
    """Add the entries of the pair's pattern to the active set, and return its new size."""
    _, sharing, distinct = parts_of(int(graph.edges[j, k]))
    seen, variance = work.seen[j] & work.seen[k], work.slabs[int(work.table[j]), k]
    entries = 0
    for g in range(len(active.weight) + 1):
        members = seen & (distinct & 1 << (g - 1) if g else sharing)
        if members:
            add_entry(active, size + entries, k, members, variance)
            entries += 1
    return size + entries


@in_place_inline
def _draw_common(
    j: int,
    taxa: int,
    size: int,
    degree: int,
    pending: int,
    graph: Graph,
    work: SparseWork,
    active: ActiveSet,
    seed: int,
    stream: int,
) -> int:
    """Draw no edge or a common one for each pair that has either. Return the active set's size."""
    all_groups, k = (1 << len(active.weight)) - 1, 0
    common = pattern(COMMON, all_groups, 0)
    while k < taxa:
        left = k - k % LANES
        current, variance = (
            load(graph.edges, (j, left)),
            load(work.slabs, (int(work.table[j]), left)),
        )
        is_common = where(current == common, 1.0, 0.0)
        odds = graph.state_shares[COMMON - 1] * odds_in(j, left, taxa, graph)
        chance, _ = edge_chance(active, size, all_groups, left, is_common, odds, variance)
        becomes_common = where(uniform_at(seed, stream + left) < chance, 1.0, 0.0)
        changed = where(current == NO_EDGE, becomes_common, is_common * (1.0 - becomes_common))
        changed = where(lane_indices(left) < k, 0.0, changed)
        if not any_lane(changed > 0.0):
            k = left + LANES
            continue
        while not lane(changed, k - left):
            k += 1
        if graph.edges[j, k] == NO_EDGE:
            read_row_into(degree, k, pending, graph, work, active)
            degree += 1
            graph.edges[j, k] = graph.edges[k, j] = common
            size = _enter_pair(j, k, size, graph, work, active)
        else:
            graph.edges[j, k] = graph.edges[k, j] = NO_EDGE
            size = drop_entries(active, size, k)
        k += 1
    return size


@in_place_inline
def _put_back_column(
    j: int, pending: int, graph: Graph, work: SparseWork, active: ActiveSet
) -> None:
    """Draw the diagonal entry of column j, for each group."""
    for g in range(len(active.weight)):
        row, column = (
            group_rows(work.panel, g, active)[pending],
            group_rows(graph.precision, g, active)[j],
        )
        remainder = work.gammas[g, j] / (group_rows(work.scatter, g, active)[j, j] / 2.0)
        column[j] = explained = 0.0
        for k in range(len(row)):
            explained += column[k] * row[k]
        column[j] = remainder + explained
        close_column(j, g, remainder, row, active)
