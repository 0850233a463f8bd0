"""The prior probability of an edge, π_jk = Φ(μ + β h_jk + γᵀx_jk + a_jᵀM a_k), and the slabs.

The a are the taxa's coordinates on the tree's main axes. In a large table the exact sampler's
t_jᵀt_k has that form too, with a positive M. Here M is free, so the probit is linear.

The parameters are learned with each pair's state summed out, from Σ log(1 − π + π BF) over all
pairs, in which the probes stand in for those that are no candidates. Counting those as absent would
make the network seem sparser than it is, and its faint edges less likely.

A *point* has each block's μ, then β, γ and M, and last the log of each slab less its floor.
"""

import numpy as np
from numpy.random import Generator
from scipy.special import expit, log_ndtr, ndtri

from phylobcg.arrays import Floats
from phylobcg.model.local.graph import Evidence, Graph
from phylobcg.model.local.problem import Problem

_LONGEST_STEP = 0.5
"""The limit on a step's `_length`, since the normal approximation holds only nearby. It changes the
chance of a rare edge about fivefold."""


def starting_point(problem: Problem, chance: float) -> Floats:
    """Return a point at which every pair has this chance, and the slab is a rough guess."""
    blocks, weights = problem.block_count, np.zeros(len(problem.pairs.covariates))
    return np.r_[np.full(blocks, ndtri(chance)), weights, np.full(blocks, np.log(0.25))]


def _probits(point: Floats, problem: Problem, count: int) -> Floats:
    """Return the argument of Φ for the first `count` pairs."""
    pairs, blocks = problem.pairs, problem.block_count
    return point[pairs.blocks[:count]] + point[blocks:-blocks] @ pairs.covariates[:, :count]


def _slab_variances(point: Floats, problem: Problem) -> Floats:
    return problem.narrowest_slab + np.exp(point[-problem.block_count :])


def set_prior(point: Floats, problem: Problem, graph: Graph) -> None:
    """Set the graph's prior odds and slabs from the point."""
    probits = _probits(point, problem, problem.pairs.candidates)
    graph.log_odds[:] = log_ndtr(probits) - log_ndtr(-probits)
    graph.slab_variances[:] = _slab_variances(point, problem)


def draw_edge_prior(point: Floats, problem: Problem, evidence: Evidence, rng: Generator) -> None:
    """Take half a Newton step, with the noise that keeps a normal posterior as it is."""
    gradient, curvature = likelihood_derivatives(point, problem, evidence)
    prior_gradient, prior_curvature = _prior_derivatives(point, problem)
    root = np.linalg.cholesky(curvature + np.diag(prior_curvature))
    pull = np.linalg.solve(root, gradient + prior_gradient)
    step = np.linalg.solve(root.T, pull / 2 + np.sqrt(3 / 4) * rng.standard_normal(len(point)))
    point += step * min(1, _LONGEST_STEP / _length(step, problem))


def _length(step: Floats, problem: Problem) -> float:
    """Return the most that a step changes any pair's probit, or the log of a slab's excess."""
    probits = _probits(step, problem, len(problem.pairs.source))
    return max(np.abs(probits).max(), np.abs(step[-problem.block_count :]).max())


def likelihood_derivatives(
    point: Floats, problem: Problem, evidence: Evidence
) -> tuple[Floats, Floats]:
    """Return the log likelihood's gradient, and the pairs' outer products as its curvature."""
    pairs, blocks = problem.pairs, problem.block_count
    probits, slabs = _probits(point, problem, len(pairs.source)), _slab_variances(point, problem)
    log_edge, log_none = log_ndtr(probits), log_ndtr(-probits)
    ratios, squares = slabs[pairs.blocks] * evidence.information, evidence.z_scores**2
    shrinkage = ratios / (1 + ratios)
    chances = expit(log_edge - log_none + (shrinkage * squares - np.log1p(ratios)) / 2)
    log_density = -(probits**2 + np.log(2 * np.pi)) / 2
    by_probit = (chances - np.exp(log_edge)) * np.exp(log_density - log_edge - log_none)
    by_slab = chances * shrinkage * (squares * (1 - shrinkage) - 1) / 2
    by_slab *= (1 - problem.narrowest_slab / slabs)[pairs.blocks]
    gradient, curvature = np.zeros(len(point)), np.zeros((len(point), len(point)))
    scores = np.vstack([by_probit, by_probit * pairs.covariates, by_slab])
    for block in range(blocks):
        inside = pairs.blocks == block
        used = np.r_[block, blocks : len(point) - blocks, len(point) - blocks + block]
        block_scores = scores.compress(inside, axis=1)
        weighted = block_scores * pairs.weights[inside]
        gradient[used] += weighted.sum(axis=1)
        curvature[np.ix_(used, used)] += weighted @ block_scores.T
    return gradient, curvature


def _prior_derivatives(point: Floats, problem: Problem) -> tuple[Floats, Floats]:
    """Return the gradient and the diagonal curvature of the log of the exact sampler's priors."""
    priors, blocks = problem.hyperparameters, problem.block_count
    products = problem.pairs.axis_products
    counts = [blocks, 1, len(problem.pairs.covariates) - 1 - products, products]
    means = np.repeat([priors.intercept_mean, 0, 0, 0], counts)
    # A diagonal entry of M is the sum of L squares, each of which has the mean σ².
    product_sd = priors.latent_dimension * priors.tree_scale_rate / priors.tree_scale_shape
    by_kind = [priors.intercept_sd, priors.tree_slope_sd, priors.reference_sd, product_sd]
    sds = np.repeat(by_kind, counts)
    slabs = _slab_variances(point, problem)
    excess = 1 - problem.narrowest_slab / slabs
    by_slab = 1 + excess * (priors.slab_rate / slabs - priors.slab_shape - 1)
    # The slab's curvature is that at its mode without a floor, which is steadier than the true one.
    curvature = np.r_[sds**-2.0, np.full(blocks, priors.slab_shape)]
    return np.r_[(means - point[:-blocks]) / sds**2, by_slab], curvature
