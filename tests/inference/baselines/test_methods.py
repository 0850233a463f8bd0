"""Each baseline as a whole, and its correlation matrix."""

import json
from dataclasses import replace

import numpy as np
import pytest

import phylobcg
from phylobcg.inference.baselines import spiec_easi, spring
from tests.notes import codes, the_note

both_methods = pytest.mark.parametrize("method", ["spiec-easi", "spring"])


def dataset(table):
    table = np.asarray(table, dtype=float)
    samples, taxa = (tuple(map(str, range(size))) for size in table.shape)
    return phylobcg.Dataset(samples, taxa, table, table)


def counts(samples, taxa):
    """Taxa 0 and 1 rise together, and taxa 2 and 3 exclude each other."""
    latent = np.random.default_rng(0).normal(size=(samples, taxa))
    latent[:, 1] = 0.9 * latent[:, 0] + 0.4 * latent[:, 1]
    latent[:, 3] = -0.9 * latent[:, 2] + 0.4 * latent[:, 3]
    return np.floor(np.exp(1 + 2 * latent))


def assert_valid(network):
    for matrix in (network.probability, network.partial_correlation, network.selected):
        assert np.isfinite(matrix).all()
        np.testing.assert_array_equal(matrix, matrix.T)
        assert not matrix.diagonal().any()
    np.testing.assert_array_equal(network.selected, network.partial_correlation != 0)
    assert 0 <= network.probability.min() <= network.probability.max() <= 1
    json.dumps(network.details, allow_nan=False)


@both_methods
@pytest.mark.parametrize("shape", [(100, 15), (20, 40)], ids=["n > p", "p > n"])
def test_finds_planted_edges_with_their_signs(method, shape):
    network = phylobcg.fit(dataset(counts(*shape)), method)
    assert_valid(network)
    assert network.partial_correlation[0, 1] > 0 > network.partial_correlation[2, 3]
    path = network.details["path"]
    assert path["instability"][-2] == network.details["instability"] < 0.1
    assert path["instability"][-1] >= 0.1
    assert path["penalty"][-2] == network.details["penalty"]
    assert path["edges"][-2] == network.selected.sum() // 2
    assert not network.notes


@both_methods
def test_columns_that_are_constant_in_a_subsample_or_throughout(method):
    table = counts(40, 10)
    table[:, 7:9] = 0
    table[0, 8] = 5
    table[:, 9] = 3
    network = phylobcg.fit(dataset(table), method)
    assert_valid(network)
    assert network.selected[0, 1]


@both_methods
def test_a_table_without_any_variation_has_no_edges(method):
    network = phylobcg.fit(dataset(np.tile([1, 7, 0, 30], (12, 1))), method)
    assert_valid(network)
    assert not network.selected.any()


@both_methods
def test_an_end_of_the_path_is_reported(method):
    data = dataset(counts(40, 10))
    empty = phylobcg.fit(data, method, penalty_max=5, penalty_ratio=0.5)
    assert_valid(empty)
    assert not empty.selected.any()
    assert empty.details["penalty"] == pytest.approx(2.5)
    assert codes(empty.notes) == ["smallest_penalty_stable"]
    unstable = phylobcg.fit(data, method, penalty_max=0.1)
    assert unstable.details["penalty_index"] == 1
    assert codes(unstable.notes) == ["largest_penalty_unstable"]


@both_methods
def test_covariates_that_go_unused_are_named(method):
    data = replace(dataset(counts(40, 10)), covariates=np.eye(40, 1), covariate_names=("diet",))
    assert "diet" in the_note(phylobcg.fit(data, method).notes, "covariates_unused")


@both_methods
def test_the_seed_decides_the_subsamples(method):
    data = dataset(counts(40, 10))
    first, again, other = (phylobcg.fit(data, method, seed=s).probability for s in (0, 0, 1))
    np.testing.assert_array_equal(first, again)
    assert (first != other).any()


def test_spiec_easi_reads_proportions_as_the_counts_behind_them():
    table = counts(50, 10)
    as_counts = phylobcg.fit(dataset(table), "spiec-easi")
    scaled = phylobcg.fit(dataset(table / 1e4), "spiec-easi")
    np.testing.assert_allclose(scaled.partial_correlation, as_counts.partial_correlation, atol=1e-6)
    assert (as_counts.details["pseudocount"], scaled.details["pseudocount"]) == (1, 1e-4)
    assert "0.0001" in the_note(scaled.notes, "pseudocount_below_one")


def test_subsamples_of_a_large_table():
    data = dataset(counts(400, 5))
    assert phylobcg.fit(data, "spiec-easi", subsamples=2).details["subsample_size"] == 200
    assert phylobcg.fit(data, "spring", subsamples=2).details["subsample_size"] == 320


@pytest.mark.parametrize("correlate", [spiec_easi.pearson, spring.latent_correlation])
def test_a_constant_column_leaves_the_other_correlations_alone(correlate):
    table = counts(30, 6)
    padded = correlate(np.column_stack([table, np.full(30, 0.1)]))
    np.testing.assert_array_equal(padded[-1], np.eye(7)[-1])
    np.testing.assert_allclose(padded[:-1, :-1], correlate(table), atol=1e-12)


def test_kendall_tau_counts_ties_as_zero_in_every_block(monkeypatch):
    monkeypatch.setattr(spring, "_SIGNS_AT_ONCE", 1000)
    table = counts(31, 4)
    signs = np.sign(table[:, None] - table[None]).reshape(-1, 4)
    expected = signs.T @ signs / (31 * 30)
    np.fill_diagonal(expected, 1)
    np.testing.assert_allclose(spring.kendall_tau(table), expected, atol=1e-15)


def test_nearest_correlation_solves_highams_example():
    nearest = spring.nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    expected = [[1, 0.7607, 0.1573], [0.7607, 1, 0.7607], [0.1573, 0.7607, 1]]
    np.testing.assert_allclose(nearest, expected, atol=1e-4)


@pytest.mark.parametrize(("size", "spread"), [(5, 0.1), (8, 1), (30, 0.3), (30, 1)])
def test_nearest_correlation_agrees_with_plain_alternating_projections(size, spread):
    upper = np.triu(np.random.default_rng(size).uniform(-spread, spread, (size, size)), 1)
    matrix = upper + upper.T + np.eye(size)
    expected, correction = matrix, 0
    for _ in range(500):
        corrected = expected - correction
        values, vectors = np.linalg.eigh(corrected)
        expected = vectors * values.clip(0) @ vectors.T
        correction = expected - corrected
        np.fill_diagonal(expected, 1)
    np.testing.assert_allclose(spring.nearest_correlation(matrix), expected, atol=1e-5)
