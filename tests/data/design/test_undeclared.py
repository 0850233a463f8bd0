"""The columns that should have been --subject or --time."""

from dataclasses import replace

import numpy as np
import pytest

from phylobcg.data.design.clocks import clocks_of
from phylobcg.data.design.undeclared import undeclared_design
from phylobcg.data.subsets import with_samples
from phylobcg.simulate.series import simulate_series, undeclared
from tests.analysis.tables import remembering, table, timed, with_decoys, within_subjects
from tests.data.design import designs


def named(*datasets):
    subject, time, wider = undeclared_design(datasets)
    assert wider is None
    return subject and (subject.column or "clusters"), time and time.clock.column


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["3", "1,5", "", "-2"], [3, 1.5, np.nan, -2]),
        (["week 10", "Week 2"], [10, 2]),
        (["02/01/1970", "13/01/1970"], [1, 12]),
        ([*"123456789", "Flare"], [*range(1, 10), np.nan]),
        (["day-7", "day-14"], [7, 14]),
        (["D-7", "D0"], [-7, 0]),
        (["19700102", "19700103"], [1, 2]),
        (["01/11/1970", "01/12/1970", "01/01/1971"], [304, 334, 365]),
        (["a1", "b2", "gut"], None),
    ],
)
def test_an_order_is_read_from_numbers_labels_and_dates(cells, expected):
    np.testing.assert_equal(next((c.times for c in clocks_of("", cells)), None), expected)


def test_the_subjects_are_named_among_decoys_and_with_gaps():
    rng = np.random.default_rng(0)
    values, subjects = within_subjects([2] * 25, np.full(40, 0.5), rng)
    cells = ["" if subject < 4 else f"p{subject}" for subject in subjects]
    dataset = with_decoys(table(values, **{"my host": cells}), 0)
    assert undeclared_design([dataset]).subject.likeness.excess == pytest.approx(0.5, abs=0.1)
    assert named(dataset) == ("my host", None)
    assert named(replace(dataset, subjects=tuple(map(str, subjects)))) == (None, None)


def test_a_series_is_no_set_of_subjects_though_its_months_are_alike():
    rng, days = np.random.default_rng(0), np.arange(80)
    values = remembering(days, np.full(40, 0.8), rng)
    dataset = with_decoys(table(values, day=days, month=days // 4), 0)
    assert named(with_samples(dataset, rng.permutation(80))) == (None, "day")


def test_only_the_flags_that_are_missing_are_named():
    dataset = with_decoys(simulate_series("visits", 0, samples=120)[0], 0)
    assert named(undeclared(dataset)) == ("subject", "time")
    assert named(undeclared(dataset, keep_subjects=True)) == (None, "time")
    assert named(dataset) == (None, None)


def test_a_gradient_or_a_treatment_that_acts_is_not_named():
    rng = np.random.default_rng(0)
    acidity, diet = rng.uniform(4, 8, 150).round(1), rng.integers(3, size=150)
    values = rng.normal(size=(3, 40))[diet] + np.outer(acidity, rng.normal(size=40))
    values += rng.normal(size=values.shape)
    assert named(with_decoys(table(values, pH=acidity, diet=diet), 0)) == (None, None)


def test_columns_and_tables_without_information_name_nothing():
    columns = {"empty": [""] * 20, "one": [1] * 20, "id": range(20), "half": np.arange(20) // 10}
    for values in np.ones((20, 8)), np.random.default_rng(0).normal(size=(20, 8)):
        assert named(table(values, **columns)) == (None, None)


@pytest.mark.parametrize("count", [2, 4])
def test_the_plates_and_serial_numbers_of_habitats_are_no_design(count):
    assert named(designs.habitats(0, 200, count)[0]) == (None, None)


def test_habitats_that_share_few_taxa_are_no_clusters_of_subjects():
    sets = (designs.habitats(seed, 300, 4, strength=2)[0] for seed in range(3))
    assert sum(named(replace(dataset, metadata={})) != (None, None) for dataset in sets) <= 1


def test_a_gradient_in_whole_numbers_is_no_design():
    assert named(designs.gradient(0, 300)[0]) == (None, None)


@pytest.mark.parametrize("is_declared", [True, False])
@pytest.mark.parametrize("lasting", [0, 1])
def test_series_that_run_side_by_side_are_not_taken_for_one(is_declared, lasting):
    rng, days, ponds = np.random.default_rng(0), np.tile(np.arange(60), 3), np.arange(180) // 60
    values = remembering(days, np.full(40, 0.6), rng, ponds)
    values += lasting * rng.normal(size=(3, 40))[ponds]
    dataset = with_decoys(table(values, pond=ponds, when=days), 0)
    expected = ("pond", None if is_declared else "when")
    assert named(timed(dataset, days) if is_declared else dataset) == expected


def test_many_long_series_with_a_short_memory_are_found():
    rng, days, ponds = np.random.default_rng(0), np.tile(np.arange(40), 8), np.arange(320) // 40
    values = remembering(days, np.full(30, 0.35), rng, ponds)
    assert named(with_decoys(table(values, pond=ponds, when=days), 0)) == ("pond", "when")


def test_replicates_within_one_series_are_not_several_series():
    rng, days = np.random.default_rng(0), np.arange(120) // 2
    values = remembering(days, np.full(40, 0.7), rng) + 0.5 * rng.normal(size=(120, 40))
    dataset = table(values, replicate=["a", "b"] * 60, when=days)
    assert named(dataset) == (None, "when")
    assert named(timed(dataset, days)) == (None, None)


def test_the_cage_takes_the_place_of_mice_that_differ_no_further():
    dataset, _ = designs.nested(0, 120, mouse=(3, 0.03), cage=(12, 0.35))
    assert named(dataset) == named(designs.declared(dataset, "mouse")) == ("cage", None)
    unlabelled = designs.nested(0, 400, mouse=(2, 0), cage=(8, 0.4))[0]
    unlabelled = replace(designs.declared(unlabelled, "mouse"), metadata={})
    assert named(unlabelled) == ("clusters", None)


@pytest.mark.parametrize("is_declared", [True, False])
def test_people_who_differ_within_their_sites_stay_the_subjects(is_declared):
    dataset, _ = designs.nested(0, 320, person=(5, 0.35), site=(40, 0.25))
    found = undeclared_design([designs.declared(dataset, "person") if is_declared else dataset])
    assert (found.subject and found.subject.column) == (None if is_declared else "person")
    assert found.wider.column == "site"


def test_a_diet_above_the_mice_does_not_make_their_cages_a_unit():
    dataset, _ = designs.nested(0, 240, mouse=(3, 0.4), cage=(12, 0), diet=(120, 0.3))
    assert named(designs.declared(dataset, "mouse")) == (None, None)
