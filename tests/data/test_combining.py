import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag

from phylobcg import Dataset, InputError, combine
from phylobcg.data.dataset import Part
from phylobcg.formats.trees.newick import parse_newick
from phylobcg.formats.trees.phylogeny import tree_correlation
from tests.data.cohort import ABOUT, BACTERIA, FUNGI, METABOLITES, SAMPLES, changed, loaded
from tests.data.study import assert_same, note_of

TREE = "(((b1:1,b2:2):1,b3:1):2,((b4:1,b5:1):3,b6:1):1);"
FUNGAL_TREE = "((f1:1,f2:1):1,(f3:2,f4:1):3);"


def continuous(table=METABOLITES, **options):
    return loaded(table, abundance="continuous", **options)


def test_continuous_values_are_kept_as_they_are():
    table = METABOLITES.assign(rare=np.eye(48)[3] * -2, level=-1.5, zero=0)
    table.loc["s1"] *= table.columns == "level"
    dataset = continuous(table)
    assert dataset.provenance.dropped_taxa.keys() == {"level", "zero"}
    np.testing.assert_array_equal(dataset.values, table[["m1", "m2", "m3", "rare"]])
    assert (dataset.scale, dataset.covariates) == ("continuous", None)
    assert continuous(METABOLITES * [1, 0.1, -2], max_taxa=2).taxa == ("m1", "m3")


def test_three_tables_lie_side_by_side(tmp_path):
    parts = [
        loaded(tree=parse_newick(TREE), covariates=["site", "age"], subject="person"),
        continuous(covariates=["age"]),
        loaded(FUNGI, ABOUT.assign(kit="x"), tree=parse_newick(FUNGAL_TREE), covariates=["site"]),
    ]
    combine(*parts, names=["16S", "MS", "ITS"]).save(tmp_path / "all.npz")
    dataset = Dataset.open(tmp_path / "all.npz")
    assert dataset.tables == (
        Part("16S", "relative", 0, 6),
        Part("MS", "continuous", 6, 9),
        Part("ITS", "relative", 9, 13),
    )
    np.testing.assert_array_equal(dataset.values, np.hstack([part.values for part in parts]))
    expected = block_diag(parts[0].tree_correlation, np.eye(3), parts[2].tree_correlation)
    np.testing.assert_array_equal(dataset.tree_correlation, expected)
    drawn = tree_correlation(parse_newick(dataset.newick), dataset.taxa)
    np.testing.assert_allclose(drawn, expected, atol=1e-10)
    depths = "log depth (16S)", "log depth (ITS)"
    assert dataset.covariate_names == (*depths, "age", "site=skin", "site=tongue")
    np.testing.assert_array_equal(dataset.covariates[:, 1], np.log(FUNGI.sum(axis=1)))
    assert dataset.subjects == tuple(ABOUT["person"])
    assert list(dataset.metadata) == [*ABOUT, "kit"]
    in_steps = combine(combine(*parts[:2], names=["16S", "MS"]), parts[2], names=["both", "ITS"])
    assert_same(in_steps, dataset, but=["covariates", "covariate_names", "newick"])


def test_samples_are_matched_by_name_and_the_filter_applies_to_those_shared():
    bacteria = BACTERIA.assign(b1=BACTERIA["b1"] * (np.arange(48) < 20))[:-2]
    fungi = FUNGI[18:].rename(index=str.upper)[::-1]
    at_once = loaded(bacteria, with_table=fungi, covariates=["site"])
    in_turn = combine(loaded(bacteria, covariates=["site"]), loaded(fungi))
    for dataset in at_once, in_turn:
        assert dataset.samples == tuple(SAMPLES[18:-2])
        assert dataset.taxa == (*BACTERIA.columns[1:], *FUNGI)
        assert dataset.tree_correlation is None
        np.testing.assert_array_equal(dataset.abundance[:, 5:], FUNGI[18:-2])
        assert np.linalg.matrix_rank(dataset.covariates - dataset.covariates.mean(axis=0)) == 3
        assert len(dataset.covariate_names) == 3
        dropped = dataset.provenance.dropped_samples
        assert len(dropped) == 20
        assert (dropped["s1"], dropped["S48"]) == (
            "has no data in table 2",
            "has no data in table 1",
        )


