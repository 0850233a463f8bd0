"""Each update of the default sampler keeps the posterior, and a wrong version is noticed."""

from dataclasses import replace
from unittest import mock

import numba
import numpy as np
import pytest

from phylobcg.model.adaptive import edge_prior, graph, mean, ridge, zeros
from phylobcg.model.adaptive import sample_covariance as samples
from phylobcg.model.adaptive.column_steps import (
    load_diagonals,
    make_room,
    swap_edges,
    take_out_column,
)
from phylobcg.model.adaptive.sparse_columns import _enter_edges as enter_edges
from phylobcg.model.adaptive.sparse_columns import put_back_column
from phylobcg.model.adaptive.sweep import sweep
from phylobcg.model.hyperparameters import kernel_priors
from phylobcg.model.numerics.draws import normals_at
from phylobcg.model.numerics.stream import new_stream
from tests.model.adaptive.joint import z_scores
from tests.model.shifts import LIMIT, largest

pytestmark = pytest.mark.statistical


def sweeps(state, problem, workspace, omega, rng):
    for number in range(3):
        sweep(state, problem, workspace, omega, number, rng)


@pytest.mark.parametrize(
    ("groups", "sampler"),
    [(1, "sparse"), (2, "sparse"), (3, "sparse"), (1, "collapsed"), (1, "block")],
)
def test_a_sweep_keeps_the_joint_distribution(groups, sampler):
    scores = z_scores(sweeps, groups, sampler, replicates=2500 if sampler == "sparse" else 1200)
    assert len(scores) == {1: 32, 2: 59, 3: 85}[groups]
    assert largest(scores) < LIMIT, scores


def impute(state, problem, workspace, omega, rng):
    zeros.impute_zeros(state.latents[0], problem.groups[0], omega, rng)


def factors(state, problem, workspace, omega, rng):
    subjects = samples.subjects_of(problem.groups[0])
    mean.draw_factors(state.latents[0], subjects, omega, new_stream(rng))
    mean.set_residual(state.latents[0])


def coefficients(state, problem, workspace, omega, rng):
    group, priors = problem.groups[0], kernel_priors(mean.MeanPriors, problem.hyperparameters)
    given = samples.subjects_of(group), group.slopes, omega, priors
    mean.draw_coefficients(state.latents[0], *given, new_stream(rng))
    mean.set_residual(state.latents[0])


def loading_variances(state, problem, workspace, omega, rng):
    priors = kernel_priors(mean.MeanPriors, problem.hyperparameters)
    mean.draw_loading_variances(state.latents[0], problem.groups[0].slopes, priors, new_stream(rng))


def common(state, problem, workspace, omega, rng):
    mean.draw_common_loadings(state.latents, problem.hyperparameters, rng)


def without_common_loadings(state, *rest):
    latent = state.latents[0]
    latent = latent._replace(common_loadings=0 * latent.common_loadings)
    coefficients(state._replace(latents=[latent]), *rest)


def covariance(state, problem, workspace, omega, rng):
    latent, group = state.latents[0], problem.groups[0]
    samples.draw_sample_covariance(latent, group, omega, problem.hyperparameters, rng)


def columns(state, problem, workspace, omega, rng):
    graph.draw_graph(state, problem, workspace, rng)


def ridges(state, problem, workspace, omega, rng):
    for _ in range(16):
        columns(state, problem, workspace, omega, rng)
        ridge.move_along_ridge(state, problem, workspace, False, rng)


def ridges_without_their_gain(*arguments):
    switch_columns = ridge.switch_columns
    with mock.patch.object(ridge, "switch_columns", lambda *given: 0 * switch_columns(*given)):
        ridges(*arguments)


def slabs(state, problem, workspace, omega, rng):
    graph.draw_slabs_and_shares(state.graph, problem, rng)


def of_the_edge_prior(state, problem, rng):
    priors = kernel_priors(edge_prior.EdgePriors, problem.hyperparameters)
    return state.prior, problem.tree, state.graph.edges, priors, False, new_stream(rng)


def hamiltonian(state, problem, workspace, omega, rng):
    edge_prior.hamiltonian_move(*of_the_edge_prior(state, problem, rng))


def stretches(state, problem, workspace, omega, rng):
    for _ in range(4):
        point, positions = state.prior[:2]
        likelihood = edge_prior.likelihood_at(
            point, problem.tree, state.graph.edges, positions, point.copy()
        )
        edge_prior.scale_move(likelihood, *of_the_edge_prior(state, problem, rng))


