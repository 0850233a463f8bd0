import json
from dataclasses import replace
from itertools import groupby
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from phylobcg.arrays import from_pairs
from tests.networks import AWKWARD_NAMES, make_network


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
    assert edges["selected"].tolist() == np.where(running <= 0.05, "true", "false").tolist()
    for edge in edges.itertuples():
        pair = network.taxa.index(edge.source), network.taxa.index(edge.target)
        assert edge.partial_correlation == pytest.approx(network.partial_correlation[pair], 1e-5)
        assert edge.lower == pytest.approx(network.posterior.lower[pair], 1e-5)


def test_nodes_and_graphml_agree_with_the_edges(tmp_path):
    network = make_network(30)
    network.write(tmp_path)
    nodes = read_tsv(tmp_path / "nodes.tsv").set_index("taxon")
    chosen = read_tsv(tmp_path / "edges.tsv").query("selected == 'true'")
    graph = nx.read_graphml(tmp_path / "network.graphml")

    assert dict(graph.degree) == nodes["degree"].to_dict()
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

    assert edges["selected"].tolist() == ["true"] * 5 + ["false"] * 61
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
