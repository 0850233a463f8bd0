"""The usual figures of a graph, without signs or weights. One that is undefined is NaN.

They describe the selected edges alone, and carry none of their uncertainty.
"""

import math

import numpy as np
from scipy import sparse

from phylobcg.analysis.graph.communities import STAND_ALONE
from phylobcg.arrays import Booleans, Floats, Integers


def betweenness(selected: Booleans) -> Floats:
    """For each taxon, its mean share of the shortest paths between two others."""
    size, ends = len(selected), np.ascontiguousarray(np.argwhere(np.triu(selected, 1)))
    if len(ends) < 2:
        return np.zeros(size)
    from phylobcg.analysis.graph.betweenness import edge_betweenness

    # A path through a taxon takes two of its edges, and one that starts or ends there takes one.
    on_edges = np.bincount(ends.ravel(), np.repeat(edge_betweenness(ends, size), 2), size)
    _, component = sparse.csgraph.connected_components(sparse.csr_array(selected))
    through = on_edges / 2 - (np.bincount(component)[component] - 1)
    return through.round(6).clip(min=0) / ((size - 1) * (size - 2)) + 0.0


def community_roles(selected: Booleans, community: Integers) -> tuple[Floats, Floats]:
    """Zi and Pi of Guimerà and Amaral (2005), for each taxon with an edge.

    Zi is the z-score, among its community, of its number of edges inside it, and 0 where all
    have the same number. Pi is 1 − Σ (the share of its edges that lead to one community)².
    """
    size = len(community)
    taxa, neighbours = np.nonzero(selected)
    edges_to = np.zeros((size, community.max() + 1))
    np.add.at(edges_to, (taxa, community[neighbours]), 1)

    def community_mean(values: Floats) -> Floats:
        return np.bincount(community, values)[community] / np.bincount(community)[community]

    inside = edges_to[np.arange(size), community]
    excess = inside - community_mean(inside)
    spread = np.sqrt(community_mean(excess**2))
    z_score = np.divide(excess, spread, out=np.zeros(size), where=spread > 0)
    participation = 1 - _ratio(np.square(edges_to).sum(axis=1), edges_to.sum(axis=1) ** 2)
    return np.where(community == STAND_ALONE, np.nan, z_score), participation


def local_clustering(selected: Booleans) -> Floats:
    """For each taxon with two neighbours or more, the share of their pairs that are linked."""
    return _ratio(*_closed_and_all_triples(selected))


def global_clustering(selected: Booleans) -> float:
    """The share of the paths of two edges whose ends are linked: the graph's transitivity."""
    closed, triples = (counts.sum() for counts in _closed_and_all_triples(selected))
    return float(closed / triples) if triples else math.nan


def modularity(selected: Booleans, community: Integers) -> float:
    """The share of edges that lie inside communities, less that which their degrees suggest."""
    first, second = (community[end] for end in np.nonzero(selected))
    if not len(first):
        return math.nan
    return float(np.mean(first == second) - np.square(np.bincount(first) / len(first)).sum())


def _closed_and_all_triples(selected: Booleans) -> tuple[Floats, Floats]:
    graph = sparse.csr_array(selected, dtype=float)
    degree = graph.sum(axis=1)
    return (graph @ graph).multiply(graph).sum(axis=1), degree * (degree - 1)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.full(len(whole), np.nan), where=whole > 0)
