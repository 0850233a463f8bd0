"""Where chains start."""

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from phylobcg.arrays import Floats
from phylobcg.data.copula import shrunk_correlation
from phylobcg.model.adaptive.gradients import adjusted_scores
from phylobcg.model.adaptive.graph import share_prior
from phylobcg.model.adaptive.mean import SCALE_SPREAD, hidden_loadings, set_residual
from phylobcg.model.adaptive.probit import set_positions
from phylobcg.model.adaptive.problem import Group, Problem
from phylobcg.model.adaptive.series import new_series
from phylobcg.model.adaptive.state import EdgePriorState, Graph, Latent, State, part_of
from phylobcg.model.numerics.simd import padded, padded_copy


def blank_state(problem: Problem) -> State:
    """Return a state with the data in place, and every other array at its size."""
    width, stacked = len(problem.tree.table), len(problem.groups) * len(problem.tree.table)
    blocks = problem.tree.blocks.max() + 1
    graph = Graph(
        precision=padded(stacked, width),
        covariance=padded(stacked, width),
        edges=padded(width, width),
        prior_odds=padded(width, width),
        slab_variances=np.full(blocks, max(0.5, problem.narrowest_slab)),
        state_shares=np.concatenate(
            [weights / weights.sum() for weights in share_prior(len(problem.groups))]
        ),
        is_factored=np.zeros(1, dtype=bool),
    )
    size = problem.tree.weights_index + len(problem.tree.pair_covariates) // width
    positions = padded(problem.hyperparameters.latent_dimension, width)
    prior = EdgePriorState(
        np.zeros(size), positions, np.ones(1), np.zeros(size), np.array([0.3, 0.2, 0.2])
    )
    latents = [_blank_latent(group, problem.factors) for group in problem.groups]
    return State(latents, graph, prior, new_series(problem.links) if problem.links else None)


def _blank_latent(group: Group, hidden: int) -> Latent:
    covariates, factors = len(group.design), len(group.slopes) + hidden
    predictors = padded(covariates + factors, group.samples)
    predictors[:covariates, : group.samples] = group.design
    return Latent(
        scores=padded_copy(group.scores),
        residual=padded_copy(group.scores),
        predictors=predictors,
        coefficients=np.zeros((len(group.scores), covariates + factors)),
        loading_scales=np.ones(factors),
        common_loadings=np.zeros((len(group.slopes.T), hidden)),
        weights=np.ones(len(group.sizes)),
        subject_variance=np.array([0.5 * group.has_repeats]),
        degrees_of_freedom=np.array([30.0]),
    )


def initial_state(problem: Problem, dense_start: bool, rng: Generator) -> State:
    """Return a start that expects many edges if `dense_start`, and otherwise next to none.

    Its numbers are rough guesses that burn-in replaces.
    """
    state, taxa = blank_state(problem), problem.taxa
    graph = state.graph
    for g, (latent, group) in enumerate(zip(state.latents, problem.groups, strict=True)):
        _start_mean(latent, group, problem.gradients)
        part_of(graph.precision, g)[:taxa, :taxa] = np.eye(taxa)
        part_of(graph.covariance, g)[:taxa, :taxa] = np.eye(taxa)
    if len(state.latents) > 1:
        _start_common_loadings(state.latents, problem)
    if dense_start and problem.sampler != "sparse":
        # An edge is hard to enter from a narrow spike, so these chains start with all of them.
        covariance = shrunk_correlation(state.latents[0].residual[:taxa].T)
        precision = np.linalg.inv(covariance)
        graph.covariance[:taxa, :taxa] = covariance
        graph.precision[:taxa, :taxa] = (precision + precision.T) / 2
        graph.edges[:taxa, :taxa] = 1 - np.eye(taxa)
    chance = starting_chance(taxa, dense_start)
    graph.prior_odds[:] = chance / (1 - chance)
    _start_edge_prior(state.prior, problem, chance, rng)
    return state


def starting_chance(taxa: int, dense_start: bool) -> float:
    """Return the prior chance of an edge at the start: 20 edges a taxon, or a tenth of one."""
    return min(20 / taxa, 0.5) if dense_start else 0.1 / taxa


def new_latent(group: Group, gradients: Floats) -> Latent:
    """Return a single group's state at the start."""
    latent = _blank_latent(group, gradients.shape[1])
    _start_mean(latent, group, gradients)
    return latent


def _start_mean(latent: Latent, group: Group, gradients: Floats) -> None:
    """Start the scales and the hidden factors at the full size that they have in the data."""
    (scales, taxa), n, q = group.slopes.shape, group.samples, len(group.design)
    adjusted, levels = adjusted_scores(group)
    factors = np.vstack([levels, gradients.T @ adjusted])
    axes = np.hstack([group.slopes.T, gradients])
    sizes = np.sqrt(np.mean(factors**2, axis=1)) + 1e-3
    sizes[:scales] = SCALE_SPREAD
    latent.predictors[q:, :n] = factors / sizes[:, None]
    latent.coefficients[:taxa, q:] = axes * sizes
    latent.coefficients[:, :q] = group.scores[:, :n] @ group.design.T / n
    latent.loading_scales[:] = np.mean((axes * sizes) ** 2, axis=0)
    latent.loading_scales[:scales] = sizes[:scales]
    set_residual(latent)


def _start_common_loadings(latents: list[Latent], problem: Problem) -> None:
    common = np.mean([hidden_loadings(latent) for latent in latents], axis=0)
    for latent, group in zip(latents, problem.groups, strict=True):
        latent.common_loadings[:] = common
        latent.loading_scales[len(group.slopes) :] = 1 / group.samples


def _start_edge_prior(
    prior: EdgePriorState, problem: Problem, chance: float, rng: Generator
) -> None:
    tree, slope = problem.tree, problem.tree.slope_index
    prior.point[:slope] = 0.5 * rng.standard_normal(slope)
    prior.point[slope + 1 : tree.weights_index] = ndtri(chance)
    set_positions(prior.point, tree, prior.positions)
    # An edge carries a few units of information. Burn-in refines these guesses.
    lengths = np.tile((tree.root**2).sum(axis=1), len(prior.positions))
    prior.curvature[:slope], prior.curvature[slope:] = 20 * lengths, 20 * tree.taxa
