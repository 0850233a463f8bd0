"""The Gibbs update of each pair's pattern, for three groups or more.

The pair's values are integrated out, and the column's other values are given. The groups'
likelihoods exp(m u − a u² / 2) are then independent, and a value that some groups share adds their
m and their a. So a pattern's Bayes factor is a product of those that `pairs` defines.

To avoid overflow, all weights are divided by the exponential of the sum of the groups' separate
exponents, which is near the largest that any pattern has.
"""

import math

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.active_set import ActiveSet
from phylobcg.model.adaptive.column_steps import SparseWork, group_rows, odds_in, read_rows
from phylobcg.model.adaptive.pairs import bayes_factor
from phylobcg.model.adaptive.patterns import (
    ALL_BUT_ONE,
    COMMON,
    FREE,
    ONE_DISTINCT,
    ONLY_ONE,
    parts_of,
    pattern,
)
from phylobcg.model.adaptive.state import NO_EDGE, Graph
from phylobcg.model.numerics.draws import normals_at, uniform_at
from phylobcg.model.numerics.linalg import add_row
from phylobcg.model.numerics.simd import (
    LANES,
    Vector,
    absolute,
    any_lane,
    broadcast,
    lane,
    load,
    store,
    where,
)
from phylobcg.model.numerics.special import exp
from phylobcg.support.jit import in_place, in_place_inline

_M, _A, _EXPONENT, _WITH, _WITHOUT, _SINGLED = range(6)
"""Blocks of `ActiveSet.gathered`, each with a row for each group. `_SINGLED` is the first of three,
which hold the weights of ALL_BUT_ONE, ONLY_ONE and ONE_DISTINCT with that group singled out."""
_DRAWS = 128
"""The random numbers set aside for a pair: more than a pattern of 16 groups and its values use."""


