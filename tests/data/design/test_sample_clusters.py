"""Subjects that no column names."""

import tracemalloc

import numpy as np
import pytest

from phylobcg.data.design.sample_clusters import subject_clusters
from tests.analysis.tables import within_subjects


def together(codes):
    return np.equal.outer(codes, codes)[np.triu_indices(len(codes), 1)]


@pytest.mark.parametrize("sizes", [[5] * 40, [2] * 50, [15] * 11, [1, 2, 4, 8, 12] * 5])
def test_subjects_of_any_size_are_recovered_even_in_two_habitats(sizes):
    rng = np.random.default_rng(0)
    values, subjects = within_subjects(sizes, np.full(100, 0.6), rng)
    values += np.outer(subjects % 2, rng.normal(size=100))
    found, true = together(subject_clusters(values)), together(subjects)
    assert true[found].mean() > 0.8 and found[true].mean() > 0.8


@pytest.mark.statistical
@pytest.mark.parametrize(("samples", "taxa"), [(12, 200), (40, 15), (200, 60)])
def test_gradients_and_heavy_tails_make_no_clusters(samples, taxa):
    rng, found = np.random.default_rng(0), 0
    for _ in range(10):
        values = rng.normal(size=(samples, 3)) @ rng.normal(0, 0.6, (3, taxa))
        values += rng.normal(size=values.shape) / np.sqrt(rng.chisquare(6, (samples, 1)) / 6)
        found += subject_clusters(values) is not None
    assert found <= 1


def test_samples_that_are_copies_or_empty_do_no_harm():
    values = np.random.default_rng(0).normal(size=(20, 30))
    assert len(set(subject_clusters(np.repeat(values, 3, axis=0)))) <= 20
    assert subject_clusters(np.zeros((20, 30))) is None


def test_no_array_holds_all_pairs_of_samples():
    values = np.random.default_rng(0).normal(size=(4000, 16))
    tracemalloc.start()
    assert subject_clusters(values) is None
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4000**2 * 8 / 2
