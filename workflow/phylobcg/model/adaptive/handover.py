"""A pass that hands one group's pairs over to another edge prior and slab, one at a time.

Each pair changes hands in the column of its later taxon, and is drawn afresh as it does. Run
backwards and with the two priors exchanged, the pass retraces its own steps.
"""

from typing import NamedTuple

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.active import Active, enter, evidence
from phylobcg.model.adaptive.columns import put_back_column
from phylobcg.model.adaptive.pairs import bayes_factor, without_own_entry
from phylobcg.model.adaptive.state import FIRST, NO_EDGE, Graph
from phylobcg.model.adaptive.steps import (
    STREAM,
    Pass,
    drop_entries,
    load_diagonals,
    make_room,
    read_row_into,
    save_diagonals,
    take_out_column,
)
from phylobcg.model.numerics.draws import normals_at, uniform_at
from phylobcg.model.numerics.simd import LANES, Vector, lane, load
from phylobcg.model.numerics.special import exp, log
from phylobcg.support.jit import in_place, in_place_inline


class Handover(NamedTuple):
    odds: Floats
    """What takes the place of `Graph.prior_odds`."""
    slabs: Floats
    """And of `Pass.slabs`."""
    backwards: bool
    seed: int


@in_place
def hand_over(
    first: int, stop: int, to: Handover, graph: Graph, work: Pass, active: Active
) -> float:
    """Of these columns. Returns the log of their pairs' marginal likelihoods, new over old."""
    load_diagonals(graph, active)
    gain = 0.0
    for done in range(stop - first):
        j = stop - 1 - done if to.backwards else first + done
        waiting, table = make_room(done, graph, work, active), int(work.table[j])
        linked = take_out_column(j, waiting, graph, work, active)
        for entry in range(linked):
            k = work.linked[entry]
            is_new = to.backwards and k > j
            enter(active, entry, k, FIRST, to.slabs[table, k] if is_new else work.slabs[table, k])
        size, own = _hand_over_pairs(j, linked, waiting, to, graph, work, active)
        gain += own
        normals_at(to.seed, j * STREAM + len(graph.edges), work.noise, size)
        put_back_column(j, size, waiting, graph, work, active)
    save_diagonals(graph, active)
    return gain


@in_place_inline
def _hand_over_pairs(
    j: int, linked: int, waiting: int, to: Handover, graph: Graph, work: Pass, active: Active
) -> tuple[int, float]:
    """Returns the column's new number of entries, and its gain."""
    size, gain, left = linked, 0.0, -1
    for done in range(j):
        k = j - 1 - done if to.backwards else done
        if left != k - k % LANES:
            left = k - k % LANES
            gains, chances = _gains_and_chances(j, left, size, to, graph, work, active)
            margins = chances - uniform_at(to.seed, j * STREAM + left)
        gain += lane(gains, k - left)
        was_edge, is_edge = graph.edges[j, k] != NO_EDGE, lane(margins, k - left) > 0
        if not (was_edge or is_edge):
            continue
        if not was_edge:
            read_row_into(linked, k, waiting, graph, work, active)
            linked += 1
        size = drop_entries(active, size, k)
        if is_edge:
            enter(active, size, k, FIRST, to.slabs[int(work.table[j]), k])
            size += 1
        graph.edges[j, k] = graph.edges[k, j] = FIRST if is_edge else NO_EDGE
        left = -1  # the other lanes are out of date
    return size, gain


@in_place_inline
def _gains_and_chances(
    j: int, left: int, size: int, to: Handover, graph: Graph, work: Pass, active: Active
) -> tuple[Vector, Vector]:
    """A pair's marginal likelihood is (1 + odds · Bayes factor) / (1 + odds)."""
    row = int(work.table[j]), left
    old_odds, new_odds = load(graph.prior_odds, (j, left)), load(to.odds, (j, left))
    m, a = evidence(active, size, FIRST, left)
    m, a = without_own_entry(m, a, load(graph.edges, (j, left)) * load(work.slabs, row))
    old_exponent, old_divisor = bayes_factor(m, a, load(work.slabs, row))
    new_exponent, new_divisor = bayes_factor(m, a, load(to.slabs, row))
    old_sum = exp(0.0 - old_exponent) + old_odds / old_divisor
    new_sum = exp(0.0 - new_exponent) + new_odds / new_divisor
    ratio = new_sum * (1.0 + old_odds) / (old_sum * (1.0 + new_odds))
    return new_exponent - old_exponent + log(ratio), new_odds / (new_divisor * new_sum)
