"""Exact draws of the published models, for the test that `tests.model.shifts` describes."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
from scipy.special import ndtr

from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.model.published.problem import Problem, new_data, new_prior
from phylobcg.model.published.start import blank_state
from phylobcg.model.published.state import EdgePriorKind, new_work
from tests.model.shifts import in_standard_errors

TAXA, SAMPLES, CENSORED = 4, 6, 2
REPLICATES, SWEEPS = 4000, 4
DENSITY = 0.35
TREE = np.array([[1, 0.8, 0.3, 0.1], [0.8, 1, 0.3, 0.1], [0.3, 0.3, 1, 0.1], [0.1, 0.1, 0.1, 1]])
HYPERPARAMETERS = Hyperparameters(
    slab_ratio=16,
    diagonal_rate=0.8,
    spike_shape=4,
    spike_rate=0.2,
    tree_scale_shape=4,
    tree_scale_rate=5,
    decay_rate=3,
)
ABOVE = np.triu_indices(TAXA, 1)


def draw_parameters(edge_prior, count, rng):
    """Every factor of the prior on its own, and then only the draws with Ω positive definite."""
    h, d = HYPERPARAMETERS, SimpleNamespace()
    d.tree_scale = h.tree_scale_rate / rng.gamma(h.tree_scale_shape, size=count)
    d.decay = rng.exponential(1 / h.decay_rate, count)
    d.positions = rng.multivariate_normal(np.zeros(TAXA), TREE, (count, 2))
    d.positions *= np.sqrt(d.tree_scale)[:, None, None]
    d.spike_variance = h.spike_rate / rng.gamma(h.spike_shape, size=count)
    d.slab_variance = h.slab_ratio * d.spike_variance

    if edge_prior == EdgePriorKind.FIXED:
        d.chance = np.full((count, TAXA, TAXA), DENSITY)
    elif edge_prior == EdgePriorKind.DISTANCE:
        d.chance = np.exp(-d.decay[:, None, None] * 6 * (1 - TREE))
    else:
        d.chance = ndtr(d.positions.mT @ d.positions)
    edges = np.triu(rng.random(d.chance.shape) < d.chance, 1)
    variance = np.where(edges, d.slab_variance[:, None, None], d.spike_variance[:, None, None])
    entries = np.triu(rng.normal(0, np.sqrt(variance)), 1)
    diagonal = rng.exponential(2 / h.diagonal_rate, (count, TAXA, 1)) * np.eye(TAXA)
    d.edges, d.precision = edges + edges.mT, entries + entries.mT + diagonal

    definite = np.linalg.eigvalsh(d.precision)[:, 0] > 0
    return [{name: values[i] for name, values in vars(d).items()} for i in np.flatnonzero(definite)]


def draw_case(parameters, prior, rng):
    """Data and the true state, and a weight.

    A threshold's prior is flat. Here it is uniform between its column's extremes, which makes the
    draw's weight their distance.
    """
    covariance = np.linalg.inv(parameters["precision"])
    scores = rng.normal(size=(SAMPLES, TAXA)) @ np.linalg.cholesky(covariance).T
    thresholds = np.full(TAXA, -np.inf)
    thresholds[:CENSORED] = rng.uniform(scores.min(axis=0), scores.max(axis=0))[:CENSORED]
    zero = scores < thresholds
    problem = Problem(scores, new_data(scores, zero), prior, latent_dimension=2)

    state = blank_state(problem)
    for name in "spike_variance", "slab_variance", "tree_scale", "decay":
        state.scalars[name] = parameters[name]
    state.thresholds[:] = thresholds
    state.precision[:TAXA, :TAXA] = parameters["precision"]
    state.covariance[:TAXA, :TAXA] = covariance
    state.edges[:TAXA, :TAXA] = parameters["edges"]
    chance = parameters["chance"].clip(1e-15, 1 - 1e-15)
    state.prior_odds[:] = 1
    state.prior_odds[:TAXA, :TAXA] = chance / (1 - chance)
    state.positions[:, :TAXA] = parameters["positions"]
    # Leaving out wild data biases nothing, as the rule sees only what is observed.
    tame = np.abs(scores[~zero]).max() < 5
    return problem, state, tame * np.ptp(scores[:, :CENSORED], axis=0).prod()


def statistics(state):
    s, precision = state.scalars, state.precision[:TAXA, :TAXA]
    edges, entries = state.edges[ABOVE], precision[ABOVE]
    positions, latent = state.positions[:, :TAXA], state.latent[:, :TAXA]
    affinity = (positions.T @ positions)[ABOVE]
    return {
        "edges": edges.sum(),
        "sisters' edge": edges[0],
        "diagonal": np.log(np.diag(precision)).sum(),
        "determinant": np.linalg.slogdet(precision)[1],
        "slab entries": edges @ np.abs(entries),
        "spike entries": (1 - edges) @ np.abs(entries),
        "fit": np.sum(latent @ precision * latent),
        "entries against data": np.tanh((latent.T @ latent)[ABOVE]) @ entries,
        "zeros": np.arcsinh(latent).sum(),
        "thresholds": np.arcsinh(state.thresholds[:CENSORED]).sum(),
        "slab variance": np.log(s.slab_variance),
        "tree scale": np.log(s.tree_scale),
        "positions": np.log(np.sum(positions**2)),
        "positions against scale": np.log(np.sum(positions**2) / s.tree_scale),
        "positions against edges": (2 * edges - 1) @ np.tanh(affinity),
        "decay": np.log(s.decay),
        "decay against edges": np.log(s.decay) * edges.sum(),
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
    shifts, work = [], None
    for parameters in true_parameters(edge_prior)[:replicates]:
        problem, state, weight = draw_case(parameters, prior, rng)
        if weight:
            before, work = statistics(state), work or new_work(problem.data, state)
            move(state, problem.data, used, work, rng)
            shifts.append([weight * (v - before[k]) for k, v in statistics(state).items()])
    assert len(shifts) > replicates / 4
    return in_standard_errors(before, shifts)
