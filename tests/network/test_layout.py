import numpy as np
from scipy.spatial.distance import pdist

from phylobcg.arrays import to_pairs
from phylobcg.formats.newick import parse_newick
from phylobcg.network.communities import communities
from phylobcg.network.layout import dendrogram, spring_layout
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
