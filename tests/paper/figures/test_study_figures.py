"""Each figure draws the numbers of its table, and says what it leaves out."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from phylobcg.errors import InputError
from phylobcg.methods import METHODS
from phylobcg.paper.figures import calibration, diffusion, table_one
from phylobcg.paper.figures.fit_titles import titled
from phylobcg.paper.figures.recovery import scores_figure
from phylobcg.paper.figures.sample_sizes import samples_figure
from phylobcg.paper.figures.saving import save_as
from phylobcg.paper.figures.schematic import schematic_figure
from phylobcg.paper.figures.sensitivity import sensitivity_figure
from phylobcg.paper.figures.true_graph import scenario_figure
from phylobcg.paper.figures.violins import violins_figure
from phylobcg.simulate.scenario import Scenario
from tests.networks import make_network

ORIGIN = "Made-up numbers."
GENERA = sorted({*table_one.PUBLISHED["source"], *table_one.PUBLISHED["target"]})


def summary(**levels):
    table = pd.DataFrame(product(*levels.values()), columns=list(levels))
    rng = np.random.default_rng(0)
    means, errors = rng.uniform(0.2, 0.8, len(table)), rng.uniform(0.01, 0.05, len(table))
    return table.assign(mean=means, se=errors, fits=10, failed=0)


def fail(table, query):
    table.loc[table.eval(query), ["mean", "se", "fits", "failed"]] = [np.nan, np.nan, 0, 10]
    return table


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def drawn(axes, series):
    """The means of one series of error bars, and the two ends of each bar."""
    points, _, (bars,) = axes.containers[series]
    means = points.get_ydata().astype(float)
    return np.column_stack([means, np.array(bars.get_segments())[:, :, 1]])


def expected(rows):
    return rows["mean"].to_numpy()[:, None] + rows["se"].to_numpy()[:, None] * [0, -2, 2]


@pytest.mark.parametrize("trees", [1, 10])
def test_scores_have_two_standard_errors_in_the_order_of_the_trees(trees):
    numbers = range(1, trees + 1)
    scores = summary(method=METHODS, tree=numbers, metric=["mcc", "tpr", "fpr", "auc"])
    scenarios = pd.DataFrame({"tree": numbers, "clustering": 0.75})
    figure, table = scores_figure(scores.sample(frac=1, random_state=0), scenarios, ORIGIN)
    for axes, metric in zip(figure.axes, ["mcc", "tpr", "fpr"], strict=True):
        assert axes.get_ylabel() == metric.upper()
        for series, (name, method) in enumerate(METHODS.items()):
            rows = scores[(scores["method"] == name) & (scores["metric"] == metric)]
            np.testing.assert_allclose(drawn(axes, series), expected(rows))
            assert axes.containers[series][0].get_color() == method.colour
    assert len(table) == 6 * trees * 3
    assert ORIGIN in words(figure)
    assert "Adaptive (ours)" in words(figure)


def test_failed_fits_are_counted_and_the_files_hold_the_numbers(tmp_path):
    scores = summary(method=["dist", "spring"], tree=[1, 2], metric=["mcc", "tpr", "fpr"])
    fail(scores, "method == 'dist' and tree == 2")
    figure, table = scores_figure(scores, pd.DataFrame({"tree": [1, 2], "clustering": 1}), ORIGIN)
    assert "Dist 10 of 20" in words(figure)
    save_as([str(tmp_path / "spring-0.2.png")], (figure, table))
    assert {path.name for path in tmp_path.iterdir()} == {
        f"spring-0.2.{suffix}" for suffix in ("pdf", "png", "tsv")
    }
    saved = pd.read_table(tmp_path / "spring-0.2.tsv")
    np.testing.assert_allclose(saved[["mean", "lower", "upper"]], expected(scores), rtol=1e-5)


def test_sensitivity_has_each_hyperparameter_in_rising_order():
    metrics = ["mcc", "tpr", "fpr", "fdr"]
    scores = summary(hyperparameter=["spike_prior", "slab_ratio"], value=[5, 1e-3], metric=metrics)
    figure, _ = sensitivity_figure(scores, ORIGIN)
    grid = np.reshape(figure.axes, (4, 2))
    rows = scores.query("hyperparameter == 'slab_ratio' and metric == 'fpr'")[::-1]
    np.testing.assert_allclose(drawn(grid[2, 1], 0), expected(rows))
    assert [tick.get_text() for tick in grid[3, 1].get_xticklabels()] == ["$10^{-3}$", "5"]


@pytest.fixture
def calibrated():
    table = summary(
        method=["adaptive", "phylobcg", "spring"],
        kind=["tied_counts", "clades"],
        nominal_fdr=[0.05, 0.2],
        metric=["fdr", "mcc", "edges"],
    )
    return fail(table, "method == 'phylobcg' and kind == 'tied_counts'")


@pytest.mark.parametrize("metric", ["fdr", "mcc"])
def test_reads_have_a_line_over_the_samples_for_each_method_and_kind(metric):
    scores = summary(
        method=["adaptive", "spring"],
        kind=["hidden", "plain"],
        samples=[300, 100],
        nominal_fdr=[0.05, 0.2],
        metric=["fdr", "mcc"],
    )
    fail(scores, "method == 'adaptive' and kind == 'hidden' and samples == 100")
    figure, table = samples_figure(scores, metric, 0.06, taxa=80)
    rows = scores.query("kind == 'plain' and metric == @metric and nominal_fdr == 0.05")
    for series, method in enumerate(["adaptive", "spring"]):
        means = rows[rows["method"] == method].sort_values("samples")["mean"]
        assert np.allclose(drawn(figure.axes[0], series)[:, 0], means)
    assert len(table) == 8 and "left out: Adaptive (ours) 10." in words(figure)


def test_realised_fdr_is_a_curve_for_a_bayesian_method_and_flat_for_a_baseline(calibrated):
    figure, _ = calibration.realised_fdr_figure(calibrated, ORIGIN)
    clades, tied = figure.axes
    rows = calibrated.query("kind == 'clades' and metric == 'fdr'").set_index("method")
    np.testing.assert_allclose(drawn(clades, 1), expected(rows.loc["phylobcg"]))
    assert list(clades.lines[-1].get_ydata()) == [rows.loc["spring", "mean"].iloc[0]] * 2
    assert "PhyloBCG: 10 of 10 failed" in words(tied)
    assert "failed" not in words(clades)


@pytest.mark.parametrize(
    ("draw", "kind", "metric"),
    [
        (calibration.false_edges_figure, "tied_counts", "edges"),
        (calibration.mcc_figure, "clades", "mcc"),
    ],
)
def test_bars_show_the_kinds_that_they_apply_to(calibrated, draw, kind, metric):
    figure, table = draw(calibrated, 0.15, ORIGIN)
    rows = calibrated.query("kind == @kind and metric == @metric and nominal_fdr == 0.2")
    (axes,) = figure.axes
    assert [bar.get_width() for bar in axes.patches] == pytest.approx(list(rows["mean"].dropna()))
    assert list(table.index) == list(rows.index)
    assert ("10 of 10 failed" in words(figure)) == (kind == "tied_counts")
    assert "nominal FDR is 0.2" in words(figure)

    figure, table = draw(calibrated[calibrated["kind"] != kind], 0.05, ORIGIN)
    assert table.empty
    assert "no kind of data" in words(figure)


@pytest.fixture
def scenario():
    """Sisters a and c are joined, and the tree has a tip that the graph lacks."""
    graph = np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]], dtype=bool)
    return Scenario(("a", "b", "c"), "((c:0.25,a:0.25):0.75,(b:0.5,x:0.5):0.5);", graph)


def test_violins_pair_each_entry_of_h_with_its_edge(scenario):
    figure, table = violins_figure({4: scenario})
    assert table.to_numpy().tolist() == [
        [4, "a", "b", 0, False],
        [4, "a", "c", pytest.approx(0.75), True],
        [4, "b", "c", 0, False],
    ]
    assert "No edge (2) Edge (1)" in words(figure)


def test_a_scenarios_matrix_is_in_the_order_of_its_tips(scenario):
    figure, table = scenario_figure(1, scenario)
    assert list(table["taxon"]) == ["c", "a", "b"]
    matrix = [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
    np.testing.assert_array_equal(table[["edge_to_c", "edge_to_a", "edge_to_b"]], matrix)
    np.testing.assert_array_equal(figure.axes[1].collections[0].get_array(), matrix)


def test_diffusing_lineages_share_their_path_until_they_split():
    _, paths = diffusion.diffusion_figure(np.random.default_rng(0))
    for child, parent, time in [("t2", "t1", 0.2), ("t3", "t1", 0.55), ("t4", "t2", 0.85)]:
        together = np.isclose(paths[child], paths[parent], rtol=0, atol=1e-12)
        np.testing.assert_array_equal(together, paths["time"] <= time + 1e-9)
    # The sum of 400 squared steps estimates σ², with a standard error of σ² √(2 / 400).
    assert np.square(np.diff(paths["t1"])).sum() == pytest.approx(3, abs=4 * 3 * np.sqrt(2 / 400))


def test_every_part_of_the_schematic_leads_to_the_data():
    _, table = schematic_figure()
    following = dict(zip(table["node"], table["points_to"], strict=True))
    for node in following:
        for _ in following:
            node = following[node] or node
        assert node == "abundance"


def genus_network(method, **settings):
    network = make_network(len(GENERA), names=GENERA[::-1], method=method, problems=["R-hat"])
    return replace(network, settings=replace(network.settings, **settings))


def test_table_one_finds_pairs_by_name_and_sets_them_beside_the_published_values():
    networks = {
        "adaptive": genus_network("adaptive"),
        "phylobcg": genus_network("phylobcg"),
        "strict": genus_network("spring"),
        "loose": genus_network("spring", stars_threshold=0.2),
    }
    figure, table = table_one.table_one_figure(networks)
    first = table[table["source"] == "Dialister"].set_index("fit")
    pair = tuple(GENERA[::-1].index(genus) for genus in ("Dialister", "Phascolarctobacterium"))
    assert list(first["ours"]) == [n.partial_correlation[pair] for n in networks.values()]
    np.testing.assert_array_equal(first["published"], [np.nan, -0.384, -0.185, -0.185])
    for phrase in ("StARS 0.1", "StARS 0.2", "matches 0.1", "Not converged: adaptive, phylobcg"):
        assert phrase in words(figure)


def test_table_one_names_a_missing_genus():
    network = make_network(len(GENERA), names=GENERA[1:])
    with pytest.raises(InputError, match=r"'mine' lacks Akkermansia\."):
        table_one.compare_with_published({"mine": network})


def test_fits_with_the_same_method_and_level_keep_their_labels():
    dist = make_network(method="dist")
    assert list(titled({"a": dist, "b": dist, "c": dist.at_fdr(0.1)})) == [
        "a (Dist, FDR 0.05)",
        "b (Dist, FDR 0.05)",
        "Dist, FDR 0.1",
    ]