@numba.njit
def swap_only(first, stop, taxa, state, work, active, seed, shares):
    """`draw_columns` without the draw of the pairs' states, which would hide a faulty swap."""
    load_diagonals(state, active)
    for j in range(first, stop):
        waiting = make_room(j - first, state, work, active)
        linked = take_out_column(j, waiting, state, work, active)
        size = enter_edges(j, linked, state, work, active)
        swap_edges(j, size, waiting, state, work, active, seed, 1000 * j)
        normals_at(seed, 1000 * j + 500, work.noise, size)
        put_back_column(j, size, waiting, state, work, active)


def swaps(state, problem, workspace, omega, rng):
    with mock.patch.object(graph, "draw_columns", swap_only):
        for _ in range(4):
            columns(state, problem, workspace, omega, rng)


def swaps_without_prior_odds(state, *rest):
    state.graph.prior_odds[:] = 1
    swaps(state, *rest)


def without_subjects(move):
    def wrong(state, *rest):
        latent = state.latents[0]
        latent = latent._replace(subject_variance=0 * latent.subject_variance)
        move(state._replace(latents=[latent]), *rest)

    return wrong


def with_gaps_as_zeros(state, problem, *rest):
    cells = problem.groups[0].zeros
    group = replace(problem.groups[0], zeros=cells._replace(bounds=cells.bounds.clip(max=0.3)))
    impute(state, replace(problem, groups=(group,)), *rest)


def too_precise(move):
    def wrong(state, problem, workspace, omega, rng):
        doubled = omega._replace(
            diagonal=2 * omega.diagonal, values=2 * omega.values[: omega.starts[-1]]
        )
        move(state, problem, workspace, doubled, rng)

    return wrong


def with_shares_reversed(state, *rest):
    wrong = state.graph._replace(state_shares=state.graph.state_shares[::-1].copy())
    columns(state._replace(graph=wrong), *rest)


def with_groups_reversed(state, *rest):
    shares = np.r_[state.graph.state_shares[:5], state.graph.state_shares[:4:-1]]
    columns(state._replace(graph=state.graph._replace(state_shares=shares)), *rest)


def with_every_taxon_seen(state, problem, workspace, *rest):
    workspace.sparse.seen[:] = 7
    columns(state, problem, workspace, *rest)


def slabs_with_other_kinds(*arguments):
    with mock.patch.object(graph, "KIND_PRIOR", graph.KIND_PRIOR[::-1]):
        slabs(*arguments)


def with_other_slopes(state, problem, *rest):
    group = replace(problem.groups[0], slopes=problem.groups[0].slopes[:, ::-1])
    coefficients(state, replace(problem, groups=(group,)), *rest)


@pytest.mark.parametrize(
    ("move", "groups", "mistakes"),
    [
        (impute, 1, [without_subjects(impute), with_gaps_as_zeros]),
        (factors, 1, [without_subjects(factors), too_precise(factors)]),
        (coefficients, 1, [with_other_slopes, {"coefficient_precision": 6}]),
        (coefficients, 1, [{"scale_loading_variance": 0.6}]),
        (loading_variances, 1, [{"factor_shape": 4}]),
        (coefficients, 2, [without_common_loadings]),
        (common, 2, [{"factor_shape": 8}]),
        (covariance, 1, [too_precise(covariance), {"subject_rate": 9}]),
        (columns, 1, [without_subjects(columns), {"diagonal_rate": 1.6}]),
        (columns, 2, [with_shares_reversed]),
        (columns, 3, [with_shares_reversed, with_groups_reversed, with_every_taxon_seen]),
        (slabs, 3, [slabs_with_other_kinds, {"slab_shape": 6}]),
        (swaps, 2, [swaps_without_prior_odds]),
        (slabs, 2, [{"slab_shape": 6}, {"slab_floor": 0.01}]),
        (hamiltonian, 1, [{"intercept_mean": 0.5}, {"tree_slope_sd": 0.7}, {"reference_sd": 0.5}]),
        (ridges, 1, [ridges_without_their_gain, {"intercept_mean": 0.5}, {"slab_shape": 12}]),
        (stretches, 1, [{"tree_scale_shape": 5}]),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_each_update_on_its_own_and_wrong_versions_of_it(move, groups, mistakes):
    scores = z_scores(move, groups, replicates=1500)
    assert largest(scores) < LIMIT, scores
    for mistake in mistakes:
        wrong, priors = (move, mistake) if isinstance(mistake, dict) else (mistake, {})
        # A faint mistake takes more replicates to show.
        tries = (z_scores(wrong, groups, replicates=count, **priors) for count in (800, 2500))
        assert any(largest(scores) > LIMIT for scores in tries), mistake
