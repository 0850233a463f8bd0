import json
from dataclasses import replace
from itertools import groupby
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from phylobcg.arrays import from_pairs
from tests.networks import (
    AWKWARD_NAMES,
    in_two_tables,
    make_network,
    with_dataset,
    with_factors,
    with_posterior,
    with_strengths,
)


def read_tsv(path):
    names = dict.fromkeys(("source", "target", "taxon", "selected"), str)
    return pd.read_csv(path, sep="\t", dtype=names)


def read_summary(folder):
    return json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)


def test_edges_hold_every_pair_best_first(tmp_path):
    network = make_network()
    network.write(tmp_path)
    edges = read_tsv(tmp_path / "edges.tsv")

    assert list(edges)[:5] == ["source", "target", "selected", "probability", "partial_correlation"]
    assert len(edges.drop_duplicates(["source", "target"])) == 12 * 11 / 2
    assert edges["probability"].is_monotonic_decreasing
    running = (1 - edges["probability"]).expanding().mean()
    assert np.allclose(edges["expected_fdr"], running, atol=1e-5)
    assert edges["selected"].tolist() == np.where(running <= 0.05, "TRUE", "FALSE").tolist()
    for edge in edges.itertuples():
        pair = network.taxa.index(edge.source), network.taxa.index(edge.target)
        assert edge.partial_correlation == pytest.approx(network.partial_correlation[pair], 1e-5)
        assert edge.lower == pytest.approx(
            network.estimates.pairs.to_matrix(network.estimates.lower)[pair], 1e-5
        )


def test_nodes_and_graphml_agree_with_the_edges(tmp_path):
    network = make_network(30)
    network.write(tmp_path)
    nodes = read_tsv(tmp_path / "nodes.tsv").set_index("taxon")
    chosen = read_tsv(tmp_path / "edges.tsv").query("selected == 'TRUE'")
    graph = nx.read_graphml(tmp_path / "network.graphml")

    assert dict(graph.degree) == nodes["degree"].to_dict()
    assert tuple(name for _, name in graph.nodes(data="name")) == network.taxa
    assert dict(graph.nodes(data="community")) == nodes["community"].to_dict()
    assert np.allclose(nodes["prevalence"], np.count_nonzero(network.dataset.abundance, 0) / 20)
    assert np.allclose(nodes[["position_1", "position_2"]], network.posterior.positions, 1e-5)
    assert graph.number_of_edges() == len(chosen) > 0
    for edge in chosen.itertuples():
        stored = graph.edges[edge.source, edge.target]
        sign = {"positive": 1, "negative": -1}[stored["sign"]]
        assert sign * stored["weight"] == pytest.approx(edge.partial_correlation, 1e-5)


def test_graphml_gives_the_graphs_own_data_before_any_node(tmp_path):
    """Cytoscape gives later data to the last node or edge that it has read."""
    make_network().write(tmp_path)
    graph = ElementTree.parse(tmp_path / "network.graphml").find("{*}graph")
    runs = [tag.rpartition("}")[2] for tag, _ in groupby(child.tag for child in graph)]
    assert runs == ["data", "node", "edge"]
    assert nx.read_graphml(tmp_path / "network.graphml").graph["method"] == "adaptive"


def test_summary(tmp_path):
    network = make_network(
        problems=["R-hat is 1.3"], generated=True, notes=["read"], dropped_taxa={"x": "rare"}
    )
    replace(network, notes=["fitted"], details={"odd": np.float64("nan")}).write(tmp_path)
    summary = read_summary(tmp_path)

    assert summary["format_version"] == 1
    assert summary["edges_selected"] == network.selected.sum() / 2
    assert summary["sweeps"] == 2 * (10 + 200)
    assert summary["converged"] is False
    assert summary["diagnostics"]["problems"] == ["R-hat is 1.3"]
    assert summary["generated_data"] is True
    assert summary["notes"] == ["read", "fitted"]
    assert summary["dropped_taxa"] == {"x": "rare"}
    assert summary["details"] == {"odd": None}


def test_summary_says_when_communities_are_by_louvain(tmp_path):
    network = make_network(100)
    replace(network, probability=from_pairs(np.ones(4950), 100)).write(tmp_path)
    summary = read_summary(tmp_path)
    assert summary["communities"]["algorithm"] == "Louvain"
    assert "Louvain" in summary["notes"][0]


def test_the_draws_open_as_the_data_tree_that_arviz_uses(tmp_path):
    import xarray as xr

    network = make_network(names=AWKWARD_NAMES)
    network.write(tmp_path)
    with xr.open_datatree(tmp_path / "posterior.nc") as draws:
        assert np.array_equal(draws.posterior["edge_count"], network.posterior.traces["edge_count"])
        assert draws.posterior["edge_count"].dims == ("chain", "draw")
        pairs = draws["pairs"]
        assert tuple(pairs["taxon"].values) == network.taxa
        mean = pairs["partial_correlation"].mean(["chain", "draw"])
        expected = network.partial_correlation[mean["source"], mean["target"]]
        assert np.allclose(mean, expected, atol=0.03)


