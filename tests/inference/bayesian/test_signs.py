"""The probability of an edge with its sign, and selection by it."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import phylobcg
from phylobcg.arrays import to_pairs
from phylobcg.data.groups import split
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.model.adaptive.state import part_of
from phylobcg.settings import Settings
from phylobcg.simulate.grouped_reads import GROUP_COLUMN, simulate_groups
from phylobcg.simulate.kinds import simulate

SHORT = {"chains": 2, "burn_in": 100, "draws": 300}


@pytest.mark.parametrize("groups", [1, 2])
def test_the_expected_signs_are_the_mean_signs_of_the_draws(groups):
    dataset = simulate_groups(0, samples=40, taxa=10, removed=4)[0]
    datasets = split(dataset, GROUP_COLUMN).datasets[:groups]
    chain, p = Prepared.of(datasets, Settings(burn_in=100)).new_chain(0), len(datasets[0].taxa)
    chain.advance(0)
    gaps, signs = [], []
    for draws in range(1, 2401):
        chain.advance(draws)
        # The last column is drawn last, so its row of Ω is still what it was drawn as.
        last = [
            [part_of(matrix, g)[p - 1, : p - 1] for g in range(groups)]
            for matrix in (
                chain.workspace.sparse.expected_signs,
                np.sign(chain.state.graph.precision),
            )
        ]
        gaps.append(np.subtract(*last))
        signs.append(last[1])
    batches = np.reshape(gaps, (40, 60, -1)).mean(axis=1)
    assert np.abs(np.mean(signs, axis=0)).max() > 0.1
    assert np.abs(batches.mean(axis=0) / batches.std(axis=0, ddof=1) * 40**0.5).max() < 4.5


@pytest.mark.parametrize("sampler", ["sparse", "collapsed"])
def test_a_prior_that_is_sure_of_every_edge_selects_by_presence_alone(sampler):
    dataset = simulate("independent", 0, taxa=10, samples=40)[0]
    rng, values = np.random.default_rng(0), dataset.values.copy()
    values[:, :2] = rng.lognormal(0, 2, (40, 1)) * rng.lognormal(0, 0.3, (40, 2))
    sure = {"intercept_mean": 8, "intercept_sd": 0.1, "tree_scale_shape": 1000}
    signed, present = (
        phylobcg.fit(
            replace(dataset, values=values),
            select=rule,
            sampler=sampler,
            hyperparameters=sure,
            **SHORT,
        )
        for rule in (None, "presence")
    )
    assert (signed.select, present.select) == ("sign", "presence")
    assert_array_equal(signed.sign_probability, present.sign_probability)
    assert to_pairs(present.selected).all()
    assert signed.selected[0, 1] and signed.partial_correlation[0, 1] > 0
    assert np.median(to_pairs(signed.sign_probability)) < 0.85
    assert to_pairs(signed.selected).mean() < 0.4


def test_the_table_and_a_stored_fit_follow_the_rule(tmp_path):
    network = phylobcg.fit(simulate("plain", 0, taxa=20, samples=60)[0], fdr=0.3, **SHORT)
    network.save(tmp_path / "fit.npz")
    edges = phylobcg.Network.open(tmp_path / "fit.npz").edges()
    chosen = edges[edges["selected"]]
    assert len(chosen) > 2
    assert edges["sign_probability"].is_monotonic_decreasing
    assert (edges["sign_probability"] <= edges["probability"]).all()
    assert chosen["expected_fdr"].max() == pytest.approx(1 - chosen["sign_probability"].mean())


def test_each_group_of_a_comparison_selects_by_sign():
    dataset = simulate_groups(0, samples=60, taxa=10, removed=2)[0]
    for rule in "sign", "presence":
        keywords = {} if rule == "sign" else {"select": rule}
        comparison = phylobcg.compare(
            dataset, GROUP_COLUMN, chains=1, burn_in=0, draws=5, **keywords
        )
        assert [network.select for network in comparison.networks] == [rule, rule]


def test_a_published_method_selects_by_presence_and_refuses_to_sign():
    dataset = simulate("dense", 0, taxa=6)[0]
    assert phylobcg.fit(dataset, "dist", **SHORT).select == "presence"
    with pytest.raises(phylobcg.InputError, match="--select: dist"):
        phylobcg.fit(dataset, "dist", select="sign")
