"""The adaptive prior on edges, π_jk = Φ(μ + t_jᵀt_k), and the moves that sample it.

Positions are kept as coordinates along the eigenvectors of the centred H, each N(0, σ²) a priori.
A step along one of them shifts whole clades, and tips at distance zero share a position.
"""

import math

from numpy.random import Generator

from phylobcg.arrays import Floats
from phylobcg.jit import in_place, in_place_inline
from phylobcg.model.draws import inverse_gamma
from phylobcg.model.edge_priors import affinity
from phylobcg.model.linalg import add_row, clear_row, dot_rows
from phylobcg.model.simd import (
    LANES,
    anywhere,
    load,
    magnitude,
    numbered,
    spread,
    store,
    total,
    where,
)
from phylobcg.model.special import exp, log, mills_ratio, normal_log_density
from phylobcg.model.state import Data, Prior, State, Work

_LEAPFROGS = 5
_TUNING_RATE = 0.02


@in_place
def place(coordinates: Floats, state: State, prior: Prior) -> None:
    """Set T and μ from their coordinates."""
    directions = len(prior.tree)
    for axis in range(len(state.positions)):
        clear_row(state.positions, axis)
    for i in range(directions):
        for axis in range(len(state.positions)):
            add_row(state.positions, axis, coordinates[axis * directions + i], prior.tree, i)
    state.scalars.intercept = coordinates[-1]


@in_place
def edge_likelihood(state: State, data: Data, work: Work) -> float:
    """log p(E | T, μ).

    Leaves its slope in each pair's argument of Φ below the diagonal of `work.factor`.
    """
    # Most of the logarithms are saved by taking that of a running product.
    logs, product = spread(0.0), spread(1.0)
    for j in range(data.taxa):
        for k in range(0, j, LANES):
            sign, pair = 2.0 * load(state.edges, (j, k)) - 1.0, numbered(k) < j
            x = sign * affinity(state.positions, state.scalars.intercept, j, k)
            # Φ(x) = φ(x) ratio below zero, where φ may underflow, and 1 − φ(x) ratio above.
            log_density, ratio = normal_log_density(x), mills_ratio(magnitude(x))
            density = exp(log_density)
            chance = where(x < 0.0, ratio, 1.0 - density * ratio)
            slope = sign * where(x < 0.0, 1.0, density) / chance
            store(work.factor, (j, k), where(pair, slope, 0.0))
            logs += where(pair, where(x < 0.0, log_density, 0.0), 0.0)
            product *= where(pair, chance, 1.0)
            if anywhere(product < 1e-100):
                logs, product = logs + log(product), spread(1.0)
    return total(logs + log(product))


@in_place
def edge_gradient(state: State, data: Data, prior: Prior, work: Work, gradient: Floats) -> None:
    """From the slopes that `edge_likelihood` left to its gradient in the coordinates."""
    positions, pull, slopes = state.positions, work.by_dimension, work.factor
    for axis in range(len(positions)):
        clear_row(pull, axis)
        all_slopes = spread(0.0)
        for j in range(data.taxa):
            own, position = spread(0.0), positions[axis, j]
            for k in range(0, j, LANES):
                slope = load(slopes, (j, k))
                own += slope * load(positions, (axis, k))
                all_slopes += slope
                store(pull, (axis, k), load(pull, (axis, k)) + slope * position)
            work.batch[j] = total(own)
        for k in range(0, data.taxa, LANES):
            own = where(numbered(k) < data.taxa, load(work.batch, k), 0.0)
            store(pull, (axis, k), load(pull, (axis, k)) + own)
        gradient[-1] = total(all_slopes)
    directions = len(prior.tree)
    for i in range(directions):
        for axis in range(len(positions)):
            gradient[axis * directions + i] = dot_rows(prior.tree, i, pull, axis)


@in_place_inline
def _prior_of(i: int, state: State, prior: Prior) -> tuple[float, float]:
    """The prior mean and precision of coordinate i."""
    if i == len(state.coordinates) - 1:
        return prior.intercept_mean, 1 / prior.intercept_sd**2
    return 0.0, 1 / state.scalars.tree_scale


@in_place_inline
def _accepts(log_ratio: float, rng: Generator) -> bool:
    """Metropolis's rule, which refuses NaN."""
    return -rng.standard_exponential() < log_ratio


@in_place_inline
def _settle(accepted: bool, point: Floats, state: State, prior: Prior) -> None:
    """Keep the proposal at which T and μ now stand, or put them back."""
    if accepted:
        for i in range(len(point)):
            state.coordinates[i] = point[i]
    else:
        place(state.coordinates, state, prior)


