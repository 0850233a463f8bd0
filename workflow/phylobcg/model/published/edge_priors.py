"""The published priors on edges: latent positions on the tree, and decay with distance."""

import math

from numpy.random import Generator

from phylobcg.arrays import Floats
from phylobcg.model.numerics.draws import fill_uniform, inverse_gamma
from phylobcg.model.numerics.linalg import affinity, dot_rows, mirror
from phylobcg.model.numerics.simd import (
    LANES,
    broadcast,
    lane_indices,
    lane_sum,
    load,
    store,
    where,
)
from phylobcg.model.numerics.special import exp, log, normal_below, probit_odds
from phylobcg.model.published.state import Data, Prior, State, Work
from phylobcg.support.jit import in_place, in_place_inline


@in_place
def set_probit_odds(state: State, data: Data) -> None:
    """Set the prior odds from π_jk = Φ(t_jᵀt_k)."""
    for j in range(len(state.prior_odds)):
        for k in range(j - j % LANES, data.taxa, LANES):
            odds = probit_odds(affinity(state.positions, j, k))
            store(state.prior_odds, (j, k), odds)
    mirror(state.prior_odds)


@in_place
def draw_positions(state: State, data: Data, prior: Prior, work: Work, rng: Generator) -> None:
    """Draw the positions by Albert and Chib's update, taxon by taxon.

    y_k ~ N(t_jᵀt_k, 1), positive just where e_jk = 1. Then t_j is normal with the precision
    T₋ⱼT₋ⱼᵀ + (H⁻¹)_jj I / σ², and the precision times its mean is T₋ⱼ (y − (H⁻¹)₋ⱼ,ⱼ / σ²).
    """
    positions, system, target = state.positions, work.small_system, work.by_taxon
    dimension, weight = len(positions), 1 / state.scalars.tree_scale
    for j in range(data.taxa):
        fill_uniform(work.uniform, data.taxa, rng)
        for k in range(0, data.taxa, LANES):
            mean, sign = affinity(positions, j, k), 2.0 * load(state.edges, (j, k)) - 1.0
            y = mean - sign * normal_below(sign * mean, load(work.uniform, k))
            store(target, (0, k), y - weight * load(prior.tree, (j, k)))
        for axis in range(dimension):
            positions[axis, j] = 0.0  # leaves t_j out of the sums
        for axis in range(dimension):
            for other in range(axis, dimension):
                system[axis, other] = dot_rows(positions, axis, positions, other)
            system[axis, axis] += weight * prior.tree[j, j]
            system[axis, dimension] = dot_rows(positions, axis, target, 0)
        _draw_small_normal(system, rng)
        for axis in range(dimension):
            positions[axis, j] = system[axis, dimension]


@in_place_inline
def _draw_small_normal(system: Floats, rng: Generator) -> None:
    """Given the upper triangle of [P | b], leave a draw of N(P⁻¹b, P⁻¹) in the last column."""
    size = len(system)
    for i in range(size):
        for k in range(i):
            for column in range(i, size + 1):
                system[i, column] -= system[k, i] * system[k, column]
        scale = 1 / math.sqrt(system[i, i])
        for column in range(i, size + 1):
            system[i, column] *= scale
    for i in range(size - 1, -1, -1):
        value = system[i, size] + rng.standard_normal()
        for k in range(i + 1, size):
            value -= system[i, k] * system[k, size]
        system[i, size] = value / system[i, i]


@in_place
def draw_tree_scale(state: State, data: Data, prior: Prior, rng: Generator) -> None:
    """Draw σ² ~ IG(pL/2 + a_σ, tr(T H⁻¹ Tᵀ)/2 + b_σ)."""
    positions, squares = state.positions, 0.0
    for axis in range(len(positions)):
        for j in range(data.taxa):
            squares += positions[axis, j] * dot_rows(prior.tree, j, positions, axis)
    shape = prior.tree_scale_shape + data.taxa * len(positions) / 2
    state.scalars.tree_scale = inverse_gamma(shape, prior.tree_scale_rate + squares / 2, rng)


@in_place
def draw_decay(state: State, data: Data, prior: Prior, work: Work, rng: Generator) -> None:
    """Draw γ of π_jk = exp(−γ d_jk).

    y ~ Exp(γ d_jk), above 1 just where e_jk = 1. Then γ ~ Gamma(pairs + 1, rate + Σ d y).
    """
    decay, sums = state.scalars.decay, broadcast(0.0)
    for j in range(data.taxa):
        fill_uniform(work.uniform, j, rng)
        for k in range(0, j, LANES):
            chance, uniform = exp(-decay * load(prior.tree, (j, k))), load(work.uniform, k)
            edge = load(state.edges, (j, k)) > 0.0
            survival = where(edge, uniform * chance, chance + uniform * (1.0 - chance))
            sums -= where(lane_indices(k) < j, log(survival), 0.0)  # γ d y
    pairs = data.taxa * (data.taxa - 1) / 2
    state.scalars.decay = rng.standard_gamma(pairs + 1) / (
        prior.decay_rate + lane_sum(sums) / decay
    )


@in_place
def set_distance_odds(state: State, data: Data, prior: Prior) -> None:
    """Set the prior odds from π_jk = exp(−γ d_jk), kept within 10^±250."""
    for j in range(data.taxa):
        for k in range(0, data.taxa, LANES):
            chance = exp(-state.scalars.decay * load(prior.tree, (j, k)))
            store(state.prior_odds, (j, k), (chance + 1e-250) / (1.0 - chance + 1e-250))
