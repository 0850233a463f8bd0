import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from phylobcg.analysis.graph.communities import communities
from phylobcg.arrays import to_pairs
from phylobcg.formats.trees.newick import parse_newick
from phylobcg.render.drawing import springs
from phylobcg.render.drawing.layout import beside_partners, dendrogram, spring_layout
from tests.networks import make_network


def test_dendrogram_of_a_small_tree():
    tree = dendrogram(parse_newick("((a:1,b:3):1,c:2);"))
    assert tree.tips == ["a", "b", "c"]
    assert tree.depths.tolist() == [0.5, 1, 0.5]
    assert tree.branches[0].tolist() == [0, 1.25, 0.25, 0.5]
    assert tree.clades.tolist() == [[0, 2], [0, 1], [1, 2], [2, 3]]


def test_dendrogram_of_a_deep_ladder():
    text = "(" * 1999 + "t0:1" + "".join(f",t{index}:1):1" for index in range(1, 2000)) + ";"
    assert len(dendrogram(parse_newick(text)).tips) == 2000


def test_spring_layout_shortens_edges_and_keeps_taxa_apart():
    selected = make_network(50).selected
    distances = pdist(spring_layout(selected, communities(selected)))
    assert np.median(distances[to_pairs(selected)]) < np.median(distances) / 2
    assert distances.min() > 0.05


def test_spring_layout_keeps_many_communities_apart_and_stand_alone_taxa_outside():
    graph = nx.planted_partition_graph(20, 20, 0.3, 0.001, seed=0)
    graph.add_nodes_from(range(400, 500))
    selected = nx.to_numpy_array(graph, nodelist=range(500)) > 0
    community = communities(selected)
    points, linked = spring_layout(selected, community), community > 0

    _, nearest = KDTree(points).query(points[linked], 2)
    assert np.mean(community[nearest[:, 1]] == community[linked]) > 0.95
    radius = np.linalg.norm(points, axis=1)
    assert radius[~linked].min() > radius[linked].max()


def test_the_mesh_gives_about_the_forces_of_all_pairs():
    rng = np.random.default_rng(0)
    points, mass = rng.normal(0, 0.4, (1000, 2)), rng.dirichlet(np.full(1000, 3))
    offsets = points[:, None] - points
    push = mass / (np.square(offsets).sum(axis=2) + 1e-6)
    exact = np.einsum("ij,ijk->ik", push + 1.5 * push**2, offsets)
    errors = np.linalg.norm(springs._mesh_repulsion(points, mass) - exact, axis=1)
    assert np.median(errors / np.linalg.norm(exact, axis=1)) < 0.1


def test_the_mesh_lays_out_as_well_as_all_pairs_do(monkeypatch):
    """Two taxa that have only each other are the first to be pulled into one point."""
    graph = nx.planted_partition_graph(10, 20, 0.3, 0.002, seed=0)
    graph.add_edges_from(np.arange(200, 300).reshape(-1, 2).tolist())
    selected = nx.to_numpy_array(graph) > 0
    community = np.r_[np.arange(200) // 20, 10 + np.arange(100) // 2] + 1

    def lengths():
        points = spring_layout(selected, community)
        nearest = KDTree(points).query(points, 2)[0][:, 1]
        return np.quantile(nearest, 0.05), np.median(pdist(points)[to_pairs(selected)])

    exact = lengths()
    monkeypatch.setattr(springs, "WIDE_TABLE", 0)
    assert lengths() == pytest.approx(exact, rel=0.2)


def test_a_taxon_goes_beside_its_first_partner_that_has_a_place():
    positions, placed = np.arange(800.0).reshape(-1, 2), np.arange(400) < 2
    moved = beside_partners(positions, placed, np.array([[2, 3], [1, 2], [0, 2], [4, 5]]))
    assert (moved[:2] == positions[:2]).all() and np.abs(moved[4:]).max() < 4
    distances = pdist(moved[1:4])
    assert distances.min() > 0 and distances.max() <= 0.1
