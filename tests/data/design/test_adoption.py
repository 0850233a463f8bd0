"""A fit takes up the design that its samples show."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import phylobcg
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.data.design.adoption import DESIGN_ADOPTED, design_notes, with_design
from phylobcg.data.groups import split
from phylobcg.simulate.grouped_reads import simulate_pairs
from phylobcg.simulate.series import simulate_series, undeclared
from tests.data.design import designs
from tests.notes import the_note

BRIEF = {"chains": 1, "burn_in": 5, "draws": 10}


def loaded(dataset, **options):
    reads = pd.DataFrame(dataset.abundance, dataset.samples, dataset.taxa)
    metadata = pd.DataFrame(dataset.metadata, dataset.samples) if dataset.metadata else None
    return phylobcg.load(reads, metadata=metadata, taxa_in="columns", **options)


def adopted(dataset):
    return with_design([dataset])[0]


def adopted_groups(dataset, column):
    return with_design(split(dataset, column).datasets)


def design(dataset):
    """The numbers of subjects and of times that a fit ends up with."""
    fitted = adopted(dataset)
    return len(set(fitted.subjects)), len(fitted.times)


@pytest.fixture(scope="module")
def visits():
    return undeclared(simulate_series("visits", 0, samples=120, taxa=30)[0])


def test_the_fit_is_that_with_the_right_flags_and_keeps_what_it_adopted(visits, tmp_path):
    given, messages = loaded(visits), []
    network = phylobcg.fit(given, **BRIEF, progress=lambda step: messages.append(step.message))
    right = phylobcg.fit(loaded(visits, subject="subject", time="time"), **BRIEF)
    assert np.array_equal(network.probability, right.probability)
    assert not given.subjects and given.provenance.adopted is None
    assert right.dataset.provenance.adopted == {}
    note = the_note(network.notes, DESIGN_ADOPTED)
    assert note.is_warning and note in messages
    assert "--subject none" in note and "--time none" in note
    assert design_notes(right.dataset) == []

    network.save(tmp_path / "network.npz")
    record = phylobcg.Network.open(tmp_path / "network.npz").dataset.provenance.adopted
    assert {role: found["column"] for role, found in record.items()} == {
        "subject": "subject",
        "time": "time",
    }


def test_none_overrules_and_nothing_stands_in(visits):
    assert design(loaded(visits, time="none")) == (8, 0)
    assert design(loaded(visits, subject="none")) == (0, 0)
    assert design(loaded(replace(visits, metadata={}), subject="None")) == (0, 0)
    series = undeclared(simulate_series("series", 0, samples=150)[0])
    assert design(loaded(series, subject="none")) == (0, 150)
    assert design(loaded(series, time="none")) == (0, 0)


def test_a_column_that_is_called_none_can_still_be_named(visits):
    dataset = loaded(replace(visits, metadata={"none": visits.metadata["subject"]}), subject="none")
    assert len(set(dataset.subjects)) == 8
    assert the_note(dataset.provenance.notes, "column_called_none").is_warning


def test_samples_without_a_subject_or_a_time_are_kept(visits):
    subjects, times = (list(visits.metadata[name]) for name in ("subject", "time"))
    subjects[0], times[1], times[20] = "", "flare", ""
    gappy = replace(visits, metadata={"subject": tuple(subjects), "time": tuple(times)})
    fitted = adopted(gappy)
    assert len(set(fitted.subjects)) == 9 and np.isfinite(fitted.times).all()
    assert fitted.times[1] == np.median([float(time) for time in times[2:15]])
    assert fitted.provenance.adopted["time"]["unknown"] == 2


@pytest.mark.parametrize(
    ("method", "has_column"),
    [
        ("spiec-easi", True),
        ("phylobcg", False),
        pytest.param("spiec-easi", False, marks=pytest.mark.statistical),
        pytest.param("phylobcg", True, marks=pytest.mark.statistical),
    ],
)
def test_cooccurrence_has_the_design_under_a_method_whose_edges_do_not(method, has_column):
    dataset, _ = designs.nested(0, 132, patient=(12, 0.6), taxa=40)
    right = cooccurrence(designs.declared(dataset, "patient")).selected(0.05).sum()
    assert cooccurrence(dataset).selected(0.05).sum() > 3 * right
    dataset = dataset if has_column else replace(dataset, metadata={})
    brief = BRIEF if method == "phylobcg" else {"subsamples": 3, "penalties": 5}
    network = phylobcg.fit(dataset, method, **brief)
    assert cooccurrence(network.dataset).selected(0.05).sum() == pytest.approx(right, rel=0.2)

    overruled = replace(dataset.provenance, options={"overruled": ["subject"]})
    plain = phylobcg.fit(replace(dataset, provenance=overruled), method, **brief)
    assert np.array_equal(network.probability, plain.probability)


def test_before_and_after_share_their_subjects():
    dataset = undeclared(simulate_pairs(0, 25, taxa=30).dataset)
    first, second = (n.dataset for n in phylobcg.compare(dataset, "group", **BRIEF).networks)
    assert set(first.subjects) == set(second.subjects) and len(set(first.subjects)) == 25


def test_a_name_that_each_group_uses_again_is_not_one_subject():
    dataset, _ = designs.nested(0, 120, mouse=(6, 0.5), taxa=30)
    columns = {"mouse": np.arange(120) // 6 % 10, "arm": np.arange(120) // 60}
    dataset = replace(dataset, metadata={k: tuple(map(str, v)) for k, v in columns.items()})
    first, second = adopted_groups(dataset, "arm")
    assert len({*first.subjects, *second.subjects}) == 20


def test_a_group_of_one_subject_is_compared_all_the_same():
    dataset, _ = designs.nested(0, 120, patient=(15, 0.5), taxa=30)
    dataset = replace(dataset, metadata=dataset.metadata | {"arm": ("a",) * 15 + ("b",) * 105})
    networks = phylobcg.compare(dataset, "arm", **BRIEF).networks
    assert [len(set(network.dataset.subjects)) for network in networks] == [15, 7]


def test_a_wider_unit_joins_the_covariates():
    dataset, _ = designs.nested(0, 320, person=(5, 0.35), site=(40, 0.25), taxa=40)
    fitted = adopted(designs.declared(dataset, "person"))
    assert len(set(fitted.subjects)) == 64
    assert sum(name.startswith("site=") for name in fitted.covariate_names) == 7
