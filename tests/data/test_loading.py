"""Matching, orientation and filters, and the real data sets."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from phylobcg.data.loading import check, load
from phylobcg.data.mclr import mclr
from phylobcg.errors import InputError
from phylobcg.formats.names import match_names
from phylobcg.formats.trees.newick import parse_newick
from tests.data.study import (
    COUNTS,
    METADATA,
    NEWICK,
    RANKS,
    assert_same,
    codes_of,
    note_of,
)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("rank", [None, "family"])
def test_order_and_orientation_change_no_bit(seed, rank, tree):
    rng = np.random.default_rng(seed)
    table = COUNTS * rng.lognormal(0, 3, COUNTS.shape)
    shuffled = table.sample(frac=1, random_state=rng).T.sample(frac=1, random_state=rng)
    options = {"tree": tree, "rank": rank, "max_taxa": 3}
    expected = load(table, taxonomy=RANKS, **options)
    assert_same(load(shuffled, taxonomy=RANKS[::-1], **options), expected)


@pytest.mark.parametrize("step", [1, -1])
def test_numbers_in_names_are_sorted_as_numbers(step):
    names = ["007", "7", "OTU02", "OTU2", "OTU10", "x²"]
    table = COUNTS.set_axis(names, axis=1).iloc[:, ::step]
    assert load(table, taxa_in="columns").taxa == tuple(names)


def test_orientation_is_asked_for_when_nothing_shows_it():
    with pytest.raises(InputError, match="Pass --taxa-in"):
        load(COUNTS)
    dataset = load(COUNTS.T, taxa_in="rows")
    assert dataset.tree_correlation is None
    assert "no_tree" in codes_of(dataset)
    assert_same(load(COUNTS.T, metadata=METADATA), dataset)


@pytest.mark.parametrize("name", ["b_OTU_{}", "ITS.ASV{}", "16S-zotu{}"])
def test_taxa_that_are_tagged_with_their_marker_show_the_orientation(name):
    table = COUNTS.set_axis([name.format(i) for i in range(6)], axis=1)
    for turned, axis in (table, "columns"), (table.T, "rows"):
        dataset = load(turned)
        assert dataset.taxa == tuple(table.columns)
        assert f"in {axis}" in note_of(dataset, "orientation_inferred")


def test_samples_that_are_named_after_an_isolate_are_not_taken_for_taxa():
    taxa = [f"ASV{i}" for i in range(6)]
    table = COUNTS.set_axis([f"with_ASV{i}" for i in range(12)]).set_axis(taxa, axis=1)
    assert load(table).taxa == load(table.T).taxa == tuple(taxa)


def test_orientation_is_asked_for_when_both_sides_are_in_the_tree():
    numbered = COUNTS.set_axis(range(12)).set_axis(range(6), axis=1)
    with pytest.raises(InputError, match="Pass --taxa-in"):
        load(numbered, tree=parse_newick(f"({','.join(map(str, range(20)))});"))


@pytest.mark.parametrize("taxa_in", [None, "columns"])
def test_no_names_in_common_shows_both_sides(taxa_in):
    with pytest.raises(InputError, match=r"no names in common(?=.*'ASV_1')(?=.*'007')"):
        load(COUNTS, tree=parse_newick("(ASV_1,ASV_2);"), taxa_in=taxa_in)


def test_loose_matches_are_made_only_where_one_name_fits():
    ours = ["E coli", "blautia", "X16S.a", "a_b", "A_b", "otu1", "OTU1", "c.d", "s__F_p"]
    theirs = ["E_coli", "Blautia", "16S-a", "a B", "OTU1", "c-d", "c+d", "GCA_1|k__B|s__F_p"]
    matches = match_names(ours, theirs)
    assert matches.partners == {
        "E coli": "E_coli",
        "blautia": "Blautia",
        "X16S.a": "16S-a",
        "OTU1": "OTU1",
        "s__F_p": "GCA_1|k__B|s__F_p",
    }
    assert matches.ambiguous == {"a_b": ["a B"], "A_b": ["a B"], "c.d": ["c+d", "c-d"]}


def test_loose_matches_and_missing_taxa_are_reported():
    tree = parse_newick(NEWICK.replace("Blautia_a", "'Blautia a'").replace("1e3", "other"))
    dataset = load(COUNTS, tree=tree)
    assert dataset.provenance.tree == {"tips": 6, "matched": 5}
    assert dataset.provenance.dropped_taxa == {"1e3": "is not in the tree"}
    assert "'1e3'" in note_of(dataset, "taxa_not_in_tree")
    assert "'Blautia_a' with 'Blautia a'" in note_of(dataset, "names_matched_loosely")


def test_filters_give_reasons_and_come_after_centre_and_depth():
    table = COUNTS.assign(rare=[900] + [0] * 11, absent=0, spike=50)
    table.loc["blank"] = 0
    dataset = load(table, taxa_in="columns")
    assert dataset.provenance.dropped_samples == {"blank": "is empty: every taxon is zero"}
    assert dataset.provenance.dropped_taxa == {
        "absent": "is zero in every sample",
        "rare": "is in 1 of 12 samples, below --min-prevalence 0.2",
        "spike": "is constant: the same in every sample",
    }
    whole = pd.DataFrame(mclr(table), table.index, table.columns).drop("blank")
    np.testing.assert_allclose(dataset.values, whole[list(dataset.taxa)], atol=1e-12)
    np.testing.assert_array_equal(dataset.covariates[:, 0], np.log(table.sum(axis=1)[:-1]))
    assert "12 samples" in note_of(dataset, "few_samples")


def test_absolute_data_are_left_as_they_are(tree):
    dataset = load(COUNTS, tree=tree, abundance="absolute")
    np.testing.assert_array_equal(dataset.values, COUNTS[list(dataset.taxa)])


def test_percentages_and_proportions_rank_as_counts_do(write, tree, with_tree):
    proportions = COUNTS.div(COUNTS.sum(axis=1), axis=0)
    percentages = write("table.csv", (proportions * 100).map("{}%".format).to_csv())
    for table in (proportions, percentages):
        np.testing.assert_allclose(load(table, tree=tree).values, with_tree.values, atol=1e-12)


def test_a_taxon_exactly_at_the_prevalence_is_kept():
    table = pd.DataFrame({"a": range(1, 101), "b": [1] * 7 + [0] * 93, "c": [1] * 6 + [0] * 94})
    assert check(table, taxa_in="columns", min_prevalence=0.07).taxa == ("a", "b")


def test_max_taxa_goes_by_prevalence_then_total_then_name():
    ramp = np.arange(1, 13)
    table = pd.DataFrame({"d": ramp, "c": ramp[::-1], "z": ramp * 2, "a": (ramp - 1) * 99})
    result = check(table, taxa_in="columns", max_taxa=2)
    assert result.taxa == ("c", "z")
    assert result.provenance.dropped_taxa.keys() == {"a", "d"}


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ((9, 5), "too few samples: 9"),
        ((10, 20_001), "20,001 taxa.*--max-taxa"),
        ((10, 1), "only 0"),
    ],
)
def test_sizes_that_cannot_be_fitted_are_still_described(shape, message):
    table = pd.DataFrame(np.random.default_rng(0).integers(1, 99, shape)).add_prefix("t")
    options = {"taxa_in": "columns"}
    with pytest.raises(InputError, match=message):
        load(table.rename_axis("sample"), **options)
    read = check(table.rename_axis("sample"), **options).to_json()["read"]
    assert read == {"samples": shape[0], "taxa": shape[1], "total": table.to_numpy().sum()}


@pytest.mark.parametrize(
    "option", [{"abundance": "counts"}, {"min_prevalence": 20}, {"max_taxa": 1}, {"taxa_in": "row"}]
)
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match="--" + next(iter(option)).replace("_", "-")):
        load(COUNTS, **option)


def test_plain_files_need_no_heavy_library(write):
    script = (
        "import sys, phylobcg; phylobcg.load(sys.argv[1], tree=sys.argv[2]); print(*sys.modules)"
    )
    files = write("table.csv", COUNTS.to_csv()), write("tree.nwk", NEWICK)
    modules = set(
        subprocess.check_output([sys.executable, "-c", script, *files], text=True).split()
    )
    assert "numpy" in modules
    assert not modules & {"pandas", "scipy", "dendropy", "numba", "biom", "openpyxl", "rdata"}
