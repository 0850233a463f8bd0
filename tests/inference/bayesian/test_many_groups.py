"""The joint fit of three groups or more, on reads."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import phylobcg
from phylobcg.arrays import to_pairs
from phylobcg.data.groups import split
from phylobcg.inference.bayesian.batch_means import joined, probabilities
from phylobcg.inference.bayesian.posterior_means import (
    agreement,
    difference_batches,
    edge_probabilities,
)
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.model.adaptive.state import part_of
from phylobcg.settings import Settings
from phylobcg.simulate.grouped_reads import simulate_many
from tests.chance import most_by_chance

SHORT = {"fdr": 0.1, "chains": 1, "burn_in": 100, "draws": 300}


@pytest.mark.statistical
def test_the_group_that_lacks_edges_is_named_and_they_leave_the_consensus():
    """An edge that differs may be taken for one that only weakens, so single pairs prove little."""
    selected, false, named, lacked_consensus, shared = 0, 0, [], [], 0
    for seed in range(3):
        drawn = simulate_many(seed, [1000] * 3, taxa=24, removed=12)
        comparison = phylobcg.compare(drawn.dataset, "group", **SHORT | {"draws": 150})
        lacked = drawn.differing(comparison.taxa)
        selected += comparison.selected.sum() / 2
        false += (comparison.selected & ~lacked).sum() / 2
        sure = np.triu(lacked & (comparison.probability > 0.95))
        named += [
            comparison.levels[g] == drawn.lacking for g in comparison.departure.argmax(axis=0)[sure]
        ]
        lacked_consensus += comparison.consensus_probability[sure].tolist()
        shared += (
            comparison.consensus_probability[drawn.consensus(comparison.taxa)] > 0.9
        ).sum() / 2
    assert len(named) >= 6 and shared > 15
    assert false <= most_by_chance(selected, 0.1)
    assert named.count(False) <= most_by_chance(len(named), 0.05)
    assert np.mean(lacked_consensus) < 0.25


def test_what_is_counted_equals_what_the_draws_show():
    """The first group does not see the two taxa with the most edges."""
    drawn = simulate_many(1, [150] * 4, taxa=14, removed=8)
    first, *rest = split(drawn.dataset, "group").datasets
    taxa, hubs = len(first.taxa), np.argsort(drawn.consensus(first.taxa).sum(axis=0))[-2:]
    datasets = [replace(first, unseen=tuple(first.taxa[j] for j in hubs))]
    datasets += [replace(dataset, unseen=()) for dataset in rest]
    chain, draws = Prepared.of(datasets, Settings(burn_in=20)).new_chain(0), []
    for number in range(128):
        chain.advance(number + 1)
        matrices = (part_of(chain.state.graph.precision, g)[:taxa, :taxa] for g in range(4))
        draws.append([to_pairs(matrix) for matrix in matrices])
    draws, is_hub = np.array(draws), np.isin(np.arange(taxa), hubs)
    unseen = to_pairs(is_hub[:, None] | is_hub)
    assert not draws[:, 0, unseen].any()
    assert draws[:, 1, unseen].any()

    differs = np.where(unseen, np.ptp(draws[:, 1:], axis=1), np.ptp(draws, axis=1)) > 0
    assert differs.any()
    assert_allclose(probabilities(joined(difference_batches([chain]))), differs.mean(axis=0))
    for g in range(4):
        assert_allclose(edge_probabilities([chain], g), (draws[:, g] != 0).mean(axis=0))
    consensus, apart = agreement([chain])
    signs = [(sign * draws > 0).all(axis=1).mean(axis=0) for sign in (1, -1)]
    assert_allclose(consensus, np.maximum(*signs))
    assert not apart[0, unseen].any()
    assert (apart.sum(axis=0) >= differs.mean(axis=0) - 1e-12).all()
    assert (apart <= differs.mean(axis=0) + 1e-12).all()
