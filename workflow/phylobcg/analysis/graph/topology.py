"""The usual measures of a graph, without signs or weights. One that is undefined is NaN.

They describe the selected edges alone, and carry none of their uncertainty. Clustering and
modularity are computed from the matrix, because a comparison needs them for dozens of dense
graphs. On 1,000 taxa with 200,000 pairs, rustworkx's transitivity takes nine times as long, and
NetworkX's modularity, with the building of its graph, a hundred times.
"""

import math

import numpy as np
import rustworkx as rx
from scipy import sparse

from phylobcg.analysis.graph.communities import STAND_ALONE
from phylobcg.arrays import Booleans, Floats, Integers


def betweenness(selected: Booleans) -> Floats:
    """Return each taxon's mean share of the shortest paths between two other taxa."""
    size = len(selected)
    if size < 3:
        return np.zeros(size)
    graph = rx.PyGraph.from_adjacency_matrix(selected.astype(float))
    # The threshold keeps rustworkx on one thread, so that it never exceeds --cores.
    paths = rx.betweenness_centrality(graph, normalized=False, parallel_threshold=size + 1)
    # Rounding gives taxa in equivalent places equal values, whatever the order of the sums.
    ordered_pairs = np.round([2 * paths[taxon] for taxon in range(size)], 6)
    return ordered_pairs / ((size - 1) * (size - 2))


def community_roles(selected: Booleans, community: Integers) -> tuple[Floats, Floats]:
    """Return Zi and Pi of Guimerà and Amaral (2005), for each taxon with an edge.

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
    standard_deviation = np.sqrt(community_mean(excess**2))
    z_score = np.divide(
        excess, standard_deviation, out=np.zeros(size), where=standard_deviation > 0
    )
    participation = 1 - _ratio(np.square(edges_to).sum(axis=1), edges_to.sum(axis=1) ** 2)
    return np.where(community == STAND_ALONE, np.nan, z_score), participation


def local_clustering(selected: Booleans) -> Floats:
    """Return, for each taxon, the share of the pairs of its neighbours that are linked."""
    return _ratio(*_closed_and_all_triples(selected))


def global_clustering(selected: Booleans) -> float:
    """Return the transitivity: the share of the paths of two edges whose ends are linked."""
    closed, triples = (counts.sum() for counts in _closed_and_all_triples(selected))
    return float(closed / triples) if triples else math.nan


def modularity(selected: Booleans, community: Integers) -> float:
    """Return the share of edges inside communities, less the share that the degrees predict."""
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
