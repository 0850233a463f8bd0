import re

import numpy as np
import pandas as pd
import pytest

import phylobcg
from phylobcg import Dataset, InputError, stack
from phylobcg.data.groups import split
from phylobcg.formats.trees.newick import parse_newick
from tests.data.study import note_of

GENERA = ["Alistipes", "Blautia", "Dorea", "Prevotella", "Roseburia", "Veillonella"]
TREE = "((Alistipes:1,Prevotella:1):1,(((Blautia:1,Dorea:1):1,Roseburia:2):1,Veillonella:1):1);"


def table(seed, taxa=GENERA):
    counts = np.random.default_rng(seed).integers(1, 900, (20, len(taxa)))
    return pd.DataFrame(counts, [f"s{number}" for number in range(1, 21)], list(taxa))


def cohort(seed, taxa=GENERA, genera=None, frame=None, **options):
    frame = table(seed, taxa) if frame is None else frame
    about = {"person": [f"p{n // 2}" for n in range(20)], "day": [0, 7] * 10}
    about |= {"diet": np.roll([*"abca"] * 5, seed), **options.pop("about", {})}
    if genera:
        lineages = [f"k__Bacteria;p__P;c__C;o__O;f__F{g[:1]};g__{g[1:] and g}" for g in genera]
        options["taxonomy"] = pd.DataFrame({"Taxon": lineages}, pd.Index(taxa, name="Feature ID"))
    metadata = pd.DataFrame(about, frame.index.rename("sample-id"))
    return phylobcg.load(frame, taxa_in="columns", metadata=metadata, **options)


def test_each_cohort_comes_back_from_the_split_as_it_was_loaded(tmp_path):
    loaded = {"Oslo": cohort(1, covariates=["day"]), "Lima": cohort(2, GENERA[::-1])}
    stack(loaded).save(tmp_path / "stack.npz")
    stacked = Dataset.open(tmp_path / "stack.npz")
    assert stacked.samples[::20] == ("s1 (Oslo)", "s1 (Lima)")
    assert stacked.covariate_names == ("cohort=Lima", "log depth", "day")
    note = note_of(stacked, "covariate_in_some_cohorts")
    assert note.is_warning
    assert re.findall("'(.*?)'", note) == ["day", "Oslo"]
    groups = split(stacked, stacked.provenance.options["group"])
    for level, group in zip(groups.levels, groups.datasets, strict=True):
        assert (group.taxa, group.subjects) == (tuple(GENERA), ())
        for name in "abundance", "values", "covariates":
            np.testing.assert_array_equal(getattr(group, name), getattr(loaded[level], name))


def test_a_taxon_that_a_cohort_lacks_is_unseen_there():
    rare = table(3).assign(Dorea=[5] + [0] * 19)
    stacked = stack(
        {
            "a": cohort(1, [*GENERA, "Rothia"]),
            "b": cohort(2, GENERA[1:]),
            "c": cohort(3, frame=rare),
        }
    )
    assert stacked.taxa == tuple(GENERA)
    assert stacked.provenance.dropped_taxa["Rothia"] == "is in too few cohorts: only 'a'"
    lacking = {x.place: x for x in stacked.provenance.notes if x.code == "cohort_lacks_taxa"}
    assert "dropped 0: 'Alistipes'" in lacking["b"]
    assert "dropped 1: 'Dorea'" in lacking["c"]
    groups = split(stacked, "cohort")
    assert [group.unseen for group in groups.datasets] == [(), ("Alistipes",), ("Dorea",)]
    assert groups.one_group_taxa == {}


def test_serial_names_yield_to_lineages():
    serial = [f"ASV{number}" for number in range(1, 7)]
    stacked = stack({"a": cohort(1, serial, GENERA), "b": cohort(2, serial, GENERA[::-1])})
    assert [lineage.split("; ")[-1] for lineage in stacked.lineages] == GENERA
    np.testing.assert_array_equal(stacked.abundance[20:], table(2).to_numpy()[:, ::-1])
    assert "matched 6" in note_of(stacked, "cohort_taxa_matched")
    unchecked = stack({"a": cohort(1, serial), "b": cohort(2, serial)})
    note = note_of(unchecked, "cohort_serial_names")
    assert (note.is_warning, note.place) == (True, "b")


