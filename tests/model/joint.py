"""A test of the joint distribution (Geweke 2004), from exact starts.

Draw parameters from the prior and data from the parameters. The pair is then a draw from its
posterior, and a correct sweep leaves it one. So each statistic must have the same mean before and
after. The replicates are independent, which makes the standard errors exact.
"""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
from scipy.special import ndtr

from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.model.problem import Problem, new_data, new_prior, orthogonal_design
from phylobcg.model.start import blank_state
from phylobcg.model.state import EdgePrior, new_work

TAXA, SAMPLES, CENSORED = 4, 6, 2
REPLICATES, SWEEPS = 4000, 4
DENSITY = 0.35
TREE = np.array([[1, 0.8, 0.3, 0.1], [0.8, 1, 0.3, 0.1], [0.3, 0.3, 1, 0.1], [0.1, 0.1, 0.1, 1]])
CENTRING = np.eye(TAXA) - 1 / TAXA
HYPERPARAMETERS = Hyperparameters(
    slab_ratio=16,
    diagonal_rate=0.8,
    spike_shape=4,
    spike_rate=0.2,
    tree_scale_shape=4,
    tree_scale_rate=5,
    decay_rate=3,
    intercept_mean=-0.5,
    intercept_sd=0.8,
    spike_variance=0.04,
    slab_shape=4,
    slab_rate=3,
    coefficient_precision=2,
)
ABOVE = np.triu_indices(TAXA, 1)


def draw_parameters(edge_prior, count, rng):
    """Every factor of the prior on its own, and then only the draws with Ω positive definite."""
    h, d = HYPERPARAMETERS, SimpleNamespace()
    adaptive = edge_prior == EdgePrior.ADAPTIVE
    d.tree_scale = h.tree_scale_rate / rng.gamma(h.tree_scale_shape, size=count)
    d.decay = rng.exponential(1 / h.decay_rate, count)
    d.intercept = adaptive * rng.normal(h.intercept_mean, h.intercept_sd, count)
    d.positions = rng.multivariate_normal(np.zeros(TAXA), TREE, (count, 2))
    d.positions *= np.sqrt(d.tree_scale)[:, None, None]
    d.spike_variance = h.spike_rate / rng.gamma(h.spike_shape, size=count)
    d.slab_variance = h.slab_ratio * d.spike_variance
    if adaptive:
        d.positions = d.positions @ CENTRING
        d.spike_variance = np.full(count, h.spike_variance)
        d.slab_variance = h.slab_rate / rng.gamma(h.slab_shape, size=count)

    if edge_prior == EdgePrior.ORACLE:
        d.chance = np.full((count, TAXA, TAXA), DENSITY)
    elif edge_prior == EdgePrior.DIST:
        d.chance = np.exp(-d.decay[:, None, None] * 6 * (1 - TREE))
    else:
        d.chance = ndtr(d.intercept[:, None, None] + d.positions.mT @ d.positions)
    edges = np.triu(rng.random(d.chance.shape) < d.chance, 1)
    variance = np.where(edges, d.slab_variance[:, None, None], d.spike_variance[:, None, None])
    entries = np.triu(rng.normal(0, np.sqrt(variance)), 1)
    diagonal = rng.exponential(2 / h.diagonal_rate, (count, TAXA, 1)) * np.eye(TAXA)
    d.edges, d.precision = edges + edges.mT, entries + entries.mT + diagonal

    definite = np.linalg.eigvalsh(d.precision)[:, 0] > 0
    return [{name: values[i] for name, values in vars(d).items()} for i in np.flatnonzero(definite)]


