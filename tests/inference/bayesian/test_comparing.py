"""The joint fit of two groups, on reads."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import phylobcg
from phylobcg.analysis.power import kept_information
from phylobcg.arrays import to_pairs
from phylobcg.simulate.grouped_reads import simulate_groups

SHORT = {"fdr": 0.1, "chains": 1, "burn_in": 100, "draws": 300}


def test_removed_edges_are_found_with_the_sign_that_they_had():
    dataset, truth = simulate_groups(0, samples=1000, taxa=30, removed=10)
    comparison = phylobcg.compare(dataset, "group", **SHORT)
    selected = comparison.selected.sum() / 2
    assert selected >= 4
    assert (comparison.selected & ~truth).sum() / 2 <= 0.1 * selected + 3 * np.sqrt(0.09 * selected)
    sure = comparison.probability > 0.99
    assert sure.any()
    assert (comparison.lower * comparison.difference > 0)[sure].all()
    assert (comparison.upper * comparison.difference > 0)[sure].all()


def test_other_means_and_a_tenfold_depth_are_no_difference():
    dataset, _ = simulate_groups(0, taxa=30, removed=0, depth_ratio=10)
    comparison = phylobcg.compare(dataset, "group", **SHORT)
    assert not comparison.selected.any()
    assert all(network.selected.sum() > 20 for network in comparison.networks)


@pytest.mark.statistical
def test_swapping_the_names_changes_only_signs():
    dataset, _ = simulate_groups(1, samples=400, taxa=12, removed=6)
    swapped = replace(dataset, metadata={"group": dataset.metadata["group"][::-1]})

    def runs(data, seeds):
        fits = [phylobcg.compare(data, "group", seed=seed, **SHORT) for seed in seeds]
        return np.array([[to_pairs(fit.probability), to_pairs(fit.difference)] for fit in fits])

    one, other = runs(dataset, range(5)), runs(swapped, range(5, 10)) * [[1], [-1]]
    assert np.abs(one[:, 1]).max() > 0.1
    # Squared distance over its expectation. As for the authors' chains, a matrix gets 3 degrees.
    error = (one.var(axis=0, ddof=1) + other.var(axis=0, ddof=1)).sum(axis=1) / 5
    distance = ((one.mean(axis=0) - other.mean(axis=0)) ** 2).sum(axis=1)
    assert (distance / error < stats.f.ppf(0.999, 3, 3 * 8)).all()


@pytest.mark.parametrize("zeros", [0, 0.3, 0.7])
def test_what_zeros_cost_equals_the_variance_that_they_hide(zeros):
    dataset, _ = simulate_groups(0, samples=50, taxa=10, removed=0)
    abundance = np.ones((100, 10)) * (np.arange(100) >= 100 * zeros)[:, None]
    hidden = zeros * stats.truncnorm.var(-np.inf, stats.norm.ppf(zeros)) if zeros else 0
    kept = kept_information(replace(dataset, abundance=abundance))
    assert_allclose(kept, (1 - hidden) ** 2, rtol=1e-6)
