"""The moves of the edge prior's parameters, given the graph. They are tuned during burn-in only."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.probit import (
    edge_likelihood,
    set_odds,
    set_positions,
)
from phylobcg.model.adaptive.problem import Problem, Tree
from phylobcg.model.adaptive.state import EdgePriorState, Graph
from phylobcg.model.hyperparameters import kernel_priors
from phylobcg.model.numerics.stream import (
    accepts,
    new_stream,
    next_gamma,
    next_normal,
    next_uniform,
)
from phylobcg.support.jit import in_place, in_place_inline, kernel

_LEAPFROGS = 14
"""The leapfrog steps of a Hamiltonian move. It is a judgement, and affects only the mixing."""
_TUNING_RATE = 0.02
"""The weight of one move in the adaptation during burn-in, which so remembers about 50 moves."""
_HAMILTONIAN_ACCEPTANCE, _SCALE_ACCEPTANCE = 0.75, 0.4
"""The acceptance rates that tuning aims at. They are customary for Hamiltonian Monte Carlo and for
a random walk in one dimension."""


class EdgePriors(NamedTuple):
    tree_slope_sd: float
    intercept_mean: float
    intercept_sd: float
    reference_sd: float
    tree_scale_shape: float
    tree_scale_rate: float


_POINT, _MOMENTUM, _GRADIENT, _MASS, _MEAN, _PRECISION = range(6)
"""The rows of a trajectory. The gradient is the log likelihood's; the last two are the prior's."""


def is_edge_prior_due(number: int, taxa: int) -> bool:
    """Return whether the sweep with this number draws the edge prior.

    With few taxa the edge prior mixes slowest. With many it is costly, and a long trajectory now
    and then goes farther than a short one in every sweep. Burn-in needs it often, for tuning. The
    periods and the sizes at which they change are judgements.
    """
    period = 1 if taxa <= 128 else 2 if number < 0 else 4 if taxa <= 384 else 8
    return number % period == 0


def draw_edge_prior(
    prior: EdgePriorState, graph: Graph, problem: Problem, tune: bool, rng: Generator
) -> None:
    """Draw T, β, μ, γ and σ², and set the graph's prior odds from them."""
    priors = kernel_priors(EdgePriors, problem.hyperparameters)
    matrices = graph.edges, graph.prior_odds
    _draw_edge_prior(prior, problem.tree, *matrices, priors, tune, new_stream(rng))


@kernel
def _draw_edge_prior(
    prior: EdgePriorState,
    tree: Tree,
    edges: Floats,
    odds: Floats,
    priors: EdgePriors,
    tune: bool,
    stream: Integers,
) -> None:
    likelihood = hamiltonian_move(prior, tree, edges, priors, tune, stream)
    scale_move(likelihood, prior, tree, edges, priors, tune, stream)
    _draw_tree_scale(prior, tree, priors, stream)
    set_odds(prior.point, tree, prior.positions, odds)


@kernel
def likelihood_at(
    point: Floats, tree: Tree, edges: Floats, positions: Floats, gradient: Floats
) -> float:
    """Return `edge_likelihood`, for which it allocates the working memory."""
    work = np.zeros((len(positions) + 1, positions.shape[1]))
    return edge_likelihood(point, tree, edges, positions, work, gradient)


@in_place
def _accept_or_restore(accepted: bool, point: Floats, prior: EdgePriorState, tree: Tree) -> None:
    """Keep the proposal, at which T now stands, or else put T back."""
    if accepted:
        for i in range(len(point)):
            prior.point[i] = point[i]
    else:
        set_positions(prior.point, tree, prior.positions)


@kernel
def hamiltonian_move(
    prior: EdgePriorState,
    tree: Tree,
    edges: Floats,
    priors: EdgePriors,
    tune: bool,
    stream: Integers,
) -> float:
    """Move T, β, μ and γ by Hamiltonian Monte Carlo, and return log p(E | T, β, μ, γ).

    Augmenting each pair with a normal variable, as the published sampler does, would pin them far
    more tightly than E does when most probabilities are near 0 or 1.
    """
    trajectory = np.zeros((6, len(prior.point)))
    point, momentum, gradient, mass = (
        trajectory[_POINT],
        trajectory[_MOMENTUM],
        trajectory[_GRADIENT],
        trajectory[_MASS],
    )
    _start_trajectory(trajectory, prior, tree, priors, stream)
    before = after = likelihood_at(point, tree, edges, prior.positions, gradient)
    for i in range(len(point) * tune):
        # Far from the mode the gradient's square is no curvature, and would make the point too
        # heavy ever to get there.
        square = min(gradient[i] * gradient[i], 4 * mass[i])
        prior.curvature[i] += _TUNING_RATE * (square - prior.curvature[i])
    # Short steps now and then get the chain through regions that are stiffer than it was tuned for.
    step, start = prior.steps[0] * (0.2 + next_uniform(stream)), _energy(trajectory)
    for _ in range(_LEAPFROGS):
        _update_momentum(trajectory, step / 2)
        for i in range(len(point)):
            point[i] += step * momentum[i] / mass[i]
        after = likelihood_at(point, tree, edges, prior.positions, gradient)
        _update_momentum(trajectory, step / 2)
    accepted = accepts(stream, after - before - _energy(trajectory) + start)
    if tune:
        prior.steps[0] *= math.exp(2 * _TUNING_RATE * (accepted - _HAMILTONIAN_ACCEPTANCE))
    _accept_or_restore(accepted, point, prior, tree)
    return after if accepted else before


