import numpy as np
import pytest

from phylobcg.data.dataset import Dataset
from phylobcg.errors import InputError
from tests.data.cohort import ABOUT, BACTERIA, SAMPLES, changed, loaded
from tests.data.study import assert_same, codes_of, note_of, warnings_of


def test_subjects_and_metadata_follow_the_samples_and_are_stored(tmp_path):
    about = changed(changed(ABOUT, ["s4", "s5"], "person", "p0"), "s2", "age", None)
    loaded(metadata=about[::-1], subject="Person").save(tmp_path / "data.npz")
    dataset = Dataset.open(tmp_path / "data.npz")
    assert dataset.subjects == tuple(about["person"])
    assert list(dataset.metadata) == list(ABOUT)
    assert dataset.metadata["age"][:2] == (f"{ABOUT['age'].iloc[0]:g}", "")
    assert "16 subjects ('Person'), 1 to 5" in note_of(dataset, "subjects")
    assert dataset.provenance.options["subject"] == "Person"


def test_a_subject_for_every_sample_is_valid_and_noted():
    dataset = loaded(metadata=ABOUT.assign(person=SAMPLES[::-1]), subject="person")
    assert len(set(dataset.subjects)) == 48
    assert "one_sample_per_subject" in codes_of(dataset)


@pytest.mark.parametrize(
    ("where", "query"),
    [
        ("site=gut", "site == 'gut'"),
        (["site=gut", "Site = skin", "day=7.0"], "site != 'tongue' and day == 7"),
        ({"site": "skin", "day": [0, 14]}, "site == 'skin' and day != 7"),
    ],
)
def test_where_is_the_same_as_editing_the_table(where, query):
    table = BACTERIA.assign(b1=BACTERIA["b1"] * (ABOUT["site"] == "tongue"))
    kept = ABOUT.query(query).index
    dataset = loaded(table, where=where, covariates=["age"])
    assert_same(dataset, loaded(table.loc[kept], covariates=["age"]))
    assert "b1" in loaded(table).taxa
    assert "b1" not in dataset.taxa
    assert dataset.provenance.dropped_samples.keys() == set(SAMPLES) - set(kept)


def test_where_is_recorded_and_warns_of_samples_that_it_cannot_test():
    dataset = loaded(metadata=changed(ABOUT, "s2", "site", None).drop("s3"), where="site=gut")
    assert len(dataset.samples) == 16
    assert dataset.provenance.options["where"] == {"site": ["gut"]}
    assert "'s2', 's3'" in note_of(dataset, "where_value_missing")


def test_drop_missing_lists_samples_that_lack_a_needed_value():
    about = changed(changed(ABOUT, "s2", "age", "NA"), "s5", "person", None).drop("s9")
    options = {"covariates": ["age"], "subject": "person"}
    dataset = loaded(metadata=changed(about, "s1", "day", None), drop_missing=True, **options)
    assert dataset.provenance.dropped_samples == {
        "s2": "has no value for age (--drop-missing)",
        "s5": "has no value for person (--drop-missing)",
        "s9": "has no row in the metadata (--drop-missing)",
    }
    assert_same(dataset, loaded(BACTERIA.drop(["s2", "s5", "s9"]), **options))


def test_metadata_that_no_flag_names_cannot_stop_a_fit():
    dataset = loaded(metadata=ABOUT.iloc[[*range(48), 0]])
    assert dataset.metadata == {}
    assert "metadata_left_out" in warnings_of(dataset)
    assert loaded(metadata=ABOUT.drop("s1")).metadata["site"][:2] == ("", "gut")


REFUSED = {
    r"\('s5'\), column 'person': the value is missing.*--drop-missing": {
        "metadata": changed(ABOUT, "s5", "person", None),
        "subject": "person",
    },
    "all 48 samples are from 'p'": {"metadata": ABOUT.assign(person="p"), "subject": "person"},
    "'P1' looks like another spelling": {
        "metadata": changed(ABOUT, "s5", "person", "P1"),
        "subject": "person",
    },
    "'Gut' looks like another spelling": {
        "metadata": changed(ABOUT, "s5", "site", "Gut"),
        "where": "site=gut",
    },
    "--drop-missing: .*without 'age'": {
        "metadata": ABOUT.assign(age=None),
        "covariates": ["site", "age"],
        "drop_missing": True,
    },
    "Choose --subject from its columns": {"subject": "mouse"},
    "--where: the table .*--metadata": {"metadata": None, "where": "site=gut"},
    r"no sample has site 'nose'.*'gut' \(18\), 'skin'": {"where": ["site=gut", "site=nose"]},
    "'NA' counts as missing": {"metadata": ABOUT.assign(site="NA"), "where": "site=NA"},
    "no sample meets all of": {"where": {"site": "gut", "person": "p15"}},
    "Give COLUMN=VALUE": {"where": "gut"},
    "too few samples: 6 remain": {"where": {"site": "gut", "day": np.int64(7)}},
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(message):
    with pytest.raises(InputError, match=message):
        loaded(**REFUSED[message])
