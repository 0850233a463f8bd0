import networkx as nx
import numpy as np
import pytest

from phylobcg.arrays import to_pairs
from phylobcg.errors import InputError
from phylobcg.formats.trees.phylogeny import tree_correlation
from phylobcg.simulate.graphs import clustering_coefficient, edge_probabilities
from phylobcg.simulate.scenario import Scenario, draw_scenario
from phylobcg.simulate.trees import coalescent_tree, diffuse


@pytest.fixture(scope="module")
def scenario():
    return draw_scenario(50, np.random.default_rng(0))


def test_every_tip_of_a_coalescent_tree_is_at_height_one():
    tree = coalescent_tree(list("abcdefg"), np.random.default_rng(0))
    assert tree.calc_node_root_distances() == pytest.approx([1] * 7)


def test_diffused_tips_have_covariance_of_tree_scale_times_h():
    rng = np.random.default_rng(0)
    tree, dimensions = coalescent_tree(list("abcde"), rng), 20_000
    positions = diffuse(tree, 3, dimensions, rng)
    tips = np.array([positions[tree.find_node_with_taxon_label(name)] for name in "abcde"])
    difference = tips @ tips.T / dimensions - 3 * tree_correlation(tree, list("abcde"))
    assert np.abs(difference).max() < 4 * 3 * np.sqrt(2 / dimensions)


def test_the_papers_scenario_is_centred_half_dense_and_follows_its_tree(scenario):
    edges, closeness = to_pairs(scenario.graph), to_pairs(scenario.tree_correlation)
    assert scenario.positions.mean(axis=0) == pytest.approx([0, 0])
    assert 0.4 < edges.mean() < 0.65
    assert closeness[edges].mean() > closeness[~edges].mean()
    assert (to_pairs(scenario.precision != 0) == edges).all()
    assert np.linalg.eigvalsh(scenario.precision).min() > 0


def test_an_intercept_gives_the_density_asked_for(scenario):
    assert to_pairs(edge_probabilities(scenario.positions, 0.08)).mean() == pytest.approx(0.08)


def test_clustering_coefficient_is_transitivity(scenario):
    expected = nx.transitivity(nx.from_numpy_array(scenario.graph))
    assert clustering_coefficient(scenario.graph) == pytest.approx(expected)
    assert clustering_coefficient(np.zeros((3, 3), dtype=bool)) == 0


def test_the_papers_scenarios_have_the_authors_clustering(reference_data):
    ends = [Scenario.read(reference_data / "scenarios" / name) for name in ("tree01", "tree10")]
    coefficients = [clustering_coefficient(scenario.graph) for scenario in ends]
    assert coefficients == pytest.approx([0.8605, 0.5416], abs=5e-5)


def test_a_scenario_is_read_back_bit_for_bit(scenario, tmp_path):
    scenario.write(tmp_path)
    again = Scenario.read(tmp_path)
    for part in ("taxa", "newick", "graph", "precision", "positions"):
        assert np.array_equal(getattr(again, part), getattr(scenario, part))


def test_rows_and_columns_are_matched_by_name(tmp_path):
    (tmp_path / "tree.nwk").write_text("((a:1,b:1):1,c:2);")
    (tmp_path / "graph.csv").write_text(",c,a,b\nb,1,0,0\nc,0,0,1\na,0,0,0\n")
    assert to_pairs(Scenario.read(tmp_path).graph).tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (",a,b\na,0,1\nb,0,0\n", "not a graph"),
        (",a,b\na,0,2\nb,2,0\n", "not a graph"),
        (",a,b\na,0,x\nb,1,0\n", "row 'a'"),
        (",a,b\na,0,nan\nb,1,0\n", "row 'a'"),
        (",a,b\na,0\nb,1,0\n", "not as long"),
        (",a,b\na,0,1\na,1,0\n", "'a' names 2 of its rows"),
        (",a,z\na,0,1\nz,1,0\n", "no tip 'z'"),
        ("", "no rows"),
    ],
)
def test_a_faulty_scenario_is_refused_with_its_cause(tmp_path, graph, cause):
    (tmp_path / "tree.nwk").write_text("(a:1,b:1);")
    (tmp_path / "graph.csv").write_text(graph)
    with pytest.raises(InputError, match=cause):
        Scenario.read(tmp_path)
