import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from phylobcg.analysis.graph import topology
from phylobcg.analysis.graph.communities import communities
from phylobcg.analysis.graph.hubs import strengths


def test_strengths_of_normal_draws():
    draws = np.random.default_rng(0).normal([10, 10, *[4] * 8], 1, (200_000, 10))
    posterior = strengths(draws)
    assert_allclose(posterior.mean[:3], [10, 10, 4], atol=0.03)
    assert_allclose(posterior.mean - posterior.lower, -norm.ppf(0.045), atol=0.08)
    assert_allclose(posterior.upper - posterior.mean, norm.ppf(0.995), atol=0.08)
    assert_allclose(posterior.hub_probability, [0.5, 0.5, *[0] * 8], atol=0.015)


def test_the_top_tenth_is_rounded_up_and_holds_no_taxon_without_edges():
    draws = np.array([np.arange(11.0), np.arange(11) == 0, np.zeros(11)])
    assert_allclose(3 * strengths(draws).hub_probability, [1, *[0] * 8, 1, 1])


@pytest.mark.parametrize("edges", [12, 30, 120])
def test_the_figures_of_a_graph_agree_with_networkx(edges):
    graph = nx.gnm_random_graph(30, edges, seed=edges)
    selected = nx.to_numpy_array(graph) > 0
    community, degree = communities(selected), selected.sum(axis=0)
    groups = [np.flatnonzero(community == number) for number in np.unique(community)]

    expected = list(nx.betweenness_centrality(graph).values())
    assert_allclose(topology.betweenness(selected), expected, atol=1e-8)
    expected = np.where(degree > 1, list(nx.clustering(graph).values()), np.nan)
    assert_allclose(topology.local_clustering(selected), expected)
    assert topology.global_clustering(selected) == pytest.approx(nx.transitivity(graph))
    expected = nx.community.modularity(graph, groups)
    assert topology.modularity(selected, community) == pytest.approx(expected)


def test_zi_and_pi_of_a_star_that_is_tied_to_a_pair():
    graph = nx.empty_graph(7)
    graph.add_edges_from([(0, 1), (0, 2), (0, 3), (4, 5), (0, 4)])
    zi, pi = topology.community_roles(nx.to_numpy_array(graph) > 0, np.array([1, 1, 1, 1, 2, 2, 0]))
    assert_allclose(zi, [3**0.5, *[-(3**-0.5)] * 3, 0, 0, np.nan])
    assert_allclose(pi, [1 - 9 / 16 - 1 / 16, 0, 0, 0, 0.5, 0, np.nan])


def test_an_empty_graph_has_no_figures():
    selected, community = np.zeros((3, 3), bool), np.zeros(3, int)
    assert topology.betweenness(selected).tolist() == [0, 0, 0]
    assert np.isnan(topology.community_roles(selected, community)).all()
    assert np.isnan(
        [topology.modularity(selected, community), topology.global_clustering(selected)]
    ).all()