@in_place
def draw_positions_and_intercept(
    state: State, data: Data, prior: Prior, work: Work, tune: bool, rng: Generator
) -> float:
    """A Hamiltonian move of T and μ given E. Returns log p(E | T, μ) where it ends.

    Augmenting each pair with a normal variable, as the published sampler does, would pin T and μ
    far more tightly than E does when most probabilities are near 0 or 1.
    """
    point, momentum = work.trajectory[0], work.trajectory[1]
    gradient, mass = work.trajectory[2], work.trajectory[3]
    before = after = edge_likelihood(state, data, work)
    edge_gradient(state, data, prior, work, gradient)
    # Short steps now and then get the chain through regions that are stiffer than it was tuned for.
    step = state.scalars.leapfrog_step * (0.2 + rng.random())
    energy = 0.0
    for i in range(len(point)):
        mean, precision = _prior_of(i, state, prior)
        point[i], mass[i] = state.coordinates[i], precision + state.curvature[i]
        momentum[i] = math.sqrt(mass[i]) * rng.standard_normal()
        energy += (momentum[i] ** 2 / mass[i] + precision * (point[i] - mean) ** 2) / 2
        if tune:
            state.curvature[i] += _TUNING_RATE * (gradient[i] ** 2 - state.curvature[i])

    for leap in range(_LEAPFROGS):
        for i in range(len(point)):
            mean, precision = _prior_of(i, state, prior)
            force = gradient[i] - precision * (point[i] - mean)
            momentum[i] += (step if leap else step / 2) * force
            point[i] += step * momentum[i] / mass[i]
        place(point, state, prior)
        after = edge_likelihood(state, data, work)
        edge_gradient(state, data, prior, work, gradient)

    for i in range(len(point)):
        mean, precision = _prior_of(i, state, prior)
        momentum[i] += step / 2 * (gradient[i] - precision * (point[i] - mean))
        energy -= (momentum[i] ** 2 / mass[i] + precision * (point[i] - mean) ** 2) / 2
    accepted = _accepts(after - before + energy, rng)
    if tune:
        state.scalars.leapfrog_step *= math.exp(2 * _TUNING_RATE * (accepted - 0.75))
    _settle(accepted, point, state, prior)
    return after if accepted else before


@in_place
def stretch(
    likelihood: float,
    state: State,
    data: Data,
    prior: Prior,
    work: Work,
    tune: bool,
    rng: Generator,
) -> None:
    """The joint scale move: multiply σ² and every t_jᵀt_k by one factor, and keep the density.

    If t_jᵀt_k has the mean square V, about Φ(μ / √(1 + V)) of the pairs are edges, so μ follows
    √(1 + V). The prior of T given σ² cancels against its part of the Jacobian, which leaves the
    priors of σ² and μ, the factor of each, and the likelihood.
    """
    scalars, point = state.scalars, work.trajectory[0]
    log_factor = scalars.scale_step * rng.standard_normal()
    factor, square = math.exp(log_factor), _mean_square_affinity(state.positions, data.taxa)
    intercept_factor = math.sqrt((1 + factor**2 * square) / (1 + square))
    for i in range(len(point) - 1):
        point[i] = math.sqrt(factor) * state.coordinates[i]
    point[-1] = intercept_factor * state.coordinates[-1]
    place(point, state, prior)

    log_ratio = edge_likelihood(state, data, work) - likelihood
    log_ratio += prior.tree_scale_rate / scalars.tree_scale * (1 - 1 / factor)
    log_ratio += math.log(intercept_factor) - prior.tree_scale_shape * log_factor
    old, new = state.coordinates[-1] - prior.intercept_mean, point[-1] - prior.intercept_mean
    accepted = _accepts(log_ratio + (old**2 - new**2) / (2 * prior.intercept_sd**2), rng)
    if tune:
        scalars.scale_step *= math.exp(2 * _TUNING_RATE * (accepted - 0.4))
    if accepted:
        scalars.tree_scale *= factor
    _settle(accepted, point, state, prior)


@in_place_inline
def _mean_square_affinity(positions: Floats, taxa: int) -> float:
    """The mean of (t_jᵀt_k)² over all j and k, which is ‖T Tᵀ‖² / p²."""
    squares = 0.0
    for axis in range(len(positions)):
        for other in range(len(positions)):
            squares += dot_rows(positions, axis, positions, other) ** 2
    return squares / taxa**2


@in_place
def draw_coordinate_scale(state: State, prior: Prior, rng: Generator) -> None:
    """σ² given the coordinates, which are independent N(0, σ²)."""
    count, squares = len(state.coordinates) - 1, 0.0
    for i in range(count):
        squares += state.coordinates[i] ** 2
    shape, rate = prior.tree_scale_shape + count / 2, prior.tree_scale_rate + squares / 2
    state.scalars.tree_scale = inverse_gamma(shape, rate, rng)
