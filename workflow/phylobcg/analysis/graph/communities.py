"""Groups of taxa that are linked more among themselves than with the rest."""

import numpy as np

from phylobcg.arrays import Booleans, Integers

STAND_ALONE = 0
# Girvan-Newman takes time in proportion to taxa x edges². This is 1,000 edges among 300 taxa.
_GIRVAN_NEWMAN_LIMIT = 300 * 1000**2


def community_algorithm(selected: Booleans) -> str:
    """The name of the algorithm that `communities` uses for this graph."""
    linked, edges = int(selected.any(axis=0).sum()), int(selected.sum()) // 2
    return "Girvan-Newman" if linked * edges**2 <= _GIRVAN_NEWMAN_LIMIT else "Louvain"


def communities(selected: Booleans) -> Integers:
    """Each taxon's community, numbered from 1 by falling size. A taxon without edges has 0.

    Signs and strengths of edges play no part.
    """
    numbers = np.full(len(selected), STAND_ALONE)
    linked = np.flatnonzero(selected.any(axis=0))
    if len(linked):
        ends = np.ascontiguousarray(np.argwhere(np.triu(selected[np.ix_(linked, linked)], 1)))
        split = _louvain if community_algorithm(selected) == "Louvain" else _girvan_newman
        _, first, group, sizes = np.unique(
            split(ends, len(linked)), return_index=True, return_inverse=True, return_counts=True
        )
        numbers[linked] = np.argsort(np.lexsort((first, -sizes)))[group] + 1
    return numbers


def compile_kernels() -> None:
    """Fill the cache of compiled code, before jobs fan out."""
    communities(~np.eye(2, dtype=bool))


def _girvan_newman(ends: Integers, size: int) -> Integers:
    """The partition of highest modularity among those that Girvan-Newman passes through.

    Putting the edges back in reverse meets the same partitions, by cheap merges.
    """
    from phylobcg.analysis.graph.betweenness import removal_order

    labels = np.arange(size)
    best, highest = labels, _scaled_modularity(ends, labels)
    for first, second in ends[removal_order(ends, size)[::-1]]:
        if labels[first] != labels[second]:
            labels = np.where(labels == labels[second], labels[first], labels)
            if (modularity := _scaled_modularity(ends, labels)) >= highest:
                best, highest = labels, modularity
    return best


def _scaled_modularity(ends: Integers, labels: Integers) -> int:
    """Modularity times 4 edges², a whole number, so that ties are exact."""
    groups = labels[ends]
    inside = np.count_nonzero(groups[:, 0] == groups[:, 1])
    return int(4 * len(ends) * inside - np.square(np.bincount(groups.ravel())).sum())


def _louvain(ends: Integers, size: int) -> Integers:
    import networkx as nx

    labels = np.zeros(size, np.int64)
    for label, members in enumerate(
        nx.community.louvain_communities(nx.Graph(ends.tolist()), seed=0)
    ):
        labels[list(members)] = label
    return labels
