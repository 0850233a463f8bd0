"""The report's network, table and heat map, and their controls."""

from dataclasses import replace

import numpy as np
import pytest

from phylobcg.arrays import from_pairs
from phylobcg.notes import Note, warning
from phylobcg.render.report import pair_lists
from tests.networks import AWKWARD_NAMES, in_two_tables, make_network, with_dataset, with_estimates


@pytest.mark.parametrize("size", [50, 300])
def test_everything_is_drawn(show, size):
    network = make_network(size, dropped_taxa={"Rare one": "in 2% of samples"})
    page = show(network)
    signs = network.partial_correlation[np.triu(network.selected)]

    assert page.edges_drawn(".positive") == (signs > 0).sum()
    assert page.edges_drawn(".negative") == (signs < 0).sum()
    assert len(page.all("#network-plot circle")) == len(page.all("#positions-plot circle")) == size
    assert page.all("#heatmap-plot .branches")
    assert "chains converged" in page.one("#verdict").text
    assert "Rare one in 2% of samples" in page.one("#dropped-taxa").text
    assert "2 chains of 200 sweeps after a burn-in of 10" in page.one("#methods-text").text
    assert not page.all("#generated, [src], link[href^=http]")

    boxes = np.array(
        page.each("#network-plot text", "(b => [b.x, b.y, b.width, b.height])(element.getBBox())")
    )
    low, high = boxes[:, :2] + 0.5, boxes[:, :2] + boxes[:, 2:] - 0.5
    assert len(boxes) >= 45
    assert ((low[:, None] < high) & (low < high[:, None])).all(axis=2).sum() == len(boxes)


def test_the_slider_selects_as_the_package_does(show):
    from selenium.webdriver import Keys

    network = make_network(30)
    page = show(network)
    for keys, level in ((Keys.RIGHT * 5, 0.1), (Keys.END, 0.3), (Keys.HOME + Keys.RIGHT * 4, 0.02)):
        page.one("#fdr").send_keys(keys)
        edges = network.at_fdr(level).selected.sum() // 2
        assert page.one("#status").text == f"{edges} edges at FDR {level}"
        assert page.edges_drawn() == np.count_nonzero(np.triu(page.heat(), 1)) == edges
    page.one("#reset").click()
    assert page.edges_drawn() == network.selected.sum() // 2


def test_the_heat_map_follows_the_tree(show):
    network = make_network(20)
    page = show(network)
    order = [network.taxa.index(name) for name in page.each("#heatmap-plot text")]
    assert order == sorted(
        range(20), key=lambda taxon: network.dataset.newick.index(network.taxa[taxon])
    )
    limit = float(page.one("#heat-high").text[2:])
    expected = np.clip(network.partial_correlation[np.ix_(order, order)] / limit, -1, 1)
    assert np.allclose(np.tril(page.heat(), -1), np.tril(expected, -1), atol=0.03)


def test_search_click_sort_and_paging(show):
    network = make_network(30)
    page, edges = show(network), network.edges()
    page.one("#pair-table .next").click()
    assert page.column(2) == edges["source"][20:40].tolist()

    page.one("[data-key=partial_correlation] button").click()
    assert page.column(6)[0] == f"{edges['partial_correlation'].min():.3f}".replace("-", "−")
    page.one("[data-key=partial_correlation] button").click()
    assert page.column(6)[0] == f"{edges['partial_correlation'].max():.3f}"

    page.one("#search").send_keys("family 1")
    assert len(page.all("#network-plot circle.found")) == 10
    page.click("#network-plot circle:nth-child(8)")
    assert page.one("#pair-table output").text == "1 to 20 of 29 pairs"
    assert len(page.all("#network-plot circle:not(.faint)")) == 1 + network.selected[7].sum()
    page.one("#search").send_keys(" unknown")
    assert page.one("#pair-table output").text == "No pair matches the search."


def test_names_stay_text(show):
    markup = AWKWARD_NAMES[2]
    page = show(
        make_network(
            names=AWKWARD_NAMES,
            tree=False,
            notes=[Note("markup", markup)],
            dropped_samples={markup: markup},
            inputs={"table": {"path": "<i id=bold>.csv", "sha256": "0"}},
        )
    )
    assert not page.all("#bold")
    assert page.one("#notes").text == markup
    assert set(page.each("#heatmap-plot text")) >= {
        name.replace("\t", " ") for name in AWKWARD_NAMES
    }


def test_no_edges_no_tree_not_converged_and_generated(show):
    page = show(make_network(empty=True, tree=False, problems=["R-hat is 1.3"], generated=True))
    assert "No edge was selected" in page.one("#finding").text
    assert "No edge is selected at this FDR" in page.one("#nothing-drawn").text
    assert page.column(4) == ["no"] * 20
    assert "have not converged" in page.one("#verdict").text
    assert "R-hat is 1.3" in page.one("#convergence").text
    assert "There is no tree" in page.one("#heatmap").text
    assert "No phylogeny was used" in page.one("#methods-text").text
    assert page.one("#generated").is_displayed()


def test_a_baseline_claims_no_fdr(show):
    network = make_network(method="spring")
    page = show(network)
    assert not page.one("#fdr").is_displayed()
    assert not page.all("#convergence, #verdict, #positions")
    assert page.edges_drawn() == network.selected.sum() // 2
    assert page.each("#pair-table th")[-2:] == ["Frequency", "Lasso coefficient"]
    assert "StARS" in page.one("#methods-text").text
    assert "Wang" not in page.one("#methods").text


