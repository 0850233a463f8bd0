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

from phylobcg.analysis.graph.adjacency import Adjacency, edges_of
from phylobcg.analysis.graph.communities import STAND_ALONE
from phylobcg.arrays import Floats, Integers


def betweenness(selected: Adjacency) -> Floats:
    """Return each taxon's mean share of the shortest paths between two other taxa."""
    size = selected.shape[0]
    if size < 3:
        return np.zeros(size)
    # The time grows with the nodes times the nodes and edges, so those without an edge stay out.
    linked, ends = np.unique(edges_of(selected), return_inverse=True)
    graph = rx.PyGraph()
    graph.add_nodes_from(linked.tolist())
    graph.add_edges_from_no_data([(one, other) for one, other in ends.reshape(-1, 2).tolist()])
    # The threshold keeps rustworkx on one thread, so that it never exceeds --cores.
    paths = rx.betweenness_centrality(graph, normalized=False, parallel_threshold=size + 1)
    ordered_pairs = np.zeros(size)
    # Rounding gives taxa in equivalent places equal values, whatever the order of the sums.
    ordered_pairs[linked] = np.round([2 * paths[node] for node in range(len(linked))], 6)
    return ordered_pairs / ((size - 1) * (size - 2))


def community_roles(selected: Adjacency, community: Integers) -> tuple[Floats, Floats]:
    """Return Zi and Pi of Guimerà and Amaral (2005), for each taxon with an edge.

    Zi is the z-score, among its community, of its number of edges inside it, and 0 where all
    have the same number. Pi is 1 − Σ (the share of its edges that lead to one community)².
    """
    size = len(community)
    taxa, neighbours = selected.nonzero()
    shape = size, community.max() + 1
    edges_to = sparse.csr_array((np.ones(len(taxa)), (taxa, community[neighbours])), shape=shape)

    def community_mean(values: Floats) -> Floats:
        return np.bincount(community, values)[community] / np.bincount(community)[community]

    inside = edges_to[np.arange(size), community]
    excess = inside - community_mean(inside)
    standard_deviation = np.sqrt(community_mean(excess**2))
    z_score = np.divide(
        excess, standard_deviation, out=np.zeros(size), where=standard_deviation > 0
    )
    participation = 1 - _ratio(edges_to.power(2).sum(axis=1), edges_to.sum(axis=1) ** 2)
    return np.where(community == STAND_ALONE, np.nan, z_score), participation


def local_clustering(selected: Adjacency) -> Floats:
    """Return, for each taxon, the share of the pairs of its neighbours that are linked."""
    return _ratio(*_closed_and_all_triples(selected))


def global_clustering(selected: Adjacency) -> float:
    """Return the transitivity: the share of the paths of two edges whose ends are linked."""
    closed, triples = (counts.sum() for counts in _closed_and_all_triples(selected))
    return float(closed / triples) if triples else math.nan


def modularity(selected: Adjacency, community: Integers) -> float:
    """Return the share of edges inside communities, less the share that the degrees predict."""
    first, second = (community[end] for end in selected.nonzero())
    if not len(first):
        return math.nan
    return float(np.mean(first == second) - np.square(np.bincount(first) / len(first)).sum())


def _closed_and_all_triples(selected: Adjacency) -> tuple[Floats, Floats]:
    graph = sparse.csr_array(selected, dtype=float)
    degree = graph.sum(axis=1)
    return (graph @ graph).multiply(graph).sum(axis=1), degree * (degree - 1)


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.full(len(whole), np.nan), where=whole > 0)
