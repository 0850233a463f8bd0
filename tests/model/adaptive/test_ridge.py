"""The move along the ridge, on more taxa than the joint-distribution test can have."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.stats import gmean

from phylobcg.model.adaptive import problem
from phylobcg.simulate.kinds import simulate
from tests.model.chains import new_chain
from tests.model.shifts import LIMIT


def traces(dataset):
    """Chains x draws of the logs of the edge count and the slab's variance, and the intercept."""
    chains = [new_chain(dataset, "adaptive", burn_in=300, number=number) for number in range(4)]
    for chain in chains:
        chain.advance(4096)
    columns = [chain.traced[name] for name in ("edge_count", "slab_variance", "intercept")]
    count, variance, intercept = np.stack(
        [chain.records[0].traces.T[columns] for chain in chains], 1
    )
    return np.log1p(count), np.log(variance), intercept


@pytest.mark.statistical
def test_chains_reach_the_same_posterior_sooner(monkeypatch):
    """With half as many samples as taxa, the ridge is long, and the gain is about sevenfold."""
    gains = []
    for seed in range(2):
        dataset = simulate("plain", seed, samples=25, taxa=50)[0]
        moved = traces(dataset)
        with monkeypatch.context() as patch:
            patch.setattr(problem, "SMALL_STUDY", 0)
            plain = traces(dataset)
        for pair in zip(moved, plain, strict=True):
            error = np.hypot(*(array_stats.mcse(trace) for trace in pair))
            assert abs(pair[0].mean() - pair[1].mean()) < LIMIT * error
        gains.append(array_stats.ess(moved[0]) / array_stats.ess(plain[0]))
    assert gmean(gains) > 2