@in_place_inline
def _start_trajectory(
    trajectory: Floats, prior: EdgePriorState, tree: Tree, priors: EdgePriors, stream: Integers
) -> None:
    """Fill in the starting point, the prior, the masses and a fresh momentum."""
    slope = tree.slope_index
    for i in range(len(prior.point)):
        if i < slope:
            sd = math.sqrt(prior.tree_scale[0])
        elif i == slope:
            sd = priors.tree_slope_sd
        elif i <= slope + 1 + tree.blocks[-1, -1]:
            sd, trajectory[_MEAN, i] = priors.intercept_sd, priors.intercept_mean
        else:
            sd = priors.reference_sd
        trajectory[_POINT, i], trajectory[_PRECISION, i] = prior.point[i], 1 / (sd * sd)
        trajectory[_MASS, i] = trajectory[_PRECISION, i] + prior.curvature[i]
        trajectory[_MOMENTUM, i] = math.sqrt(trajectory[_MASS, i]) * next_normal(stream)


@in_place_inline
def _energy(trajectory: Floats) -> float:
    """Return the Hamiltonian without the likelihood's part."""
    energy = 0.0
    for i in range(trajectory.shape[1]):
        offset = trajectory[_POINT, i] - trajectory[_MEAN, i]
        energy += trajectory[_MOMENTUM, i] * trajectory[_MOMENTUM, i] / trajectory[_MASS, i]
        energy += trajectory[_PRECISION, i] * offset * offset
    return energy / 2


@in_place_inline
def _update_momentum(trajectory: Floats, step: float) -> None:
    """Update the momentum by the gradient of the log posterior."""
    for i in range(trajectory.shape[1]):
        prior_gradient = trajectory[_PRECISION, i] * (trajectory[_POINT, i] - trajectory[_MEAN, i])
        trajectory[_MOMENTUM, i] += step * (trajectory[_GRADIENT, i] - prior_gradient)


@kernel
def scale_move(
    likelihood: float,
    prior: EdgePriorState,
    tree: Tree,
    edges: Floats,
    priors: EdgePriors,
    tune: bool,
    stream: Integers,
) -> None:
    """Multiply σ² and every t_jᵀt_k by one factor in a Metropolis move that keeps the density.

    If t_jᵀt_k has the mean square V, about Φ(μ / √(1 + V)) of the pairs are edges, so a table's μ
    follows √(1 + V). The prior of T given σ² cancels against its part of the Jacobian, which leaves
    the priors of σ² and μ, the factor of each, and the likelihood.
    """
    memory, log_factor = np.zeros((2, len(prior.point))), prior.steps[1] * next_normal(stream)
    point, gradient = memory[0], memory[1]
    log_ratio = _propose_scaled(point, log_factor, prior, tree, priors)
    log_ratio += likelihood_at(point, tree, edges, prior.positions, gradient) - likelihood
    accepted = accepts(stream, log_ratio)
    if tune:
        prior.steps[1] *= math.exp(2 * _TUNING_RATE * (accepted - _SCALE_ACCEPTANCE))
    if accepted:
        prior.tree_scale[0] *= math.exp(log_factor)
    _accept_or_restore(accepted, point, prior, tree)


@in_place
def _propose_scaled(
    point: Floats, log_factor: float, prior: EdgePriorState, tree: Tree, priors: EdgePriors
) -> float:
    """Fill `point` with the proposal, and return the log acceptance ratio without the
    likelihood."""
    factor, slope = math.exp(log_factor), tree.slope_index
    for i in range(len(point)):
        point[i] = prior.point[i] * (math.sqrt(factor) if i < slope else 1.0)
    log_ratio = priors.tree_scale_rate / prior.tree_scale[0] * (1 - 1 / factor)
    log_ratio -= priors.tree_scale_shape * log_factor
    for table in range(len(tree.blocks)):
        square, index = (
            _mean_square(prior.positions, tree, table),
            slope + 1 + tree.blocks[table, table],
        )
        growth = math.sqrt((1 + factor * factor * square) / (1 + square))
        old, new = (
            point[index] - priors.intercept_mean,
            growth * point[index] - priors.intercept_mean,
        )
        point[index] *= growth
        log_ratio += math.log(growth) + (old * old - new * new) / (2 * priors.intercept_sd**2)
    return log_ratio


@in_place_inline
def _mean_square(positions: Floats, tree: Tree, table: int) -> float:
    """Return the mean square of t_jᵀt_k over all j and k of one table."""
    square = 0.0
    for one in positions:
        for other in positions:
            total, count = 0.0, 0
            for j in range(tree.taxa):
                if tree.table[j] == table:
                    total, count = total + one[j] * other[j], count + 1
            square += total * total / (count * count)
    return square


@in_place_inline
def _draw_tree_scale(
    prior: EdgePriorState, tree: Tree, priors: EdgePriors, stream: Integers
) -> None:
    """Draw σ² given the coordinates, which are independent N(0, σ²)."""
    coordinates, squares = tree.slope_index, 0.0
    for i in range(coordinates):
        squares += prior.point[i] * prior.point[i]
    gamma = next_gamma(stream, priors.tree_scale_shape + coordinates / 2)
    prior.tree_scale[0] = (priors.tree_scale_rate + squares / 2) / gamma
