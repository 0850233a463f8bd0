"""A pass that switches one group's pairs to another edge prior and slab, one pair at a time.

It is the switching protocol of the move in `ridge`. Each pair switches in the column of its later
taxon, and is drawn afresh as it does. Run backwards and with the two priors exchanged, the pass
retraces its steps.
"""

from typing import NamedTuple

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.active_set import ActiveSet, add_entry, entry_likelihood
from phylobcg.model.adaptive.column_steps import (
    STREAM,
    SparseWork,
    drop_entries,
    load_diagonals,
    make_room,
    read_row_into,
    save_diagonals,
    take_out_column,
)
from phylobcg.model.adaptive.pairs import bayes_factor, without_own_entry
from phylobcg.model.adaptive.sparse_columns import put_back_column
from phylobcg.model.adaptive.state import FIRST, NO_EDGE, Graph
from phylobcg.model.numerics.draws import normals_at, uniform_at
from phylobcg.model.numerics.simd import LANES, Vector, lane, load
from phylobcg.model.numerics.special import exp, log
from phylobcg.support.jit import in_place, in_place_inline


class Switch(NamedTuple):
    """The prior to switch to, and the direction and the seed of the pass."""

    odds: Floats
    """What takes the place of `Graph.prior_odds`."""
    slabs: Floats
    """What takes the place of `SparseWork.slabs`."""
    backwards: bool
    seed: int


@in_place
def switch_columns(
    first: int, stop: int, switch: Switch, graph: Graph, work: SparseWork, active: ActiveSet
) -> float:
    """Switch these columns. Return the log ratio of their pairs' marginal likelihoods, new to
    old."""
    load_diagonals(graph, active)
    log_ratio = 0.0
    for done in range(stop - first):
        j = stop - 1 - done if switch.backwards else first + done
        pending, table = make_room(done, graph, work, active), int(work.table[j])
        degree = take_out_column(j, pending, graph, work, active)
        for entry in range(degree):
            k = work.neighbours[entry]
            is_new = switch.backwards and k > j
            add_entry(
                active, entry, k, FIRST, switch.slabs[table, k] if is_new else work.slabs[table, k]
            )
        size, column_ratio = _switch_pairs(j, degree, pending, switch, graph, work, active)
        log_ratio += column_ratio
        normals_at(switch.seed, j * STREAM + len(graph.edges), work.noise, size)
        put_back_column(j, size, pending, graph, work, active)
    save_diagonals(graph, active)
    return log_ratio


@in_place_inline
def _switch_pairs(
    j: int,
    degree: int,
    pending: int,
    switch: Switch,
    graph: Graph,
    work: SparseWork,
    active: ActiveSet,
) -> tuple[int, float]:
    """Switch column j's pairs with earlier taxa. Return the active set's size and the log ratio."""
    size, log_ratio, left = degree, 0.0, -1
    for done in range(j):
        k = j - 1 - done if switch.backwards else done
        if left != k - k % LANES:
            left = k - k % LANES
            log_ratios, chances = _ratios_and_chances(j, left, size, switch, graph, work, active)
            margins = chances - uniform_at(switch.seed, j * STREAM + left)
        log_ratio += lane(log_ratios, k - left)
        was_edge, is_edge = graph.edges[j, k] != NO_EDGE, lane(margins, k - left) > 0
        if not (was_edge or is_edge):
            continue
        if not was_edge:
            read_row_into(degree, k, pending, graph, work, active)
            degree += 1
        size = drop_entries(active, size, k)
        if is_edge:
            add_entry(active, size, k, FIRST, switch.slabs[int(work.table[j]), k])
            size += 1
        graph.edges[j, k] = graph.edges[k, j] = FIRST if is_edge else NO_EDGE
        left = -1  # the other lanes are out of date
    return size, log_ratio


@in_place_inline
def _ratios_and_chances(
    j: int, left: int, size: int, switch: Switch, graph: Graph, work: SparseWork, active: ActiveSet
) -> tuple[Vector, Vector]:
    """Return eight pairs' log ratios, and their inclusion probabilities under the new prior.

    A pair's marginal likelihood is (1 + odds · Bayes factor) / (1 + odds).
    """
    row = int(work.table[j]), left
    old_odds, new_odds = load(graph.prior_odds, (j, left)), load(switch.odds, (j, left))
    m, a = entry_likelihood(active, size, FIRST, left)
    m, a = without_own_entry(m, a, load(graph.edges, (j, left)) * load(work.slabs, row))
    old_exponent, old_divisor = bayes_factor(m, a, load(work.slabs, row))
    new_exponent, new_divisor = bayes_factor(m, a, load(switch.slabs, row))
    old_sum = exp(0.0 - old_exponent) + old_odds / old_divisor
    new_sum = exp(0.0 - new_exponent) + new_odds / new_divisor
    ratio = new_sum * (1.0 + old_odds) / (old_sum * (1.0 + new_odds))
    return new_exponent - old_exponent + log(ratio), new_odds / (new_divisor * new_sum)
