"""The sweep leaves the posterior as it is, and the test notices when it does not."""

import numpy as np
import pytest

from phylobcg.model.published import edge_priors, latent
from phylobcg.model.published import sweep as sweep_module
from phylobcg.model.published.state import EdgePriorKind
from phylobcg.model.record import new_record
from tests.model.published.joint import SWEEPS, z_scores
from tests.model.shifts import LIMIT, largest

pytestmark = pytest.mark.statistical


def sweeps(state, data, prior, work, rng):
    record = new_record(data.taxa, len(state.positions), len(work.trace), 2)
    assert sweep_module.run_sweeps(state, data, prior, work, record, 0, SWEEPS, rng) == SWEEPS


@pytest.mark.parametrize("collapsed", [False, True], ids=["block", "collapsed"])
@pytest.mark.parametrize("edge_prior", EdgePriorKind, ids=lambda prior: prior.name)
def test_a_sweep_keeps_the_joint_distribution(edge_prior, collapsed):
    scores = z_scores(edge_prior, sweeps, collapsed=collapsed)
    assert {"edges", "diagonal", "zeros", "thresholds", "slab variance"} <= scores.keys()
    assert largest(scores) < LIMIT, scores


@pytest.mark.parametrize(
    ("edge_prior", "wrong"),
    [
        (EdgePriorKind.FIXED, {"spike_shape": 5}),
        (EdgePriorKind.FIXED, {"diagonal_rate": 1.6, "collapsed": False}),
        (EdgePriorKind.DISTANCE, {"decay_rate": 6}),
        (EdgePriorKind.POSITIONS, {"tree_scale_shape": 5}),
    ],
)
def test_a_wrong_shape_or_rate_is_noticed(edge_prior, wrong):
    assert largest(z_scores(edge_prior, sweeps, replicates=2000, **wrong)) > LIMIT


def positions_from_opposite_edges(state, data, prior, work, rng):
    edge_priors.draw_positions(state._replace(edges=1 - state.edges), data, prior, work, rng)


def decay_from_opposite_edges(state, data, prior, work, rng):
    edge_priors.draw_decay(state._replace(edges=1 - state.edges), data, prior, work, rng)


def zeros_of_opposite_mean(state, data, prior, work, rng):
    opposite = np.where(np.eye(len(state.precision)), state.precision, -state.precision)
    latent.impute_zeros(state._replace(precision=opposite), data, work, rng)


@pytest.mark.parametrize(
    ("edge_prior", "move"),
    [
        (EdgePriorKind.POSITIONS, positions_from_opposite_edges),
        (EdgePriorKind.DISTANCE, decay_from_opposite_edges),
        (EdgePriorKind.FIXED, zeros_of_opposite_mean),
    ],
)
def test_a_wrong_conditional_is_noticed(edge_prior, move):
    assert largest(z_scores(edge_prior, move, replicates=2000)) > LIMIT
