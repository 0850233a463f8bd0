"""From an entry of `datasets:` to its data, without Snakemake."""

import numpy as np
import pandas as pd
import pytest

import phylobcg
from phylobcg.pipeline.datasets import load_entry
from phylobcg.pipeline.sources import files_of, options_of, with_sources
from tests.notes import the_note

SAMPLES = [f"s{row:02}" for row in range(24)]
COHORTS = {name: {"table": f"{name}.csv", "metadata": f"{name}.tsv"} for name in ("Oslo", "Lima")}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    columns = {"person": [f"p{row // 3}" for row in range(24)], "day": [0, 7, 30] * 8}
    columns |= {"Diet": ["fish", "meat"] * 12, "site": ["gut"] * 23 + [""]}
    for name in COHORTS:
        pd.DataFrame(columns, SAMPLES).to_csv(f"{name}.tsv", sep="\t", index_label="id")
        for kind in "", "-its":
            taxa = [f"taxon{kind}{number}" for number in range(6)]
            table = pd.DataFrame(rng.integers(1, 900, (24, 6)), SAMPLES, taxa)
            table.to_csv(f"{name}{kind}.csv", index_label="id")


def loaded(**entry):
    entry = with_sources("datasets.a", {"taxa_in": "columns", **entry})
    return load_entry(files_of(entry), options_of(entry))


def test_cohorts_take_the_data_sets_options_unless_they_have_their_own():
    design = {"subject": "person", "time": "day"}
    cohorts = COHORTS | {"Lima": COHORTS["Lima"] | {"where": {"day<": 30}}}
    ours = loaded(cohorts=cohorts, **design, where={"day>": 0}, same_subjects=True)
    oslo, lima = (
        phylobcg.load(**COHORTS[name], **design, taxa_in="columns", where=where)
        for name, where in (("Oslo", {"day>": 0}), ("Lima", {"day<": 30}))
    )
    direct = phylobcg.stack({"Oslo": oslo, "Lima": lima}, same_subjects=True)
    assert (ours.samples, ours.subjects) == (direct.samples, direct.subjects)
    assert ours.times == (7, 30) * 8 + (0, 7) * 8
    assert np.array_equal(ours.values, direct.values)


def test_each_cohort_has_its_own_further_tables_and_keeps_its_times():
    cohorts = {
        name: cohort | {"more_tables": {"fungi": {"table": f"{name}-its.csv"}}}
        for name, cohort in COHORTS.items()
    }
    dataset = loaded(cohorts=cohorts, subject="person", time="day", cohort_column="city")
    assert dataset.metadata["city"] == ("Oslo",) * 24 + ("Lima",) * 24
    assert np.array_equal(dataset.abundance[24:, 6:], pd.read_csv("Lima-its.csv", index_col=0))
    assert dataset.times == (0, 7, 30) * 16
    assert the_note(dataset.provenance.notes, "subjects_in_several_cohorts").is_warning


def test_a_stack_is_grouped_by_any_column():
    assert loaded(cohorts=COHORTS, group="diet").provenance.options["group"] == "Diet"


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"subject": "mouse"}, "^cohorts.Oslo: .* no column 'mouse'. Choose `subject`"),
        ({"group": "city"}, "^`group`: the metadata have no column 'city'"),
        ({"group": "site"}, "missing for the samples .* leave them out with `where`"),
        ({"cohort_column": "day"}, "^cohorts: .* `cohort_column`"),
        (
            {
                "same_subjects": True,
                "cohorts": COHORTS | {"Oslo": COHORTS["Oslo"] | {"subject": "person"}},
            },
            "'Lima' names none. Give it a `subject`",
        ),
    ],
)
def test_a_mistake_is_told_in_the_configurations_words(entry, message):
    with pytest.raises(phylobcg.InputError, match=message):
        loaded(**{"cohorts": COHORTS} | entry)