def test_a_lineage_matches_only_one_to_one_and_down_to_the_genus():
    first = cohort(1, [f"x{n}" for n in range(5)], [*GENERA[:4], "Z"])
    second = cohort(2, [f"y{n}" for n in range(6)], [*GENERA[:4], "Z", GENERA[0]])
    assert stack({"a": first, "b": second}).taxa == ("x1", "x2", "x3")


def test_a_categorical_covariate_means_the_same_in_all_cohorts():
    stacked = stack({name: cohort(n, covariates=["diet"]) for n, name in enumerate("xyz")})
    design = np.column_stack([np.ones(60), stacked.covariates])
    assert design.shape[1] == np.linalg.matrix_rank(design) == 6
    for level in "abc":
        has = np.array(stacked.metadata["diet"]) == level
        np.testing.assert_allclose(design @ np.linalg.lstsq(design, has)[0], has, atol=1e-9)
    assert "cohort=y" in split(stacked, "day").datasets[0].covariate_names


def test_subjects_of_one_name_are_apart_unless_they_are_said_to_be_the_same():
    sites = {"gut": cohort(1, subject="person"), "skin": cohort(2, subject="person")}
    assert len(set(stack(sites).subjects)) == 20
    assert "same_subjects" in note_of(stack(sites), "subjects_in_several_cohorts")
    assert len(set(stack(sites, same_subjects=True).subjects)) == 10
    assert len(set(stack(sites | {"skin": cohort(2)}).subjects)) == 30


def test_each_cohort_without_subjects_is_a_series_of_its_own():
    stacked = stack({"a": cohort(1, time="day"), "b": cohort(2, time="day")})
    assert stacked.times == (0, 7) * 20
    assert [set(group.subjects) for group in split(stacked, "cohort").datasets] == [{"a"}, {"b"}]


def test_one_cohorts_tree_serves_and_what_it_lacks_is_unrelated():
    first, more = cohort(1, tree=parse_newick(TREE)), [*GENERA, "Zea"]
    stacked = stack({"b": cohort(2, more), "a": first, "c": cohort(3, more)})
    np.testing.assert_allclose(stacked.tree_correlation[:6, :6], first.tree_correlation)
    assert stacked.tree_correlation[6].tolist() == [0] * 6 + [1]


def test_several_tables_are_stacked_table_by_table():
    def both(seed, names):
        return cohort(seed, with_table=table(seed + 9, names) / 7, with_abundance="continuous")

    stacked = stack({"a": both(1, ["m1", "m2"]), "b": both(2, ["m1", "m2"]), "c": both(3, ["m1"])})
    assert [(part.scale, part.stop) for part in stacked.tables] == [
        ("relative", 6),
        ("continuous", 8),
    ]
    assert np.isnan(stacked.abundance[40:, 7]).all()
    assert split(stacked, "cohort").datasets[2].unseen == ("m2",)


@pytest.mark.parametrize(
    ("other", "keywords", "message"),
    [
        ({"seed": 1}, {}, "'a' and 'b' have 20 samples"),
        ({"taxa": ["Dorea", *"uvwxy"]}, {}, "only 1 of the 6 taxa.*rank='genus'"),
        ({"abundance": "absolute"}, {}, "'a' is relative, but 'b' is absolute"),
        ({"time": "day"}, {}, "none in 'a' and numbers in 'b'"),
        ({"about": {"Cohort": [1, 2] * 10}}, {}, "column 'Cohort' already"),
        ({"subject": "person"}, {"same_subjects": True}, "'a' names none"),
    ],
)
def test_refusals(other, keywords, message):
    cohorts = {"a": cohort(1), "b": cohort(**{"seed": 2} | other)}
    with pytest.raises(InputError, match=message):
        stack(cohorts, **keywords)


def test_a_note_gains_the_names_of_its_cohorts_unless_it_names_a_file(write):
    def from_file(name, seed):
        path = write(name, table(seed).assign(Unassigned=5).to_csv())
        return phylobcg.load(path, taxa_in="columns")

    stacked = stack({"a": from_file("a.csv", 1), "b": from_file("b.csv", 2)})
    assert note_of(stacked, "few_samples").startswith("Warning: a, b: ")
    of_files = [x for x in stacked.provenance.notes if x.code == "unassigned_left_out"]
    assert [x.text.startswith(x.place) for x in of_files] == [True, True]


def test_cohorts_need_names():
    with pytest.raises(InputError, match="each under its name"):
        stack([cohort(1), cohort(2)])
