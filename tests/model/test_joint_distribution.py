"""The sweep leaves the posterior as it is, and the test notices when it does not."""

import numpy as np
import pytest

from phylobcg.model import adaptive, edge_priors, latent
from phylobcg.model import sweep as sweep_module
from phylobcg.model.record import new_record
from phylobcg.model.state import EdgePrior
from tests.model.joint import SWEEPS, z_scores

LIMIT = 4.0
"""Of about 150 statistics of correct samplers, any passes this once in 100 runs."""


def sweeps(state, data, prior, work, rng):
    record = new_record(data, state, 2)
    assert sweep_module.run_sweeps(state, data, prior, work, record, 0, SWEEPS, rng) == SWEEPS


def largest(scores):
    assert np.isfinite(list(scores.values())).all()
    return max(map(abs, scores.values()))


@pytest.mark.parametrize("collapsed", [False, True], ids=["block", "collapsed"])
@pytest.mark.parametrize("edge_prior", EdgePrior, ids=lambda prior: prior.name)
def test_a_sweep_keeps_the_joint_distribution(edge_prior, collapsed):
    scores = z_scores(edge_prior, sweeps, collapsed=collapsed)
    assert {"edges", "diagonal", "zeros", "thresholds", "slab variance"} <= scores.keys()
    assert largest(scores) < LIMIT, scores


def hamiltonian_moves(state, data, prior, work, rng):
    for _ in range(SWEEPS):
        adaptive.draw_positions_and_intercept(state, data, prior, work, False, rng)


def stretches(state, data, prior, work, rng):
    for _ in range(SWEEPS):
        likelihood = adaptive.edge_likelihood(state, data, work)
        adaptive.stretch(likelihood, state, data, prior, work, False, rng)


@pytest.mark.parametrize(
    ("move", "wrong"),
    [(hamiltonian_moves, {"intercept_mean": 0.5}), (stretches, {"tree_scale_shape": 5})],
)
def test_each_move_of_the_adaptive_prior_on_its_own(move, wrong):
    scores = z_scores(EdgePrior.ADAPTIVE, move)
    assert {"positions", "intercept"} <= scores.keys()
    assert largest(scores) < LIMIT, scores
    assert largest(z_scores(EdgePrior.ADAPTIVE, move, replicates=2000, **wrong)) > LIMIT


@pytest.mark.parametrize(
    ("edge_prior", "wrong"),
    [
        (EdgePrior.ORACLE, {"spike_shape": 5}),
        (EdgePrior.ORACLE, {"diagonal_rate": 1.6, "collapsed": False}),
        (EdgePrior.DIST, {"decay_rate": 6}),
        (EdgePrior.PHYLOBCG, {"tree_scale_shape": 5}),
        (EdgePrior.ADAPTIVE, {"slab_shape": 5}),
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


def coefficients_too_certain(state, data, prior, work, rng):
    latent.draw_coefficients(state._replace(precision=2 * state.precision), data, prior, work, rng)


@pytest.mark.parametrize(
    ("edge_prior", "move"),
    [
        (EdgePrior.PHYLOBCG, positions_from_opposite_edges),
        (EdgePrior.DIST, decay_from_opposite_edges),
        (EdgePrior.ORACLE, zeros_of_opposite_mean),
        (EdgePrior.ADAPTIVE, coefficients_too_certain),
    ],
)
def test_a_wrong_conditional_is_noticed(edge_prior, move):
    assert largest(z_scores(edge_prior, move, replicates=2000)) > LIMIT
