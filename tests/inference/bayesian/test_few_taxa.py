"""Reads of few taxa, or of a few that dominate, whose total depends on each of them."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtr

import phylobcg
from phylobcg.arrays import to_pairs
from phylobcg.data.copula import normal_scores
from phylobcg.data.design.scale import censored_scores, relative_scores
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.settings import Settings
from phylobcg.simulate import reads
from phylobcg.simulate.kinds import simulate

SHORT = {"chains": 2, "burn_in": 100, "draws": 200, "cores": 1}


def independent(rng, taxa, samples=300, steepness=1.8):
    marginals = reads.Marginals.draw(taxa, rng, steepness)
    counts = reads.sequence(marginals.abundance(rng.normal(size=(samples, taxa))), rng)
    return reads.as_loaded(reads.draw_network(taxa, rng), counts, reads.is_prevalent(counts))[0]


@pytest.mark.parametrize(("taxa", "steepness"), [(6, 1.8), (12, 1.8), (20, 3)])
@pytest.mark.statistical
def test_independent_taxa_give_no_edge(taxa, steepness):
    """At a level of 0.05, four or more sets of eight have an edge with a chance of 0.0004."""
    rng = np.random.default_rng(0)
    fits = [phylobcg.fit(independent(rng, taxa, 300, steepness), **SHORT) for _ in range(8)]
    assert sum(network.selected.any() for network in fits) < 4


@pytest.mark.statistical
def test_a_small_second_table_gives_no_edge_within_itself():
    rng, sets_with_edges = np.random.default_rng(0), 0
    for _ in range(8):
        fungi = independent(rng, 5, steepness=0.5)
        fungi = replace(fungi, taxa=tuple(f"fungus {name}" for name in fungi.taxa))
        both = phylobcg.combine(independent(rng, 15), fungi, names=["bacteria", "fungi"])
        first = both.tables[1].start
        sets_with_edges += phylobcg.fit(both, **SHORT).selected[first:, first:].any()
    assert sets_with_edges < 4


@pytest.mark.statistical
def test_groups_whose_dominant_taxa_differ_share_no_edge_and_differ_in_none():
    rng, sets_with_findings = np.random.default_rng(0), 0
    for _ in range(8):
        latent = rng.normal(size=(600, 10))
        latent[:300, 0] += 2
        latent[300:, 1:3] += 2
        counts = reads.sequence(np.exp(1.5 * latent), rng)
        dataset = reads.as_loaded(reads.draw_network(10, rng), counts, np.ones(10, dtype=bool))[0]
        dataset = replace(dataset, metadata={"site": ("a",) * 300 + ("b",) * 300})
        comparison = phylobcg.compare(dataset, "site", **SHORT)
        tables = comparison.differences(), comparison.consensus()
        sets_with_findings += any(table.selected.any() for table in tables)
    assert sets_with_findings < 5


@pytest.mark.statistical
def test_a_network_of_few_taxa_is_found_at_its_error_rate():
    edges = false = 0
    for seed in range(20):
        dataset, truth = simulate("few", seed)
        selected = to_pairs(phylobcg.fit(dataset, **SHORT).selected)
        edges, false = edges + selected.sum(), false + (selected & ~to_pairs(truth)).sum()
        if edges > 50:  # Enough to judge the error rate. A set gives 2 to 16.
            break
    assert edges > 50
    assert false <= 0.05 * edges + 4 * np.sqrt(0.05 * 0.95 * edges)


def test_rescaling_a_sample_moves_its_scores_only_along_the_scale():
    rng = np.random.default_rng(0)
    amounts = rng.lognormal(0, 2, (50, 5))
    one, other = relative_scores(amounts), relative_scores(amounts * rng.lognormal(size=(50, 1)))
    ratios = [(x.scores - np.outer(x.scale, x.slopes)) / x.slopes for x in (one, other)]
    assert_allclose(ratios[0] / ratios[0].std(), ratios[1] / ratios[1].std(), atol=1e-7)


def test_censored_scores_are_mid_rank_scores_without_limits():
    values = np.random.default_rng(0).poisson(3, 80).astype(float)
    expected = normal_scores(values[:, None], mid_ranks=True)[:, 0]
    assert_allclose(censored_scores(values, np.ones(80, dtype=bool)), expected, atol=1e-12)


def test_censored_scores_recover_the_distribution_behind_uneven_limits():
    """Each quantile rests on at least 2,000 values, so its standard error is below 0.012."""
    truth, limits = np.random.default_rng(0).normal(size=(2, 20_000))
    values = np.maximum(truth, limits)
    scores, is_known = censored_scores(values, truth > limits), values > -0.4
    assert_allclose(ndtr(scores[is_known]), ndtr(values[is_known]), atol=0.04)


def test_a_gradient_is_no_hub_for_moving_one_taxon_far():
    rng = np.random.default_rng(0)
    shifts = np.r_[5, rng.normal(size=79)]
    latent = rng.normal(size=(400, 80)) + np.outer(rng.normal(0, 0.6, 400), shifts)
    counts = reads.sequence(np.exp(0.5 * latent), rng)
    dataset = reads.as_loaded(reads.draw_network(80, rng), counts, np.ones(80, dtype=bool))[0]
    hub = rng.normal(size=(400, 80))
    hub[:, 1:30] += hub[:, :1] * rng.choice([-0.5, 0.5], 29)
    star = replace(dataset, abundance=reads.sequence(np.exp(0.5 * hub), rng), covariates=None)
    for data, factors in (dataset, 1), (replace(star, covariate_names=()), 0):
        axes = Prepared.of([data], Settings()).problem.gradients
        assert (np.abs(axes[0]) > 0.1).sum() == factors
