"""Counts over the draws of several groups' Ω: where the groups agree, and which stand apart."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Integers
from phylobcg.model.adaptive.column_steps import SparseWork
from phylobcg.model.adaptive.state import Graph
from phylobcg.model.numerics.linalg import clear_row
from phylobcg.support.jit import in_place, in_place_inline


class Agreement(NamedTuple):
    """Counts of draws, by pair."""

    signs: NDArray[np.int32]
    """A row for a positive entry in every group, and one for a negative entry."""
    apart: NDArray[np.int32]
    """A row for each of three groups or more. Where some lack the edge, those in the minority stand
    apart, or all in a tie. Where all have it, those do that have a value of their own."""


def new_agreement(groups: int, taxa: int) -> Agreement:
    pairs = taxa * (taxa - 1) // 2
    rows = 2 * (groups > 1), groups * (groups > 2)
    return Agreement(*(np.zeros((count, pairs), dtype=np.int32) for count in rows))


@in_place_inline
def _count_groups(graph: Graph, j: int, k: int, seen: int, value: float) -> tuple[int, int, int]:
    """Return how many groups see the pair, how many have an edge, and how many have this value."""
    width, groups, present, equal = len(graph.edges), 0, 0, 0
    for g in range(len(graph.precision) // width):
        if seen >> g & 1:
            entry = graph.precision[g * width + j, k]
            groups, present, equal = groups + 1, present + (entry != 0), equal + (entry == value)
    return groups, present, equal


@in_place
def note_edges(graph: Graph, work: SparseWork) -> None:
    """Fill `work.inclusion` and `work.expected_signs` with this draw's values: 0, 1 or −1."""
    width, last = len(graph.edges), len(work.expected_signs)
    for j in range(width):
        for row in range(j, last, width):
            clear_row(work.inclusion, row)
            clear_row(work.expected_signs, row)
        clear_row(work.inclusion, last + j)
        for k in range(width):
            if graph.edges[j, k]:
                last_value = 0.0
                for row in range(j, last, width):
                    value = graph.precision[row, k]
                    if value != 0:
                        work.inclusion[row, k], last_value = 1.0, value
                        work.expected_signs[row, k] = math.copysign(1.0, value)
                groups, _, equal = _count_groups(
                    graph, j, k, work.seen[j] & work.seen[k], last_value
                )
                work.inclusion[last + j, k] = equal < groups


@in_place
def note_agreement(graph: Graph, taxa: int, seen: Integers, agreement: Agreement) -> None:
    """Add this draw to the counts."""
    width, pair = len(graph.edges), -1
    for j in range(taxa):
        for k in range(j + 1, taxa):
            pair += 1
            if not graph.edges[j, k]:
                continue
            positive = negative = True
            for row in range(j, len(graph.precision), width):
                positive &= graph.precision[row, k] > 0
                negative &= graph.precision[row, k] < 0
            agreement.signs[0, pair] += positive
            agreement.signs[1, pair] += negative
            for g in range(len(agreement.apart)):
                if (seen[j] & seen[k]) >> g & 1:
                    agreement.apart[g, pair] += _stands_apart(graph, g, j, k, seen[j] & seen[k])


@in_place_inline
def _stands_apart(graph: Graph, g: int, j: int, k: int, seen: int) -> bool:
    value = graph.precision[g * len(graph.edges) + j, k]
    groups, present, equal = _count_groups(graph, j, k, seen, value)
    if equal == groups:
        return False
    if present == groups:
        return equal == 1
    return 2 * (present if value else groups - present) <= groups