def draw_case(parameters, prior, design, rng):
    """Data and the true state, and a weight.

    A threshold's prior is flat. Here it is uniform between its column's extremes, which makes the
    draw's weight their distance.
    """
    covariance, weight = np.linalg.inv(parameters["precision"]), prior.coefficient_precision
    rows = rng.normal(size=(SAMPLES + design.shape[1], TAXA)) @ np.linalg.cholesky(covariance).T
    scores = rows[:SAMPLES] + design @ rows[SAMPLES:] / np.sqrt(weight)
    thresholds = np.full(TAXA, -np.inf)
    thresholds[:CENSORED] = rng.uniform(scores.min(axis=0), scores.max(axis=0))[:CENSORED]
    zero = scores < thresholds
    problem = Problem(scores, new_data(scores, zero, design), prior, latent_dimension=2)

    state = blank_state(problem)
    for name in "spike_variance", "slab_variance", "tree_scale", "decay", "intercept":
        state.scalars[name] = parameters[name]
    state.scalars.leapfrog_step, state.scalars.scale_step = 0.6, 0.7
    state.thresholds[:], state.residual[:, :TAXA] = thresholds, rows
    state.precision[:TAXA, :TAXA] = parameters["precision"]
    state.covariance[:TAXA, :TAXA] = covariance
    state.edges[:TAXA, :TAXA] = parameters["edges"]
    chance = parameters["chance"].clip(1e-15, 1 - 1e-15)
    state.prior_odds[:] = 1
    state.prior_odds[:TAXA, :TAXA] = chance / (1 - chance)
    state.positions[:, :TAXA] = parameters["positions"]
    if prior.edge_prior == EdgePrior.ADAPTIVE:
        coordinates = parameters["positions"] @ np.linalg.pinv(prior.tree[:, :TAXA])
        state.coordinates[:] = [*coordinates.ravel(), parameters["intercept"]]
        state.curvature[:] = np.linspace(0.5, 2, len(state.curvature))
    # Leaving out wild data biases nothing, as the rule sees only what is observed.
    tame = np.abs(scores[~zero]).max() < 5
    return problem, state, tame * np.ptp(scores[:, :CENSORED], axis=0).prod()


def statistics(state):
    s, precision = state.scalars, state.precision[:TAXA, :TAXA]
    edges, entries = state.edges[ABOVE], precision[ABOVE]
    positions, latent = state.positions[:, :TAXA], state.latent[:, :TAXA]
    affinity, residual = (positions.T @ positions)[ABOVE], state.residual[:, :TAXA]
    return {
        "edges": edges.sum(),
        "sisters' edge": edges[0],
        "diagonal": np.log(np.diag(precision)).sum(),
        "determinant": np.linalg.slogdet(precision)[1],
        "slab entries": edges @ np.abs(entries),
        "spike entries": (1 - edges) @ np.abs(entries),
        "fit": np.sum(residual @ precision * residual),
        "entries against data": np.tanh((latent.T @ latent)[ABOVE]) @ entries,
        "zeros": np.arcsinh(latent).sum(),
        "thresholds": np.arcsinh(state.thresholds[:CENSORED]).sum(),
        "coefficients": np.arcsinh(residual[SAMPLES:] ** 2).sum(),
        "slab variance": np.log(s.slab_variance),
        "tree scale": np.log(s.tree_scale),
        "positions": np.log(np.sum(positions**2)),
        "positions against scale": np.log(np.sum(positions**2) / s.tree_scale),
        "positions against edges": (2 * edges - 1) @ np.tanh(affinity),
        "decay": np.log(s.decay),
        "decay against edges": np.log(s.decay) * edges.sum(),
        "intercept": s.intercept,
        "intercept squared": s.intercept**2,
        "intercept against edges": s.intercept * (edges.sum() - 3),
    }


@cache
def true_parameters(edge_prior):
    return draw_parameters(edge_prior, 5 * REPLICATES, np.random.default_rng(1))[:REPLICATES]


def z_scores(edge_prior, move, *, collapsed=True, replicates=REPLICATES, **wrong):
    """How far `move(state, data, prior, work, rng)` shifts each statistic, in standard errors.

    `wrong` gives the sampler other hyperparameters than the ones that made the truth.
    """
    rng = np.random.default_rng(2)
    options = {"collapsed": collapsed, "rescale": False}
    prior = new_prior(edge_prior, TREE, HYPERPARAMETERS, **options)
    used = new_prior(edge_prior, TREE, replace(HYPERPARAMETERS, **wrong), **options)
    design = np.empty((SAMPLES, 0))
    if edge_prior == EdgePrior.ADAPTIVE:
        design = orthogonal_design(np.arange(SAMPLES, dtype=float)[:, None])
    shifts, work = [], None
    for parameters in true_parameters(edge_prior)[:replicates]:
        problem, state, weight = draw_case(parameters, prior, design, rng)
        if weight:
            before, work = statistics(state), work or new_work(problem.data, state)
            move(state, problem.data, used, work, rng)
            shifts.append([weight * (v - before[k]) for k, v in statistics(state).items()])
    assert len(shifts) > replicates / 4
    errors = np.sqrt(np.square(shifts).sum(axis=0))
    moved = zip(before, np.sum(shifts, axis=0), errors, strict=True)
    return {name: shift / error for name, shift, error in moved if not error < 1e-6}
