"""The states of a pair among three groups or more.

A *pattern* says which groups share one value, and which have values of their own. The rest have no
edge. There are five kinds, and the chances of all patterns of a kind add up in a time that is
linear in the groups:

- COMMON: all share a value.
- ALL_BUT_ONE: one group lacks the edge that the others share.
- ONLY_ONE: one group has an edge.
- ONE_DISTINCT: one group has a distinct value, and the others share one.
- FREE: any groups have values of their own, each non-empty set as likely as the next.

A pattern covers the groups in which one of the pair's taxa is unseen too. It has no effect there.
"""

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.problem import Tree
from phylobcg.model.adaptive.state import Graph
from phylobcg.model.numerics.simd import LANES, any_lane, load
from phylobcg.support.jit import in_place, in_place_inline

COMMON, ALL_BUT_ONE, ONLY_ONE, ONE_DISTINCT, FREE = range(1, 6)
KIND_PRIOR = np.array([1.0, 0.125, 0.125, 0.125, 0.125])
"""The kinds' shares are Dirichlet with these weights, so the share that differs is Beta(½, 1).

Small groups cannot show that none of them lacks an edge. A prior that rules out near agreement
would leave them no consensus."""
_KINDS, _SETS = 8, 2**16
"""The radices of a pattern's code: 3 bits for its kind, and a bit for each of up to 16 groups."""


@in_place_inline
def pattern(kind: int, sharing: int, distinct: int) -> int:
    """Encode a kind and two sets of groups, with a bit for each group, as one number."""
    return kind + _KINDS * (sharing + _SETS * distinct)


@in_place_inline
def parts_of(state: int) -> tuple[int, int, int]:
    """Decode a pattern into its kind, the groups that share a value, and those with distinct
    ones."""
    return state % _KINDS, state // _KINDS % _SETS, state // (_KINDS * _SETS)


@in_place_inline
def has_several_values(state: int) -> bool:
    """Return whether a pattern has several values, or a state of two groups does.

    The latter works because SEPARATE has the number of ONE_DISTINCT.
    """
    return state % _KINDS >= ONE_DISTINCT


@in_place
def count_patterns(
    graph: Graph, tree: Tree, states: Integers, entries: Floats, squares: Floats, edges: Integers
) -> None:
    """Count the pairs for each of `Graph.state_shares`, and the edges of each group.

    For each block, it also counts the values in the slab and adds up their squares.
    """
    for j in range(tree.taxa):
        for left in range(0, j, LANES):
            if not any_lane(load(graph.edges, (j, left)) > 0.0):
                continue
            for k in range(left, min(left + LANES, j)):
                kind, sharing, distinct = parts_of(int(graph.edges[j, k]))
                if not kind:
                    continue
                states[kind - 1] += 1
                block, is_counted = tree.blocks[int(tree.table[j]), int(tree.table[k])], False
                for g in range(len(edges)):
                    value, shares = graph.precision[g * len(graph.edges) + j, k], sharing >> g & 1
                    if kind != FREE and (distinct >> g & 1 or (kind == ALL_BUT_ONE and not shares)):
                        states[FREE + g] += 1
                    edges[g] += value != 0
                    if value != 0 and not (shares and is_counted):
                        entries[block] += 1
                        squares[block] += value * value
                        is_counted |= shares == 1