def test_the_slider_stops_where_the_listed_pairs_end(show, monkeypatch):
    from selenium.webdriver import Keys

    network = make_network(30)
    monkeypatch.setattr(pair_lists, "MOST_PAIRS", int(network.at_fdr(0.2).selected.sum()) // 2)
    page = show(network)
    page.one("#fdr").send_keys(Keys.END)
    level = float(page.one("#status").text.split()[-1])
    assert 0.2 <= level < 0.3
    assert page.edges_drawn() == network.at_fdr(level).selected.sum() // 2
    assert "edges.tsv has them all" in page.one("#pairs").text


def test_hubs_are_named_first_and_stand_alone_taxa_not_at_all(show):
    network = make_network(250)
    alone = np.arange(250) >= 170
    network = replace(network, probability=network.probability * ~(alone | alone[:, None]))
    page, degree = show(network), dict(zip(network.taxa, network.selected.sum(axis=0), strict=True))
    named = [degree[name] for name in page.each("#network-plot text")]
    assert named[:5] == sorted(degree.values(), reverse=True)[:5]
    assert min(named) > 0


def test_every_community_has_its_own_colour(show):
    rows, columns = np.triu_indices(80, 1)
    partners = from_pairs((rows // 2 == columns // 2).astype(float), 80)
    page = show(replace(make_network(80), probability=partners).at_fdr(0.001))
    page.choose("#colouring", "community")
    assert len(set(page.fills("#network-plot"))) == 40
    page.one("#taxon-legend .link").click()
    assert page.one("#taxon-legend").text.count("(2)") == 40


def test_colouring_by_taxonomy(show):
    lineages = ["Bacteria; Bacillota; Bacilli"] * 5 + ["Bacteria; Bacteroidota"] * 4
    lineages += ["Bacteria; unclassified; Clostridia"] * 3
    page = show(with_dataset(make_network(), lineages=tuple(lineages)))
    assert page.each("#colouring option") == ["community", "phylum", "class"]
    page.choose("#colouring", "phylum")
    assert page.each("#taxon-legend button") == [
        "Bacillota (5)",
        "Bacteroidota (4)",
        "unclassified (3)",
    ]
    fills = page.fills("#network-plot")
    assert [fills.index(fill) for fill in fills] == [0] * 5 + [5] * 4 + [9] * 3
    page.all("#taxon-legend button")[1].click()
    assert "4 taxa found" in page.one("#status").text


def test_long_names_push_no_column_out_of_view(show):
    page = show(make_network(names=[f"{'W' * 26}{index}" for index in range(12)]))
    assert page.each(".scroll", "element.scrollWidth - element.clientWidth") == [0, 0, 0, 0]


def test_a_large_heat_map_loses_no_edge(show):
    network = make_network(360, tree=False)
    page = show(network)
    community = network.nodes()["community"].to_numpy()
    order = np.lexsort((community, community == 0))
    cells = network.selected[np.ix_(order, order)].reshape(180, 2, 180, 2).any(axis=(1, 3))
    assert np.array_equal(np.triu(page.heat(), 1) != 0, np.triu(cells, 1))


def test_the_edges_between_tables_alone(show):
    network = in_two_tables(make_network(30), 18)
    page, between = show(network), network.selected[:18, 18:].sum()
    assert f"{between} edges are between tables" in page.one("#between-finding").text
    assert page.each("#heatmap-plot text")[:18] == list(network.taxa[17::-1])

    page.one("#between").click()
    rate = 1 - network.probability[:18, 18:][network.selected[:18, 18:]].mean()
    assert page.status.startswith(
        f"{between} edges between tables, with an FDR of their own of {rate:.2f} ("
    )
    assert page.edges_drawn() == np.count_nonzero(np.triu(page.heat(), 1)) == between
    assert page.one("#pair-table output").text == f"1 to 20 of {18 * 12} pairs"
    page.one("#reset").click()
    assert page.edges_drawn() == network.selected.sum() // 2 > between


def test_no_edge_between_tables_is_said(show):
    network = in_two_tables(make_network(30), 18)
    apart = (np.arange(30) < 18) == (np.arange(30) < 18)[:, None]
    page = show(replace(network, probability=network.probability * apart).at_fdr(0.02))
    assert not page.one("#nothing-drawn").is_displayed()
    page.one("#between").click()
    assert page.status.startswith("No edge between tables (")
    assert "No edge between tables is selected" in page.one("#nothing-drawn").text


def test_selection_by_sign_ranks_the_table_and_moves_the_slider(show):
    from selenium.webdriver import Keys

    network = make_network(30)
    doubt = from_pairs(np.where(np.arange(435) % 2, 0.55, 1), 30)
    network = replace(network, sign_probability=network.probability * doubt)
    page, edges = show(network), network.edges()
    assert "or have the wrong sign" in page.one("#error-rate").text
    assert page.column(6) == [f"{chance:.3f}" for chance in edges["sign_probability"][:20]]
    page.one("#fdr").send_keys(Keys.RIGHT * 5)
    by_presence = with_estimates(network, sign_probability=None).at_fdr(0.1).selected.sum() // 2
    assert page.edges_drawn() == network.at_fdr(0.1).selected.sum() // 2 < by_presence


def test_a_page_names_no_local_folder(tmp_path):
    path = "/home/someone/secret project/reads.tsv"
    network = make_network(
        inputs={"table": {"path": path, "sha256": "0"}},
        notes=[Note("read", f"{path}: read."), warning("odd", f"{path} is odd.")],
        dropped_taxa={"x": f"is not in {path}"},
    )
    network.write(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "someone" not in page and "Warning: reads.tsv is odd." in page
    assert path in (tmp_path / "summary.json").read_text()
