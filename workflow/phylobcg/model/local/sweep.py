"""One sweep of the local sampler. All but the graph and its prior is the exact sampler's."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.linked_zeros import impute_linked_zeros_sparsely
from phylobcg.model.adaptive.mean import draw_mean
from phylobcg.model.adaptive.sample_covariance import draw_sample_covariance, subjects_of, whiten
from phylobcg.model.adaptive.series import draw_dependence_given, is_series_due, new_series
from phylobcg.model.adaptive.start import new_latent
from phylobcg.model.adaptive.state import Latent, Series
from phylobcg.model.adaptive.zeros import impute_zeros
from phylobcg.model.local.edge_prior import draw_edge_prior, set_prior, starting_point
from phylobcg.model.local.graph import (
    Evidence,
    Graph,
    draw_edges,
    draw_values,
    new_evidence,
    new_graph,
    swap_edges,
    weigh_probes,
)
from phylobcg.model.local.precision import draw_root, precision_from
from phylobcg.model.local.problem import Problem
from phylobcg.model.local.regressions import Regressions, new_regressions, refit
from phylobcg.model.numerics.stream import new_stream

_PERIOD = 4
"""One in so many sweeps visits all candidates and the probes, and draws the edge prior."""
_LEAST_CHANCE = 0.01
"""The other sweeps visit only the candidates that had at least this chance late in burn-in."""
_AVERAGING_RATE = 0.05
"""The weight of one sweep in that average. The three values are judgements, and affect only the
mixing."""


class State(NamedTuple):
    """What a sweep draws, but for Ω, which each sweep draws afresh before it uses it."""

    latents: list[Latent]
    series: Series | None
    graph: Graph
    point: Floats
    """The parameters of the edge prior."""


class Workspace(NamedTuple):
    """What a sweep fills. No sweep needs it from the one before."""

    fits: Regressions
    evidence: Evidence


def initial_state(problem: Problem, chance: float) -> State:
    """Return a start without edges, in which every pair has this prior chance of one."""
    count, point = problem.pairs.candidates, starting_point(problem, chance)
    graph = new_graph(np.zeros(count, dtype=bool), problem.block_count)
    set_prior(point, problem, graph)
    series = new_series(problem.links) if problem.links else None
    return State([new_latent(problem.groups[0], problem.gradients)], series, graph, point)


def new_workspace(problem: Problem) -> Workspace:
    (group,), ridge = problem.groups, problem.hyperparameters.diagonal_rate
    # B's prior counts as q more samples.
    fits = new_regressions(problem.pairs, problem.taxa, group.samples + len(group.design), ridge)
    return Workspace(fits, new_evidence(problem.pairs, problem.taxa))


def sweep(
    state: State,
    problem: Problem,
    workspace: Workspace,
    number: int,
    rng: Generator,
    with_edges: bool = True,
) -> None:
    """Run one sweep. Negative numbers are burn-in."""
    (fits, evidence), graph, pairs = workspace, state.graph, problem.pairs
    fit_regressions(state, problem, fits)
    if with_edges:
        is_full = number % _PERIOD == 0
        draw_edges(graph, pairs, fits, evidence, 0.0 if is_full else _LEAST_CHANCE, new_stream(rng))
        swap_edges(graph, pairs, fits, new_stream(rng))
        if number < 0:
            graph.usual_chances[:] += _AVERAGING_RATE * (graph.chances - graph.usual_chances)
        if is_full:
            weigh_probes(pairs, fits, evidence)
            draw_edge_prior(state.point, problem, evidence, rng)
            set_prior(state.point, problem, graph)
    _draw_latents(state, problem, draw_precision_root(graph, problem, workspace, rng), number, rng)


def fit_regressions(state: State, problem: Problem, fits: Regressions) -> None:
    """Regress each taxon's whitened residuals on those of its neighbours."""
    coefficient_sd = problem.hyperparameters.coefficient_precision**-0.5
    whiten(state.latents[0], subjects_of(problem.groups[0]), coefficient_sd, fits.whitened)
    refit(fits, problem.pairs, state.graph.edges)


def draw_precision_root(
    graph: Graph, problem: Problem, workspace: Workspace, rng: Generator
) -> sparse.csr_array:
    """Draw the edges' values, and return a root of Ω."""
    (fits, evidence), pairs = workspace, problem.pairs
    draw_values(graph, pairs, fits, evidence, new_stream(rng))
    slabs = graph.slab_variances[pairs.blocks[: pairs.candidates]]
    return draw_root(fits, evidence.partial_correlations, slabs, new_stream(rng))


def _draw_latents(
    state: State, problem: Problem, root: sparse.csr_array, number: int, rng: Generator
) -> None:
    (latent,), (group,), priors = state.latents, problem.groups, problem.hyperparameters
    omega = precision_from(root)
    if problem.links:
        impute_linked_zeros_sparsely(state, problem, omega, rng)
        if is_series_due(number):
            draw_dependence_given([omega], state, problem, rng)
    else:
        impute_zeros(latent, group, omega, rng)
    draw_mean(latent, group, omega, priors, rng)
    # The weights keep a mean of 1 after burn-in too. With few samples and many taxa their common
    # scale would otherwise drift against Ω's for hundreds of sweeps, and take the slab and ν along.
    draw_sample_covariance(latent, group, omega, priors, rng, burn_in=True)
