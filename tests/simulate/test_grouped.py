from collections import Counter

import numpy as np
import pytest

from phylobcg.arrays import to_pairs
from phylobcg.simulate import grouped_reads as groups
from phylobcg.simulate.grouped_reads import simulate_many, simulate_pairs


@pytest.fixture
def unsequenced(monkeypatch):
    """The abundances themselves, whose logarithms are normal."""
    monkeypatch.setattr(groups, "sequence", lambda abundance, rng: abundance)


def logs_of(dataset, level):
    return np.log(dataset.abundance[np.array(dataset.metadata["group"]) == level])


def edges_seen(logs):
    precision = np.linalg.inv(np.corrcoef(logs.T))
    partial = precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision)))
    return np.abs(to_pairs(partial)) > 5 / np.sqrt(len(logs))


@pytest.mark.usefixtures("unsequenced")
@pytest.mark.parametrize("simulate", [simulate_many, simulate_pairs])
def test_one_group_lacks_the_removed_edges_and_no_others(simulate):
    drawn = simulate(0, [20_000] * 3 if simulate is simulate_many else 20_000, taxa=10, removed=4)
    dataset, taxa = drawn.dataset, drawn.dataset.taxa
    assert to_pairs(drawn.differing(taxa)).sum() == 4
    for level in set(dataset.metadata["group"]):
        truth = drawn.consensus(taxa) if level == drawn.lacking else drawn.graph
        assert np.array_equal(edges_seen(logs_of(dataset, level)), to_pairs(truth))
    assert np.std(logs_of(dataset, "A").mean(axis=0) - logs_of(dataset, "B").mean(axis=0)) > 0.3


def test_any_group_may_be_the_one_and_the_truth_follows_the_taxa():
    drawn = [simulate_many(seed, [10, 20, 30], taxa=10, removed=3) for seed in range(12)]
    assert {study.lacking for study in drawn} == set("ABC")
    assert Counter(drawn[0].dataset.metadata["group"]) == {"A": 10, "B": 20, "C": 30}
    assert np.array_equal(drawn[0].differing(drawn[0].dataset.taxa[2:]), drawn[0].removed[2:, 2:])


@pytest.mark.usefixtures("unsequenced")
def test_a_subject_makes_six_tenths_of_the_variance():
    dataset = simulate_pairs(0, 4000, taxa=10).dataset
    both = np.corrcoef(logs_of(dataset, "A").T, logs_of(dataset, "B").T)
    assert np.allclose(np.diag(both, 10), 0.6, atol=4 * (1 - 0.6**2) / np.sqrt(4000))
    assert dataset.subjects[:4000] == dataset.subjects[4000:]


def test_some_subjects_lack_a_group():
    dataset = simulate_pairs(0, 40, taxa=10, unpaired=0.5).dataset
    assert Counter(Counter(dataset.subjects).values()) == {1: 20, 2: 20}
    assert Counter(dataset.metadata["group"]) == {"A": 30, "B": 30}
    assert dataset.metadata["subject"] == dataset.subjects
