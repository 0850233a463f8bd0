import networkx as nx
import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from phylobcg.analysis.graph.communities import communities
from phylobcg.arrays import to_pairs
from phylobcg.formats.trees.newick import parse_newick
from phylobcg.render.drawing.layout import dendrogram, spring_layout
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
