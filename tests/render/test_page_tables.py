"""Listing, sorting and saving what the page shows, also on a phone."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from tests.comparisons import make_comparison, make_groups
from tests.networks import make_network, with_factors, with_posterior


def words_of(picture):
    return " ".join(text.text for text in ElementTree.parse(picture).iterfind(".//{*}text"))


def column_of(page, table, key):
    return page.column(page.each(f"{table} th", "element.dataset.key").index(key) + 1, table)


def test_the_selected_edges_are_listed_and_saved_alone(show, tmp_path):
    page = show(make_network(30))
    edges = pd.read_table(tmp_path / "edges.tsv").query("selected")
    page.click("#pair-table .only-selected")
    assert page.one("#pair-table .pager output").text.endswith(f" of {len(edges)} pairs")
    path = page.save("#pair-table .save-rows")
    saved = pd.read_table(path)
    assert path.name == "edges-selected-fdr-0.05-shown.tsv"
    pd.testing.assert_frame_equal(saved[["source", "target"]], edges[["source", "target"]])

    page.each("#fdr", "(element.stepUp(), element.dispatchEvent(new Event('input')))")
    more = pd.read_table(page.save("#pair-table .save-rows"))
    assert len(more) > len(edges) and more["selected"].all()
    assert page.status == f"{len(more)} edges at FDR {more['at_fdr'][0]}"


def test_a_saved_table_names_its_group_layer_level_and_search(show):
    comparison, network = make_comparison(("case", "new/old"), size=30), make_network(30)
    networks = (with_factors(network),) * 2
    page = show(replace(comparison, networks=networks, one_group_taxa={}))
    page.choose("#hubs .group-menu", "new/old")
    page.one("#search").send_keys("Family 0")
    path = page.save("#taxon-table .save-rows")
    assert path.name == "taxa-group-new_old-edges-fdr-0.05-search-Family_0-shown.tsv"
    facts = pd.read_table(path)[["group", "layer", "at_fdr", "search"]].drop_duplicates()
    assert facts.to_numpy().tolist() == [["new/old", "edges", 0.05, "Family 0"]]
    assert set(pd.read_table(page.save("#consensus-table .save-rows"))["layer"]) == {"consensus"}
    picture = page.save("#samples [data-format=svg]")
    assert picture.name == "samples-group-new_old.svg" and "Group: new/old" in words_of(picture)


def test_a_picture_saved_during_a_search_gives_each_groups_whole_count(show):
    page = show(make_comparison())
    page.one("#search").send_keys("Taxon_001")
    path = page.save("#networks [data-format=svg]")
    assert path.name == "groups-edges-fdr-0.05-search-Taxon_001.svg"
    assert "1 of 4 edges" in words_of(path) and "Search: Taxon_001" in words_of(path)


def test_the_samples_legend_works_after_a_resize(show):
    page = show(with_factors(make_network()))
    page.resize(700)
    page.click("#sample-legend button")
    assert 0 < len(page.all("#samples-plot circle.faint")) < len(page.all("#samples-plot circle"))


def test_a_probability_sorts_highest_first_and_empty_rows_last(show):
    page = show(make_groups())
    page.one("#search").send_keys("Taxon_001")  # One group cannot estimate its pairs.
    page.click("#pair-table [data-key=probability]")
    numbers = [float(cell) for cell in column_of(page, "#pair-table", "probability")]
    assert numbers == sorted(numbers, reverse=True) and numbers[0] > numbers[-1]

    page.click("#reset")
    for _ in ("ascending", "descending"):
        page.click("#pair-table [data-key=partial_correlation_2]")
        assert "×" not in column_of(page, "#pair-table", "partial_correlation_2")
    page.click("#pair-table .only-selected")
    cells = column_of(page, "#pair-table", "partial_correlation_2")
    assert cells[-1] == "×" != cells[0]


@pytest.mark.parametrize(
    "make",
    [make_network, make_comparison, lambda: make_groups(levels=("adenoma", "cancer", "normal"))],
    ids=["fit", "two groups", "three groups"],
)
def test_a_phone_shows_each_pairs_probability_without_scrolling_sideways(show, make):
    page = show(make())
    page.resize(390)
    headings = page.all("#pair-table [data-key=probability], #consensus-table [data-key=consensus]")
    assert headings and all(heading.is_displayed() for heading in headings)
    assert not any(page.each(".scroll", "element.scrollWidth - element.clientWidth"))


def test_an_edge_count_that_is_not_level_is_explained_beside_its_trace(show):
    network = make_network()
    checks = replace(network.posterior.diagnostics, criteria="network")
    network = with_posterior(network, diagnostics=checks)
    assert not show(network).all("#unsettled-count")
    # One chain doubles its count and the other halves it, which the stopping rule allows.
    steps = np.repeat([400.0, 800.0], 50)
    traces = network.posterior.traces | {"edge_count": np.array([steps, steps[::-1]])}
    page = show(with_posterior(network, traces=traces))
    page.unfold("#sampler-detail")
    assert "between about 400 and 800" in page.one("#unsettled-count").text
