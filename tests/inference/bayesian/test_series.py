"""Fits of samples that are linked in time, or by subjects in several groups."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import phylobcg
from phylobcg.data.groups import split
from phylobcg.data.subsets import with_samples
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.model.adaptive.series import from_innovations, gains_at, innovations
from phylobcg.settings import Settings
from phylobcg.simulate.grouped_reads import simulate_pairs
from phylobcg.simulate.series import as_independent, simulate_series
from tests.chance import RARE
from tests.model.adaptive import joint, linked

SHORT = {"chains": 1, "burn_in": 100, "draws": 200}


def test_the_filter_solves_with_the_cholesky_factor_and_back():
    links = linked.with_links(joint.new_problem(2, "sparse")).links
    rng = np.random.default_rng(0)
    for point in rng.normal(0, 2, (20, 3)):
        rows, gains = rng.normal(size=(3, 14)), gains_at(point, links)
        new = innovations(rows, gains, links)
        expected = np.linalg.solve(linked.root_at(point, links), rows.T).T
        assert_allclose(new[:, links.columns], expected, atol=1e-9)
        assert_allclose(from_innovations(new, gains, links)[:, links.columns], rows, atol=1e-9)


def test_unrelated_series_have_edges_only_without_their_times():
    edges = np.zeros(2)
    for seed in range(3):
        dataset, _ = simulate_series("series", seed, taxa=50, edges=False)
        timed, plain = (phylobcg.fit(each, **SHORT) for each in (dataset, as_independent(dataset)))
        edges += timed.selected.sum() / 2, plain.selected.sum() / 2
    # At an FDR of 0.05, one set in 20 may have a false edge.
    assert edges[0] <= stats.poisson.ppf(1 - RARE, 3 * 0.05) < edges[1]
    assert "subject_variance" not in timed.posterior.traces


def test_the_memory_is_in_the_units_of_the_times():
    dataset, _ = simulate_series("visits", 0, taxa=30)
    slower = replace(dataset, times=tuple(64 * time for time in dataset.times))
    one, other = (phylobcg.fit(own, **SHORT).posterior.traces for own in (dataset, slower))
    assert_allclose(other["memory"], 64 * one["memory"], rtol=1e-4)
    # The reads' noise hides some of what fades, but does not change how fast it does.
    assert one["memory"].mean() == pytest.approx(-1 / np.log(0.7), rel=0.3)


def test_the_order_of_the_rows_does_not_change_the_links():
    dataset, _ = simulate_series("visits", 0, samples=60, taxa=12)
    shuffled = with_samples(dataset, np.random.default_rng(0).permutation(60))
    one, other = (Prepared.of([own], Settings()).problem.links for own in (dataset, shuffled))
    for name in "scores", "bounds", "gaps", "continues":
        # The scores of reads come from sums over the rows, whose rounding follows their order.
        assert_allclose(getattr(one, name), getattr(other, name), 0, 1e-12, err_msg=name)


@pytest.mark.parametrize("one_series", [True, False])
def test_groups_are_phases_of_one_series_or_series_of_their_own(one_series):
    """Either way, the groups take turns in time."""
    dataset, _ = simulate_series("series", 0, samples=120, taxa=20)
    steps = np.arange(120)
    levels = steps % 2 if one_series else steps // 60
    times = steps if one_series else 2 * (steps % 60) + levels
    dataset = replace(dataset, metadata={"site": tuple("AB"[n] for n in levels)})
    groups = split(replace(dataset, times=tuple(map(float, times))), "site")
    links = Prepared.of(groups.datasets, Settings()).problem.links
    assert np.isinf(links.gaps).sum() == (1 if one_series else 2)


def test_pairs_share_the_variance_that_their_subjects_have():
    pairs = simulate_pairs(0, 150, taxa=30).dataset
    strangers = replace(pairs, subjects=pairs.subjects[:150] + pairs.subjects[:149:-1])
    strangers = as_independent(strangers, keep_subjects=True)  # or the fit finds the true pairs
    found = [phylobcg.compare(own, "group", **SHORT).networks[0] for own in (pairs, strangers)]
    variances = np.array([own.posterior.traces["subject_variance"].mean() for own in found])
    # It is 0.6 before the reads' noise, and nothing between strangers.
    assert_allclose(variances / (1 + variances), [0.55, 0], atol=0.08)
    assert "memory" not in found[0].posterior.traces


def test_a_stored_problem_and_chain_go_on_as_they_would_have(tmp_path):
    dataset, _ = simulate_series("visits", 0, samples=45, taxa=12)
    prepared = Prepared.of([dataset], Settings(burn_in=10))
    chain = prepared.new_chain(0)
    chain.advance(5)
    prepared.save(tmp_path / "problem.npz")
    again = Prepared.open(tmp_path / "problem.npz").new_chain(0)
    again.restore(*chain.snapshot())
    for own in chain, again:
        own.advance(30)
    for name, array in chain.snapshot()[1].items():
        assert_array_equal(again.snapshot()[1][name], array, err_msg=name)


@pytest.mark.statistical
def test_people_who_differ_in_other_ways_than_they_change_make_no_difference():
    """Each group has its share of first samples, whose network is not that of the later ones."""
    dataset = simulate_pairs(0, 400, taxa=40, unrelated_effect=True).dataset
    found = phylobcg.compare(dataset, "group", fdr=0.1, **SHORT)
    assert not found.selected.any()
    fewer, more = sorted(network.selected.sum() for network in found.networks)
    assert fewer > 0.8 * more > 0
