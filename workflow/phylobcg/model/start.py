"""Where chains start."""

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.model.problem import Problem
from phylobcg.model.simd import padded, padded_copy, padded_size
from phylobcg.model.state import SCALARS, EdgePrior, State


def blank_state(problem: Problem) -> State:
    """The scores in place, and every other array at its size and zero."""
    data, width = problem.data, padded_size(problem.data.taxa)
    scores, dimension = problem.scores, problem.latent_dimension
    adaptive = problem.prior.edge_prior == EdgePrior.ADAPTIVE
    coordinates = dimension * len(problem.prior.tree) + 1 if adaptive else 1
    return State(
        scalars=np.zeros(1, dtype=SCALARS).view(np.recarray)[0],
        latent=padded_copy(scores),
        residual=padded_copy(np.vstack([scores, np.zeros((len(data.design), data.taxa))])),
        thresholds=np.zeros(data.taxa),
        precision=padded(width, width),
        covariance=padded(width, width),
        edges=padded(width, width),
        prior_odds=padded(width, width),
        positions=padded(dimension, width),
        coordinates=np.zeros(coordinates),
        curvature=np.zeros(coordinates),
    )


def initial_state(problem: Problem, full: bool, rng: np.random.Generator) -> State:
    """The paper's start, with every pair an edge; or its opposite, with none and Ω = I."""
    state, p = blank_state(problem), problem.data.taxa
    scalars = state.scalars
    state.thresholds[:] = problem.data.lowest_score
    covariance = _shrunk_correlation(problem.scores) if full else np.eye(p)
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

    if problem.prior.edge_prior == EdgePrior.PHYLOBCG:
        root = np.linalg.cholesky(problem.prior.tree[:, :p])
        noise = rng.standard_normal((p, problem.latent_dimension))
        state.positions[:, :p] = np.linalg.solve(root.T, noise).T
    elif problem.prior.edge_prior == EdgePrior.ADAPTIVE:
        _start_adaptive(state, problem, full, rng)
    return state


def _start_adaptive(state: State, problem: Problem, full: bool, rng: np.random.Generator) -> None:
    root, p, dimension = problem.prior.tree, problem.data.taxa, problem.latent_dimension
    coordinates = rng.standard_normal((dimension, len(root)))
    state.positions[:] = coordinates @ root
    state.scalars.intercept = 1.0 if full else -3.0
    state.coordinates[:] = [*coordinates.ravel(), state.scalars.intercept]
    # Each pair carries about half a unit of information. Burn-in refines these guesses.
    state.curvature[:] = [*np.tile(p / 2 * (root**2).sum(axis=1), dimension), p * p / 4]
    state.scalars.spike_variance, state.scalars.slab_variance = problem.prior.spike_variance, 0.5
    state.scalars.leapfrog_step = 0.3
    state.scalars.scale_step = 0.2


def _shrunk_correlation(scores: Floats) -> Floats:
    """The scores' correlation matrix, moved towards I only if it is all but singular."""
    correlation = np.atleast_2d(np.corrcoef(scores, rowvar=False))
    if np.linalg.eigvalsh(correlation)[0] > 1e-3:
        return correlation
    return 0.9 * correlation + 0.1 * np.eye(len(correlation))