def test_a_baseline_has_no_fdr_and_lists_its_own_edges_first(tmp_path):
    network = make_network(method="spring")
    network = replace(network, graph=from_pairs(np.arange(66) < 5, 12))
    network.write(tmp_path)
    edges, summary = read_tsv(tmp_path / "edges.tsv"), read_summary(tmp_path)

    assert edges["selected"].tolist() == ["TRUE"] * 5 + ["FALSE"] * 61
    assert edges[["lower", "upper", "monte_carlo_error", "expected_fdr"]].isna().all(axis=None)
    assert [summary[key] for key in ("fdr", "cutoff", "converged", "sweeps")] == [None] * 4
    assert not (tmp_path / "posterior.nc").exists()


def test_no_edge_selected(tmp_path):
    make_network(empty=True, tree=False).write(tmp_path)
    assert read_summary(tmp_path)["edges_selected"] == 0
    assert set(read_tsv(tmp_path / "nodes.tsv")["community"]) == {0}
    assert nx.read_graphml(tmp_path / "network.graphml").number_of_nodes() == 12


def test_names_stay_text(tmp_path):
    make_network(names=(*AWKWARD_NAMES, "bell\a"), tree=False).write(tmp_path)
    in_tables = ["'=1+1", "'@SUM(A1)", *AWKWARD_NAMES[2:], "bell\a"]
    assert read_tsv(tmp_path / "nodes.tsv")["taxon"].tolist()[:9] == in_tables
    assert set(read_tsv(tmp_path / "edges.tsv")["source"]) >= set(in_tables)
    graph = nx.read_graphml(tmp_path / "network.graphml")
    assert list(graph)[:9] == [*AWKWARD_NAMES, r"bell\x07"]


def test_factors_are_written_with_the_metadata_that_go_with_them(tmp_path):
    network = with_factors(make_network())
    network.write(tmp_path)
    factors = network.posterior.factors
    samples = read_tsv(tmp_path / "sample_factors.tsv").set_index("sample")

    assert list(samples) == ["scale", "hidden_factor_1", "hidden_factor_2"]
    assert tuple(samples.index) == network.dataset.samples
    assert np.allclose(samples, factors.scores, 1e-5)
    loadings = read_tsv(tmp_path / "nodes.tsv").filter(like="loading")
    assert np.allclose(loadings[["loading_1", "loading_2"]], factors.loadings[:, 1:], 1e-5)
    found = read_summary(tmp_path)["factors"]
    assert [factor["name"] for factor in found] == list(samples)
    assert [factor["variance_share"] for factor in found] == factors.variance_share.tolist()
    assert [[each["column"] for each in f["metadata"]] for f in found] == [[], ["diet"], ["age"]]


def test_strengths_and_the_figures_of_the_selected_network(tmp_path):
    network = with_strengths(make_network(30))
    network.write(tmp_path)
    nodes = read_tsv(tmp_path / "nodes.tsv").set_index("taxon")
    graph = nx.read_graphml(tmp_path / "network.graphml")

    assert np.allclose(nodes["strength"], network.posterior.strength_draws.mean(axis=0))
    assert (nodes["strength_lower"] < nodes["strength"]).all()
    assert (nodes["strength"] < nodes["strength_upper"]).all()
    assert nodes["hub_probability"].sum() == pytest.approx(3)
    expected = nx.betweenness_centrality(graph)
    assert nodes["selected_betweenness"].to_dict() == pytest.approx(expected, abs=1e-6)
    figures = read_summary(tmp_path)["selected_network"]
    groups = nodes.groupby("community").groups.values()
    assert figures["modularity"] == pytest.approx(nx.community.modularity(graph, groups, None))
    assert figures["clustering"] == pytest.approx(nx.transitivity(graph))


def test_a_fit_without_draws_of_strength_has_empty_cells(tmp_path):
    make_network().write(tmp_path)
    nodes = read_tsv(tmp_path / "nodes.tsv")
    assert nodes.filter(regex="strength|hub").isna().all().tolist() == [True] * 4
    assert ">nan<" not in (tmp_path / "network.graphml").read_text()
    assert read_summary(tmp_path)["factors"] is None
    assert not (tmp_path / "sample_factors.tsv").exists()


def test_several_tables(tmp_path):
    network = in_two_tables(with_factors(make_network(30), hidden=0), 18)
    with_dataset(network, samples=("=1+1", *network.dataset.samples[1:])).write(tmp_path)
    nodes, samples = read_tsv(tmp_path / "nodes.tsv"), read_tsv(tmp_path / "sample_factors.tsv")

    assert nodes["table"].tolist() == ["gut"] * 18 + ["serum"] * 12
    assert nodes["prevalence"].isna().tolist() == [False] * 18 + [True] * 12
    assert nodes.filter(like="loading").empty
    assert list(samples) == ["sample", "scale_gut"]
    assert samples["sample"][0] == "'=1+1"
    chances = network.probability[:18, 18:][network.selected[:18, 18:]]
    expected = {"edges": len(chances), "expected_fdr": 1 - chances.mean()}
    assert read_summary(tmp_path)["between_tables"] == pytest.approx(expected)


def test_draws_that_are_mostly_zero_take_little_room(tmp_path):
    import xarray as xr

    network = make_network(60, kept=50)
    draws = network.posterior.partial_correlation_draws
    draws = draws * (np.abs(draws) > 0.25)
    with_posterior(network, partial_correlation_draws=draws).write(tmp_path)
    assert (tmp_path / "posterior.nc").stat().st_size < draws.nbytes / 4
    stored = xr.load_dataset(tmp_path / "posterior.nc", group="pairs")["partial_correlation"]
    assert np.array_equal(stored, draws)
