"""Communities: sets of taxa that have more edges among themselves than with the rest."""

from collections.abc import Iterator

import numpy as np
import rustworkx as rx

from phylobcg.analysis.graph.adjacency import Adjacency, adjacency_of, edges_of
from phylobcg.arrays import Integers
from phylobcg.support.wide_tables import WIDE_TABLE

STAND_ALONE = 0
"""The community number of a taxon without edges."""
_GIRVAN_NEWMAN_LIMIT = 300 * 1000**2
"""The most linked taxa × edges² for Girvan-Newman, whose time grows with that product. It takes a
few seconds at this limit, which admits every graph of the paper's 54 taxa."""
_TIE_TOLERANCE = 1e-9
"""Betweennesses within this relative distance are tied, so that rounding, which differs between
CPUs, cannot decide which edge is removed."""


def community_algorithm(selected: Adjacency) -> str:
    """Return the name of the algorithm that `communities` uses for this graph."""
    ends = edges_of(selected)
    linked, edges = len(np.unique(ends)), len(ends)
    return "Girvan-Newman" if linked * edges**2 <= _GIRVAN_NEWMAN_LIMIT else "Louvain"


def communities(selected: Adjacency) -> Integers:
    """Return each taxon's community, numbered from 1 by falling size, or `STAND_ALONE`.

    The signs and strengths of edges play no part.
    """
    size, ends = selected.shape[0], edges_of(selected)
    numbers, linked = np.full(size, STAND_ALONE), np.unique(ends)
    if len(linked):
        edges = np.searchsorted(linked, ends)
        louvain = _compiled_louvain if size > WIDE_TABLE else _louvain
        partition = louvain if community_algorithm(selected) == "Louvain" else _girvan_newman
        _, first_members, labels, sizes = np.unique(
            partition(edges, len(linked)),
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        numbers[linked] = np.argsort(np.lexsort((first_members, -sizes)))[labels] + 1
    return numbers


def _girvan_newman(edges: Integers, nodes: int) -> Integers:
    """Return the coarsest partition of highest modularity that Girvan-Newman passes through."""
    return max(_splits(edges, nodes), key=lambda labels: _scaled_modularity(edges, labels))


def _splits(edges: Integers, nodes: int) -> Iterator[Integers]:
    """Remove the most central edge again and again, and yield the components at each split.

    Of tied edges, the first is removed. NetworkX's `girvan_newman` is too slow here, because it
    computes the betweenness of every component after each removal, and in Python.
    """
    graph = rx.PyGraph()
    graph.add_nodes_from(range(nodes))
    graph.add_edges_from([(one, other, row) for row, (one, other) in enumerate(edges.tolist())])
    labels = _labels(rx.connected_components(graph), nodes)
    yield labels
    betweenness, changed = np.zeros(len(edges)), set(range(nodes))
    while graph.num_edges():
        part = graph.subgraph(list(changed))
        # The threshold keeps rustworkx on one thread, so that it never exceeds --cores.
        centrality = rx.edge_betweenness_centrality(part, False, parallel_threshold=nodes + 1)
        betweenness[part.edges()] = list(centrality.values())
        row = int(np.argmax(betweenness >= betweenness.max() * (1 - _TIE_TOLERANCE)))
        graph.remove_edge_from_index(row)
        betweenness[row] = 0
        first, second = (rx.node_connected_component(graph, end) for end in edges[row])
        changed = first | second
        if first != second:
            labels = labels.copy()
            labels[list(second)] = labels.max() + 1
            yield labels


def _scaled_modularity(edges: Integers, labels: Integers) -> int:
    """Return the modularity times 4 edges², which is a whole number, so that ties are exact."""
    ends = labels[edges]
    inside = np.count_nonzero(ends[:, 0] == ends[:, 1])
    return int(4 * len(edges) * inside - np.square(np.bincount(ends.ravel())).sum())


def _louvain(edges: Integers, nodes: int) -> Integers:
    import networkx as nx

    return _labels(nx.community.louvain_communities(nx.Graph(edges.tolist()), seed=0), nodes)


def _compiled_louvain(edges: Integers, nodes: int) -> Integers:
    """Return the partition for a wide table, on whose graphs NetworkX can take a minute."""
    from phylobcg.analysis.graph.louvain import louvain

    return louvain(adjacency_of(edges, nodes))


def _labels(node_sets: list[set[int]], nodes: int) -> Integers:
    labels = np.zeros(nodes, np.int64)
    for label, members in enumerate(node_sets):
        labels[list(members)] = label
    return labels
