"""The page and the printed figures say the same of a result."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from phylobcg.drawing import draw
from phylobcg.errors import InputError
from phylobcg.figure_options import FigureOptions
from phylobcg.formats.result_folder import ResultFolder
from phylobcg.render.drawing.links import Links, union
from phylobcg.render.printed.content import read_content
from phylobcg.render.printed.symbols import OTHER
from tests.comparisons import make_groups
from tests.networks import AWKWARD_NAMES, in_two_tables, make_network, with_dataset, with_guilds

USUAL = "Bacteria; Phylum{0}ota; Class{1}ia; Order{1}ales"
LONGER = "Bacteria; Superphylum{0}; Phylum{0}ota; Class{1}ia; Order{1}ales"


def fit_of_two_tables():
    """Its tables have one rank at different depths, and its taxa have IDs and awkward names."""
    names = (*AWKWARD_NAMES, *(f"Otu{number:04}" for number in range(10)))
    network = in_two_tables(with_guilds(make_network(18, names=names)), 10)
    patterns = [USUAL] * 10 + [LONGER] * 7 + [""]
    lineages = tuple(text.format(taxon % 2, taxon % 4) for taxon, text in enumerate(patterns))
    return with_dataset(network, lineages=lineages)


def groups_with_guilds():
    comparison = make_groups(levels=("=a", "b | c", "c"), unseen=False)
    return replace(comparison, networks=tuple(map(with_guilds, comparison.networks)))


def written(result, folder):
    """Return the folder, and the data from which its page draws."""
    result.write(folder)
    page = (folder / "report.html").read_text()
    return folder, json.loads(re.search('(?s)id="data"[^>]*>(.*?)</script>', page)[1])


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    return written(fit_of_two_tables(), tmp_path_factory.mktemp("fit"))


@pytest.fixture(scope="module")
def comparison(tmp_path_factory):
    return written(groups_with_guilds(), tmp_path_factory.mktemp("comparison"))


@pytest.fixture(params=["fit", "comparison"])
def result(request):
    return request.getfixturevalue(request.param)


def printed(folder, **options):
    return read_content(ResultFolder.open(folder), FigureOptions(**options))


def on_page(pairs, rows):
    return {(pairs["source"][row], pairs["target"][row]) for row in rows}


def in_print(links):
    return set(map(tuple, links.ends.tolist()))


def stop_at(layer, level):
    (stop,) = (stop for stop in layer["stops"] if stop["level"] == level)
    return stop


def test_a_figure_names_taxa_by_the_labels_of_the_page(fit):
    folder, page = fit
    assert printed(folder).taxa.labels == page["taxa"]["label"]
    assert "Order0ales Otu0000" in page["taxa"]["label"]
    texts = draw(folder, FigureOptions(names=18)).figure.axes[0].texts
    words = {word for text in texts for word in text.get_text().split()}
    assert {"=1+1", "Otu0000"} <= words


def test_every_colouring_of_the_page_has_the_same_classes_in_print(result):
    folder, page = result
    for colouring in page["colourings"]:
        content = printed(folder, colour_by=colouring["name"])
        symbols, checked = content.symbols, 0
        for taxon in np.flatnonzero(content.layer.linked & (symbols.indices != OTHER)):
            title, checked = symbols.titles[symbols.indices[taxon]], checked + 1
            numbered = f"{colouring['name']} {title}"
            assert colouring["groups"][colouring["of"][taxon]] in (title, numbered)
        assert checked > 1


def test_both_offer_the_same_ranks(fit):
    folder, page = fit
    names = [colouring["name"] for colouring in page["colourings"]]
    assert {"community", "module", "table", "phylum", "class", "order"} <= set(names)
    with pytest.raises(InputError, match=f"from {', '.join(names)} or none"):
        printed(folder, colour_by="genus")


def test_communities_are_those_of_the_edges_in_either_layer(result):
    folder, page = result
    content = printed(folder, layer="cooccurrence", colour_by="community")
    communities, has_symbol = page["colourings"][0], content.symbols.indices != OTHER
    titles = [content.symbols.titles[symbol] for symbol in content.symbols.indices[has_symbol]]
    expected = [communities["groups"][index] for index in np.array(communities["of"])[has_symbol]]
    assert titles and [f"community {title}" for title in titles] == expected


@pytest.mark.parametrize("level", [0.01, 0.05, 0.3])
def test_a_fit_has_the_same_pairs_in_both(fit, level):
    folder, page = fit
    for layer in page["layers"]:
        (graph,) = printed(folder, layer=layer["name"], fdr=level).layer.graphs
        count = stop_at(layer, level)["count"]
        assert count and in_print(graph) == on_page(layer["pairs"], range(count))
        assert graph.values == pytest.approx(layer["pairs"][layer["value"]][:count], abs=6e-4)


@pytest.mark.parametrize("level", [0.02, 0.05, 0.3])
def test_a_comparison_has_the_same_pairs_in_both(comparison, level):
    folder, page = comparison
    (layer,), edges = page["layers"], printed(folder, fdr=level).layer
    pairs, stop = layer["pairs"], stop_at(layer, level)
    assert stop["count"] and stop["consensus"]
    assert in_print(edges.differences) == on_page(pairs, range(stop["count"]))
    assert in_print(edges.common) == on_page(pairs, layer["consensus_edges"][: stop["consensus"]])
    for graph, rows, count in zip(edges.graphs, layer["group_edges"], stop["edges"], strict=True):
        assert in_print(graph) == on_page(pairs, rows[:count])

    cooccurrence = page["networks"]["cooccurrence"]
    graphs = printed(folder, layer="cooccurrence", fdr=level).layer.graphs
    for graph, group in zip(graphs, cooccurrence["groups"], strict=True):
        count = group["counts"][cooccurrence["levels"].index(level)]
        assert count and in_print(graph) == on_page(group["pairs"], range(count))


def test_both_start_from_one_layout(result):
    folder, page = result
    cooccurrence = page["networks"]["cooccurrence"] if "networks" in page else page["layers"][1]
    for name, layer in ("direct", page["layers"][0]), ("cooccurrence", cooccurrence):
        positions = printed(folder, layer=name).layer.positions
        assert positions == pytest.approx(np.array(layer["layout"]), abs=6e-4)


def test_a_baselines_values_have_one_name(tmp_path):
    folder, page = written(make_network(method="spring"), tmp_path)
    assert printed(folder).layer.measure == page["layers"][0]["measure"] == "lasso coefficient"


def test_a_pair_is_the_same_whichever_taxon_comes_first():
    links = union([Links(5, np.array([[3, 1], [0, 4]])), Links(5, np.array([[1, 3], [1, 2]]))])
    assert links.degrees.tolist() == [1, 2, 1, 1, 1]
    assert links.contains(np.array([[4, 0], [2, 3], [1, 3]])).tolist() == [True, False, True]