def test_a_name_in_two_tables_stays_apart(write):
    files = (
        write("16S.csv", BACTERIA.to_csv()),
        write("ITS.csv", FUNGI.rename(columns={"f1": "b1"}).T.to_csv()),
    )
    dataset = loaded(files[0], tree=parse_newick(TREE), with_table=files[1])
    assert (dataset.taxa[0], dataset.taxa[6]) == ("b1 (16S)", "b1 (ITS)")
    assert {tip.taxon.label for tip in parse_newick(dataset.newick).leaf_nodes()} == {*dataset.taxa}
    assert list(dataset.provenance.inputs) == ["table", "table 2"]
    assert "'b1'" in note_of(dataset, "taxa_in_several_tables")


def test_one_measurement_is_enough_beside_another_table():
    trait = METABOLITES[["m2"]].rename_axis("sample")
    options = {"with_table": trait, "with_abundance": "continuous"}
    dataset = loaded(tree=parse_newick(TREE), **options)
    assert dataset.tables[1] == Part("table 2", "continuous", 6, 7)
    assert (dataset.taxa[6], len(dataset.samples)) == ("m2", 48)
    assert [part.name for part in combine(loaded(FUNGI), dataset).tables] == [
        f"table {number}" for number in (3, 1, 2)
    ]


def test_columns_on_which_the_tables_disagree_are_both_kept():
    other = changed(ABOUT.assign(age=ABOUT["age"].to_numpy()[::-1]), "s1", "site", None)
    dataset = combine(continuous(metadata=other, covariates=["age"]), loaded(covariates=["age"]))
    assert dataset.covariate_names == ("age (table 1)", "age (table 2)", "log depth (table 2)")
    assert dataset.metadata["site"] == tuple(ABOUT["site"])


ONLY_EARLY = FUNGI.mul(np.arange(48) < 20, axis=0)
REFUSED = {
    "share no sample: table 1 has 's1'": lambda: combine(
        loaded(), loaded(FUNGI.add_prefix("x", axis=0))
    ),
    "^the second table: .*first table: 's1'": lambda: loaded(
        with_table=FUNGI.add_prefix("x", axis=0)
    ),
    "too few samples: 4 remain": lambda: combine(loaded(BACTERIA[:24]), loaded(FUNGI[20:])),
    "table 2, in the shared samples: only 0 .* left empty": lambda: combine(
        loaded(BACTERIA[20:]), loaded(ONLY_EARLY.assign(f5=1), abundance="absolute")
    ),
    "only 0 of its 3 columns .* left empty.*constant": lambda: loaded(
        with_table=METABOLITES * 0 + [1, 5, -2], with_abundance="continuous"
    ),
    "negative.*--with-abundance continuous": lambda: loaded(with_table=METABOLITES),
    "disagree on which samples share a subject": lambda: combine(
        loaded(subject="person"), loaded(FUNGI, subject="day")
    ),
    "Pass --with-taxonomy": lambda: loaded(
        taxonomy=pd.Series("k__Bacteria;g__Blautia", BACTERIA.columns, name="Taxon"),
        with_table=FUNGI,
        rank="genus",
    ),
    "Pass --with-table": lambda: loaded(with_tree=parse_newick(FUNGAL_TREE)),
    "--rank: continuous": lambda: continuous(rank="genus"),
    "give data sets": lambda: combine([loaded(), loaded()]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        REFUSED[message]()


def test_the_reference_cohorts(reference_data):
    oaks, kim = reference_data / "cohorts/oaks", reference_data / "cohorts/kim"
    options = {"with_table": oaks / "fungi.tsv", "min_prevalence": 0}
    dataset = loaded(oaks / "bacteria.tsv", oaks / "samples.tsv", **options)
    assert (len(dataset.samples), [part.stop for part in dataset.tables]) == (116, [66, 114])
    options = {"with_table": kim / "metabolites.tsv", "with_abundance": "continuous"}
    dataset = loaded(kim / "genera.tsv", kim / "samples.tsv", **options)
    assert (len(dataset.samples), [part.stop for part in dataset.tables]) == (240, [121, 583])
