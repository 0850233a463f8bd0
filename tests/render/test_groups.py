"""What is written of the groups' networks as wholes."""

import json
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

from phylobcg import Comparison
from phylobcg.analysis.between_groups.whole_network import PairTest, WholeNetwork
from phylobcg.render.verdicts import overall_verdict, verdict
from tests.comparisons import make_comparison


def with_a_guild(comparison):
    """Six taxa go together in the second group."""
    first, second = comparison.networks
    abundance = second.dataset.abundance.copy()
    abundance[:, :6] = abundance[:, :1]
    second = replace(second, dataset=replace(second.dataset, abundance=abundance))
    return replace(comparison, networks=(first, second))


def test_the_summary_has_the_test_of_a_stored_comparison(tmp_path):
    same = make_comparison()
    comparison = with_a_guild(same)
    test = comparison.whole_network()
    assert test.p_value <= 0.05 < same.whole_network().p_value
    assert comparison.at_fdr(0.2).whole_network() is test
    comparison.save(tmp_path / "stored.npz")
    Comparison.open(tmp_path / "stored.npz").write(tmp_path / "out")
    written = json.loads((tmp_path / "out/summary.json").read_text())["whole_network"]
    assert written["p_value"] == test.p_value == written["pairs"][0]["adjusted_p_value"]
    assert written["pairs"][0]["levels"] == ["case", "control"]


@pytest.mark.parametrize(
    ("p_value", "smallest", "adjusted", "words"),
    [
        (0.003, 0.001, 0.012, "A, B and C differ overall (permutation test, p = 0.003)."),
        (0.003, 0.001, 0.012, "these groups differ: A and C (p = 0.012)."),
        (0.04, 0.001, 0.07, "no two groups can be named"),
        (0.001, 0.001, 0.012, "no smaller p-value"),
        (0.05005, 0.001, 0.07, "No overall difference was detected"),
        (0.05005, 0.001, 0.07, "p = 0.05005"),
        (0.1, 0.1, 0.3, "too few subjects"),
    ],
)
def test_the_verdict(p_value, smallest, adjusted, words):
    pairs = PairTest(("A", "B"), 0.5, 1), PairTest(("A", "C"), adjusted / 3, adjusted)
    assert words in " ".join(verdict(WholeNetwork(p_value, 999, smallest, "subjects", pairs)))


def test_no_difference_is_not_claimed_above_a_topology_that_differs():
    comparison = make_comparison(differs=False)
    results, pairs = comparison.analyses.results, (PairTest(comparison.levels, 0.4, 0.4),)
    results["whole_network"] = WholeNetwork(0.4, 999, 0.001, "samples", pairs)
    results["topology"] = SimpleNamespace(differing=[])
    assert overall_verdict(comparison)[0].startswith("No overall difference")
    results["topology"] = SimpleNamespace(differing=["density"])
    assert overall_verdict(comparison)[1].endswith("but some measures of topology differ.")


def test_the_page_opens_with_the_test(show):
    page = show(with_a_guild(make_comparison(("<b>case", "control"), differs=False)))
    assert page.one(".finding").text.startswith(
        "The networks of <b>case and control differ overall"
    )
    assert "may be spread over many edges" in page.one("#finding").text
    methods = page.one("#methods-text").text
    assert "tested by permuting samples" in methods and "censoring. " in methods


def test_the_page_says_when_only_the_prevalent_taxa_were_compared(show):
    comparison = with_a_guild(make_comparison())
    analyses = comparison.analyses
    analyses.results["whole_network"] = replace(analyses.whole_network, most_taxa=14_000)
    analyses.results["topology"] = replace(analyses.topology, most_taxa=2_000)
    page = show(comparison)
    assert "test of the 14,000 most prevalent taxa" in page.one("#whole-network").text
    assert "the 2,000 most prevalent taxa" in page.one("#topology").text
    methods = page.one("#methods-text").text
    assert "at most 14,000 taxa" in methods and "the 2,000 most prevalent taxa" in methods


def test_groups_tsv_is_the_table_of_python(tmp_path):
    comparison = with_a_guild(make_comparison())
    comparison.write(tmp_path)
    table = pd.read_table(tmp_path / "groups.tsv")
    pd.testing.assert_frame_equal(comparison.topology(), table, check_dtype=False, rtol=1e-4)
    assert table.iloc[:, :3].to_numpy().tolist() == [["case", 20, 20], ["control", 20, 20]]
    pairs = [pd.read_table(tmp_path / f"cooccurrence_{number}.tsv") for number in (1, 2)]
    assert table["density"].tolist() == pytest.approx([x["selected"].mean() for x in pairs], 1e-4)


def test_the_page_shows_the_topology(show):
    comparison = with_a_guild(make_comparison())
    page = show(comparison)
    assert "The groups differ in " in page.one("#topology-verdict").text
    tests = comparison.topology_tests().query("taxa == 'own' and q_value <= 0.05")
    starred = [title.lower().replace(" ", "_") for title in page.each("#topology-plot text.found")]
    assert starred == [f"{measure}_*" for measure in tests["measure"]]
    density = page.each("#topology-table tr:nth-child(5) td.number")[1].split()[0]
    assert float(density) == pytest.approx(comparison.topology().loc[1, "density"], 0.01)
    assert "No measure tells the groups apart" in show(make_comparison()).one("#topology").text
