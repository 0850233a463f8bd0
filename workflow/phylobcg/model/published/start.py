"""Where chains start."""

import numpy as np

from phylobcg.data.copula import shrunk_correlation
from phylobcg.model.numerics.simd import padded, padded_copy, padded_size
from phylobcg.model.published.problem import Problem
from phylobcg.model.published.state import SCALARS, EdgePriorKind, State


def blank_state(problem: Problem) -> State:
    """Return a state with the scores in place, and every other array at its size and zero."""
    data, width = problem.data, padded_size(problem.data.taxa)
    scores, dimension = problem.scores, problem.latent_dimension
    return State(
        scalars=np.zeros(1, dtype=SCALARS).view(np.recarray)[0],
        latent=padded_copy(scores),
        thresholds=np.zeros(data.taxa),
        precision=padded(width, width),
        covariance=padded(width, width),
        edges=padded(width, width),
        prior_odds=padded(width, width),
        positions=padded(dimension, width),
    )


def initial_state(problem: Problem, full: bool, rng: np.random.Generator) -> State:
    """Return the paper's start, with every pair an edge, if `full`; else none and Ω = I."""
    state, p = blank_state(problem), problem.data.taxa
    scalars = state.scalars
    state.thresholds[:] = problem.data.lowest_score
    covariance = shrunk_correlation(problem.scores) if full else np.eye(p)
    precision = np.linalg.inv(covariance)
    state.covariance[:p, :p] = covariance
    state.precision[:p, :p] = (precision + precision.T) / 2
    state.edges[:p, :p] = full * (1 - np.eye(p))
    # The paper's wide spike can swallow every association for good, once edges leave the slab as
    # freely as they do from an empty graph or under the collapsed update.
    as_published = full and not problem.prior.collapsed
    scalars.spike_variance = 0.01 if as_published else 0.1 / problem.prior.slab_ratio
    scalars.slab_variance = problem.prior.slab_ratio * scalars.spike_variance
    scalars.tree_scale = scalars.decay = 1.0
    chance = problem.density or min(2 / (p - 1), 0.5)
    state.prior_odds[:] = chance / (1 - chance)

    if problem.prior.edge_prior == EdgePriorKind.POSITIONS:
        root = np.linalg.cholesky(problem.prior.tree[:, :p])
        noise = rng.standard_normal((p, problem.latent_dimension))
        state.positions[:, :p] = np.linalg.solve(root.T, noise).T
    return state