@in_place
def draw_patterns(
    j: int,
    taxa: int,
    pending: int,
    graph: Graph,
    work: SparseWork,
    active: ActiveSet,
    seed: int,
    stream: int,
) -> None:
    """Draw the patterns of column j, and keep u in Ω and w = A u in the panel up to date.

    A pair whose pattern does not change keeps its values.
    """
    groups = len(active.weight)
    common = pattern(COMMON, (1 << groups) - 1, 0)
    for left in range(0, taxa, LANES):
        uniform, current = uniform_at(seed, stream + _DRAWS * left), load(graph.edges, (j, left))
        kinds = _kinds(j, left, taxa, pending, uniform, graph, work, active)
        if not any_lane(where(current == common, absolute(kinds - COMMON), kinds + current) > 0.0):
            continue
        for k in range(left, min(left + LANES, taxa)):
            first, kind = stream + _DRAWS * k + LANES, int(lane(kinds, k - left))
            state = _pattern_of(kind, k - left, groups, active.gathered, seed, first)
            if state != graph.edges[j, k]:
                graph.edges[j, k] = graph.edges[k, j] = state
                normals_at(seed, first + _DRAWS // 4, work.noise, groups + 1)
                _redraw_values(j, k, pending, graph, work, active)
                kinds = _kinds(j, left, taxa, pending, uniform, graph, work, active)


@in_place_inline
def _kinds(
    j: int,
    left: int,
    taxa: int,
    pending: int,
    uniform: Vector,
    graph: Graph,
    work: SparseWork,
    active: ActiveSet,
) -> Vector:
    """Return the kind of pattern that each of eight pairs would get if it were drawn next."""
    groups, x, shares = len(active.weight), active.gathered, graph.state_shares
    variance = load(work.slabs, (int(work.table[j]), left))
    all_m = all_a = scale = broadcast(0.0)
    for g in range(groups):
        a = active.weight[g] * load(active.diagonal, (g, left))
        m = load(active.linear, (g, left)) + a * load(
            group_rows(graph.precision, g, active), (j, left)
        )
        m -= active.weight[g] * load(group_rows(work.panel, g, active), (pending, left))
        exponent, divisor = bayes_factor(m, a, variance)
        store(x, (_M * groups + g, 0), m)
        store(x, (_A * groups + g, 0), a)
        store(x, (_EXPONENT * groups + g, 0), exponent)
        store(x, (_WITH * groups + g, 0), 1.0 / divisor)
        all_m, all_a, scale = all_m + m, all_a + a, scale + exponent

    all_but_one = only_one = one_distinct = broadcast(0.0)
    free = broadcast(1.0)
    for g in range(groups):
        m, a = all_m - load(x, (_M * groups + g, 0)), all_a - load(x, (_A * groups + g, 0))
        alone, with_edge = load(x, (_EXPONENT * groups + g, 0)), load(x, (_WITH * groups + g, 0))
        exponent, divisor = bayes_factor(m, a, variance)
        others, without = (
            shares[FREE + g] * exp(exponent + alone - scale) / divisor,
            exp(0.0 - alone),
        )
        weights = (
            others * without,
            shares[FREE + g] * with_edge * exp(alone - scale),
            others * with_edge,
        )
        store(x, (_WITHOUT * groups + g, 0), without)
        for i in range(len(weights)):
            store(x, ((_SINGLED + i) * groups + g, 0), weights[i])
        all_but_one, only_one = all_but_one + weights[0], only_one + weights[1]
        one_distinct, free = one_distinct + weights[2], free * (with_edge + without)

    exponent, divisor = bayes_factor(all_m, all_a, variance)
    none, odds = exp(0.0 - scale), odds_in(j, left, taxa, graph)
    free = (free - none) / (2.0**groups - 1)
    factors = exp(exponent - scale) / divisor, all_but_one, only_one, one_distinct, free
    total_weight = none
    for i in range(len(factors)):
        total_weight += odds * shares[i] * factors[i]
    kinds, remaining = broadcast(0.0), uniform * total_weight
    for i in range(len(factors)):
        weight = odds * shares[i] * factors[i]
        kinds = where(remaining < 0.0, kinds, where(remaining < weight, i + 1.0, 0.0))
        remaining -= weight
    return kinds


@in_place_inline
def _pattern_of(kind: int, position: int, groups: int, x: Floats, seed: int, first: int) -> int:
    """Draw a pattern of this kind, for the pair in this lane of the vector."""
    all_groups = (1 << groups) - 1
    if kind == NO_EDGE:
        return NO_EDGE
    if kind == COMMON:
        return pattern(COMMON, all_groups, 0)
    if kind == FREE:
        return pattern(FREE, 0, _draw_groups_with_edge(position, groups, x, seed, first))
    top, remaining, g = (_SINGLED + kind - ALL_BUT_ONE) * groups, 0.0, 0
    for row in range(top, top + groups):
        remaining += x[row, position]
    remaining *= lane(uniform_at(seed, first), 0)
    while g < groups - 1 and remaining >= x[top + g, position]:
        remaining -= x[top + g, position]
        g += 1
    sharing = 0 if kind == ONLY_ONE else all_groups - (1 << g)
    return pattern(kind, sharing, 1 << g if kind in (ONLY_ONE, ONE_DISTINCT) else 0)


@in_place_inline
def _draw_groups_with_edge(position: int, groups: int, x: Floats, seed: int, first: int) -> int:
    """Draw which groups have an edge, each by its Bayes factor, given that at least one has."""
    chosen = 0
    for g in range(groups):
        with_edge, without = x[_WITH * groups + g, position], x[_WITHOUT * groups + g, position]
        chance, none_left = with_edge / (with_edge + without), 0.0 if chosen else 1.0
        for h in range(g, groups):
            without = x[_WITHOUT * groups + h, position]
            none_left *= without / (x[_WITH * groups + h, position] + without)
        if lane(uniform_at(seed, first + g), 0) * (1 - none_left) < chance:
            chosen += 1 << g
    return chosen or 1 << groups - 1


@in_place_inline
def _redraw_values(
    j: int, k: int, pending: int, graph: Graph, work: SparseWork, active: ActiveSet
) -> None:
    """Draw the pair's values under its new pattern, from the normals in `work.noise`."""
    groups, x, position = len(active.weight), active.gathered, k % LANES
    _, sharing, distinct = parts_of(int(graph.edges[j, k]))
    prior_precision = 1 / work.slabs[int(work.table[j]), k]
    shared_m = shared_a = 0.0
    for g in range(groups):
        if sharing >> g & 1:
            shared_m += x[_M * groups + g, position]
            shared_a += x[_A * groups + g, position]
    shared = _normal_draw(shared_m, shared_a + prior_precision, work.noise[groups])
    for g in range(groups):
        value = shared if sharing >> g & 1 else 0.0
        if distinct >> g & 1:
            m, a = x[_M * groups + g, position], x[_A * groups + g, position]
            value = _normal_draw(m, a + prior_precision, work.noise[g])
        panel, precision = group_rows(work.panel, g, active), group_rows(graph.precision, g, active)
        if (work.seen[j] & work.seen[k]) >> g & 1 and value != precision[j, k]:
            work.neighbours[0] = k
            read_rows(g, work.neighbours[:1], pending, graph, work, active.rows)
            add_row(panel, pending, value - precision[j, k], active.rows, 0)
            precision[j, k] = precision[k, j] = value


@in_place_inline
def _normal_draw(linear: float, precision: float, normal: float) -> float:
    return linear / precision + normal / math.sqrt(precision)
