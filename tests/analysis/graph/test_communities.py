import networkx as nx
import numpy as np
import pytest

from phylobcg.analysis.graph.communities import communities, community_algorithm


def adjacency(graph):
    return nx.to_numpy_array(graph, nodelist=sorted(graph), weight=None) > 0


def groups(numbers):
    return {frozenset(np.flatnonzero(numbers == number).tolist()) for number in set(numbers) - {0}}


def first_most_central(graph):
    centrality = nx.edge_betweenness_centrality(graph)
    top = max(centrality.values())
    return min(
        tuple(sorted(edge)) for edge, value in centrality.items() if value > top * (1 - 1e-9)
    )


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_networkx(seed):
    graph = nx.gnm_random_graph(24, 18 + 5 * seed, seed=seed)
    numbers = communities(adjacency(graph))

    graph.remove_nodes_from(list(nx.isolates(graph)))
    partitions = [
        list(nx.connected_components(graph)),
        *nx.community.girvan_newman(graph, first_most_central),
    ]
    best = max(partitions, key=lambda parts: round(nx.community.modularity(graph, parts), 10))
    assert groups(numbers) == set(map(frozenset, best))


def test_of_tied_edges_the_first_is_removed():
    """All edges of a ring are equally central, so any rotation of its arcs is as good."""
    assert communities(adjacency(nx.cycle_graph(6))).tolist() == [1, 2, 2, 2, 1, 1]


def test_numbered_by_size_with_zero_for_stand_alone_taxa():
    graph = nx.Graph([(0, 1), (3, 4), (4, 5), (3, 5), (6, 7)])
    graph.add_node(2)
    assert communities(adjacency(graph)).tolist() == [2, 2, 0, 1, 1, 1, 3, 3]


def test_empty_and_complete_graphs():
    assert communities(np.zeros((4, 4), bool)).tolist() == [0, 0, 0, 0]
    assert communities(~np.eye(4, dtype=bool)).tolist() == [1, 1, 1, 1]


def test_a_large_graph_falls_back_to_louvain():
    selected = adjacency(nx.planted_partition_graph(4, 60, 0.4, 0.005, seed=0))
    assert community_algorithm(selected) == "Louvain"
    assert communities(selected).tolist() == np.repeat([1, 2, 3, 4], 60).tolist()


def test_any_graph_of_54_taxa_gets_girvan_newman():
    assert community_algorithm(~np.eye(54, dtype=bool)) == "Girvan-Newman"


def test_a_wide_sparse_graph_gets_its_planted_communities():
    graph = nx.ring_of_cliques(30, 70)
    selected = nx.to_scipy_sparse_array(graph, nodelist=range(2100), dtype=bool)
    assert communities(selected).tolist() == np.repeat(np.arange(30) + 1, 70).tolist()
