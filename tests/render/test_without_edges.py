"""The page and the figures of a result that has the co-occurrence layer alone."""

import re

import pandas as pd
import pytest

import phylobcg
from phylobcg.data.filters.size_limits import warn_of_few_samples
from phylobcg.drawing import draw
from phylobcg.figure_options import FigureOptions
from tests.networks import make_network, with_guilds

OF_EDGES = re.compile(r"\b(edge|hub|converg|chain|communit|posterior|hidden factor|adaptive)", re.I)


@pytest.fixture(scope="module")
def dataset():
    return with_guilds(make_network(30, tree=False), samples=80).dataset


@pytest.fixture(scope="module")
def fit(dataset):
    return phylobcg.fit(dataset, layer="cooccurrence")


@pytest.fixture(scope="module")
def comparison(dataset):
    return phylobcg.compare(dataset, "diet", layer="cooccurrence")


def assert_only_the_notice_speaks_of_edges(page):
    notice = page.one("#no-edges").text
    assert "--layer cooccurrence" in notice
    text = page.one("body").text.replace(notice, "").replace(page.one(".references").text, "")
    assert [line for line in text.splitlines() if OF_EDGES.search(line)] == []


def test_a_fit_opens_on_its_cooccurrence(show, fit):
    page, pairs = show(fit), fit.cooccurrence().query("selected")
    assert page.status == f"{len(pairs)} co-occurring pairs at FDR 0.05"
    assert page.edges_drawn() == len(pairs) and len(set(page.fills("#network-plot"))) == 3
    assert page.column(2, "#cooccurrence-table") == pairs["source"][:20].tolist()
    assert f"selected {len(pairs)} pairs." in page.one("#methods-text").text
    assert_only_the_notice_speaks_of_edges(page)
    page.click("[data-module='2']")
    assert "10 taxa found" in page.status


def test_a_comparison_opens_on_each_groups_cooccurrence(show, comparison, tmp_path):
    from selenium.webdriver import Keys

    page = show(comparison)
    tables = [pd.read_table(tmp_path / f"cooccurrence_{number}.tsv") for number in (1, 2)]
    mixed, vegan = (table["selected"].sum() for table in tables)
    assert page.each(".group output") == [f"{mixed} pairs", f"{vegan} pairs"]
    assert f"{mixed} pairs in mixed and {vegan} pairs in vegan" in page.one("#methods-text").text
    assert page.each("#colouring option") == ["module in mixed", "module in vegan"]
    assert page.each("#group-legend button")[0].startswith("module 1 in mixed")
    assert_only_the_notice_speaks_of_edges(page)
    page.one("#fdr").send_keys(Keys.END)
    loose = [(table["q_value"] <= 0.3).sum() for table in tables]
    assert page.each(".group output") == [f"{count} pairs" for count in loose]


def test_a_page_without_any_pair_or_module_says_so(show):
    dataset = make_network(tree=False).dataset
    warn_of_few_samples(len(dataset.samples), dataset.provenance.notes)
    page = show(phylobcg.fit(dataset, layer="cooccurrence", fdr=0.001))
    assert_only_the_notice_speaks_of_edges(page)
    assert "No pair co-occurs" in page.one("#cooccurrence-finding").text
    assert page.one("#nothing-drawn").is_displayed()


def test_a_figure_draws_cooccurrence_unasked_and_refuses_edges(fit, tmp_path):
    fit.write(tmp_path)
    drawn, pairs = draw(tmp_path, FigureOptions()).table, fit.cooccurrence().query("selected")
    assert drawn[["source", "target"]].equals(
        pairs[["source", "target"]].astype(drawn["source"].dtype)
    )
    for options in {"plot": "consensus"}, {"colour_by": "community"}:
        with pytest.raises(phylobcg.InputError, match="co-occurrence layer alone"):
            phylobcg.figure(tmp_path, **options)


def test_a_comparisons_roles_are_within_each_groups_modules(comparison, tmp_path):
    comparison.write(tmp_path)
    roles = draw(tmp_path, FigureOptions(plot="zi-pi", colour_by="Module in vegan", names=0)).table
    vegan = roles[roles["group"] == "vegan"].set_index("taxon")["module"]
    modules = pd.read_table(tmp_path / "nodes_2.tsv", index_col="taxon")["module"]
    assert len(vegan) > 20 and vegan.to_dict() == modules[vegan.index].to_dict()
    with pytest.raises(phylobcg.InputError, match="module in mixed"):
        phylobcg.figure(tmp_path, colour_by="module")
