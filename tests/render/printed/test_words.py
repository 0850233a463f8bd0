"""A figure, and the page, call ranks and lines by their right names."""

import json
import re
from dataclasses import replace

import pytest

import phylobcg
from tests.comparisons import make_comparison
from tests.networks import in_two_tables, make_network, with_dataset, with_guilds

USUAL = "Bacteria; Phylum{0}ota; Class{0}ia; Order{0}ales; Family{0}aceae"
LONGER = USUAL.replace("; ", "; Superphylum{0}; ", 1)


def words(folder, **options):
    texts = phylobcg.figure(folder, **options).axes[0].texts
    return " ".join(" ".join(text.get_text() for text in texts).split())


def colourings(folder):
    data = re.search('(?s)id="data"[^>]*>(.*?)</script>', (folder / "report.html").read_text())[1]
    return {
        colouring["name"]: set(colouring["groups"][:-1])
        for colouring in json.loads(data)["colourings"]
    }


def with_lineages(network, patterns):
    lineages = tuple(pattern.format(taxon % 3) for taxon, pattern in enumerate(patterns))
    return with_dataset(network, lineages=lineages)


def test_a_rank_more_shifts_no_name_even_in_the_folder_of_an_earlier_release(tmp_path):
    with_lineages(make_network(12), [LONGER] * 12).write(tmp_path)
    assert colourings(tmp_path)["class"] == {"Class0ia", "Class1ia", "Class2ia"}
    summary = json.loads((tmp_path / "summary.json").read_text())
    summary["tables"][0].pop("ranks")
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert re.search(r"Class Class\dia", words(tmp_path, colour_by="class"))
    assert re.search(r"Phylum Phylum\dota", words(tmp_path))


def test_tables_with_different_ranks_are_coloured_by_the_rank_and_not_its_place(tmp_path):
    network = with_lineages(in_two_tables(make_network(12), 6), [USUAL] * 6 + [LONGER] * 6)
    network.write(tmp_path)
    assert colourings(tmp_path)["order"] == {"Order0ales", "Order1ales", "Order2ales"}
    assert "Class" not in words(tmp_path, colour_by="order")


@pytest.mark.parametrize("libraries", [1, 2])
def test_the_ranks_on_record_name_what_no_ending_shows(tmp_path, libraries):
    network = with_lineages(make_network(12), ["Bacteria; A{0}; B{0}"] * 12)
    network = in_two_tables(network, 9) if libraries == 2 else network
    options = {"ranks": ["Domain", "Superphylum", "Phylum", "Class"]}
    provenance = replace(network.dataset.provenance, options=options)
    with_dataset(network, provenance=provenance).write(tmp_path)
    assert colourings(tmp_path)["phylum"] == {"B0", "B1", "B2"}
    assert re.search(r"Superphylum A\d", words(tmp_path, colour_by="superphylum"))


@pytest.mark.parametrize("kind", ["pairs", "none", "groups"])
def test_no_co_occurring_pair_is_called_an_edge(tmp_path, kind):
    makers = {"pairs": lambda: with_guilds(make_network()), "groups": make_comparison}
    makers.get(kind, make_network)().write(tmp_path)
    fdr = {"none": 1e-12, "groups": 0.99}.get(kind)
    for plot in "network", "zi-pi":
        text = words(tmp_path, layer="cooccurrence", plot=plot, fdr=fdr).lower()
        assert "co-occurring pair" in text and "edge" not in text
