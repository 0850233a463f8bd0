"""The updates of Ω and the graph, of the slabs' variances and of the shares of the pairs'
states."""

import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.many_groups import draw_many_columns
from phylobcg.model.adaptive.patterns import KIND_PRIOR, count_patterns
from phylobcg.model.adaptive.problem import Problem, Tree
from phylobcg.model.adaptive.sample_covariance import subjects_of, whiten
from phylobcg.model.adaptive.sparse_columns import draw_columns
from phylobcg.model.adaptive.state import (
    FIRST,
    SECOND,
    SEPARATE,
    SHARED,
    Graph,
    State,
    part_of,
)
from phylobcg.model.adaptive.workspace import Workspace
from phylobcg.model.dense.columns import Matrices
from phylobcg.model.dense.passes import draw_dense_columns
from phylobcg.model.numerics.draws import new_seed
from phylobcg.model.numerics.simd import LANES, any_lane, load
from phylobcg.model.numerics.stream import new_stream, next_gamma
from phylobcg.support.jit import in_place, in_place_inline

STATE_PRIOR = np.array([0.5, 0.5, 1.0, 0.25])
"""The Dirichlet weights of the shares of FIRST, SECOND, SHARED and SEPARATE. They are a judgement
that makes a shared edge the likeliest state."""


def share_prior(groups: int) -> list[Floats]:
    """Return the Dirichlet weights of each part of `Graph.state_shares`."""
    return [KIND_PRIOR, np.ones(groups)] if groups > 2 else [STATE_PRIOR]


def draw_graph(state: State, problem: Problem, workspace: Workspace, rng: Generator) -> None:
    """Draw Ω and the graph column by column, given the residuals."""
    graph, priors, taxa = state.graph, problem.hyperparameters, problem.taxa
    counts = [rows.shape[1] for rows in workspace.whitened]
    for g, rows in enumerate(workspace.whitened):
        # B's prior counts as q more samples.
        subjects = subjects_of(problem.groups[g])
        whiten(state.latents[g], subjects, priors.coefficient_precision**-0.5, rows)
        workspace.gram(rows, part_of(workspace.sparse.scatter, g))
    if problem.sampler == "sparse":
        _draw_sparse_columns(graph, problem, counts, workspace, rng)
    else:
        workspace.dense.scatter[:] = workspace.sparse.scatter
        matrices = Matrices(*graph[:4], priors.spike_variance, graph.slab_variances[0])
        rate, collapsed = priors.diagonal_rate, problem.sampler == "collapsed"
        draw_dense_columns(matrices, workspace.dense, taxa, counts[0], rate, collapsed, rng)
        np.multiply(graph.edges, np.sign(graph.precision), out=workspace.sparse.expected_signs)


def _draw_sparse_columns(
    graph: Graph, problem: Problem, counts: list[int], workspace: Workspace, rng: Generator
) -> None:
    work, tree = workspace.sparse, problem.tree
    rate = float(problem.hyperparameters.diagonal_rate)
    filled = work.slabs, work.gammas, work.scatter
    _prepare_pass(graph.slab_variances, tree, np.array(counts), rate, *filled, new_stream(rng))
    seed, shares = new_seed(rng), graph.state_shares if len(counts) > 1 else None
    for first, stop in workspace.panels(graph):
        if len(counts) > 2:
            draw_many_columns(first, stop, tree.taxa, graph, work, workspace.active, seed)
        else:
            draw_columns(first, stop, tree.taxa, graph, work, workspace.active, seed, shares)


@in_place
def _prepare_pass(
    variances: Floats,
    tree: Tree,
    counts: Integers,
    rate: float,
    slabs: Floats,
    gammas: Floats,
    scatter: NDArray,
    stream: Integers,
) -> None:
    """Set the slabs, draw the gamma variates, and add λI to S, for one pass over the columns."""
    set_slabs(variances, tree, slabs)
    width = len(tree.table)
    for k in range(width):
        for g, samples in enumerate(counts):
            gammas[g, k] = next_gamma(stream, samples / 2 + 1)
            scatter[g * width + k, k] += rate


@in_place_inline
def set_slabs(variances: Floats, tree: Tree, slabs: Floats) -> None:
    """Fill `SparseWork.slabs` from the variance of each block."""
    for table in range(len(tree.blocks)):
        for k in range(len(tree.table)):
            slabs[table, k] = variances[tree.blocks[table, int(tree.table[k])]]


def draw_slabs_and_shares(graph: Graph, problem: Problem, rng: Generator) -> Integers:
    """Draw the slabs' variances and the states' shares. Return each group's number of edges."""
    priors, groups = problem.hyperparameters, len(problem.groups)
    states = np.zeros(len(graph.state_shares), dtype=np.int64)
    entries, squares = np.zeros(len(graph.slab_variances)), np.zeros(len(graph.slab_variances))
    edges = np.zeros(groups, dtype=np.int64)
    if groups > 2:
        count_patterns(graph, problem.tree, states, entries, squares, edges)
    else:
        _count_edges(graph, problem.tree, states, entries, squares, edges)
    for block, (count, square) in enumerate(zip(entries.tolist(), squares.tolist(), strict=True)):
        shape, rate = priors.slab_shape + count / 2, priors.slab_rate + square / 2
        graph.slab_variances[block] = _variance_above(
            problem.narrowest_slab, shape, rate, graph.slab_variances[block], rng
        )
    if groups > 1:
        first = 0
        for weights in share_prior(groups):
            part = slice(first, first := first + len(weights))
            graph.state_shares[part] = rng.dirichlet(weights + states[part])
    return edges


def _variance_above(
    floor: float, shape: float, rate: float, current: float, rng: Generator
) -> float:
    """Update a variance that is inverse gamma above `floor`, however far in the tail that is.

    A free draw is taken if it is allowed. Otherwise comes a Metropolis step on the logarithm, of
    the size of the tail that is left.
    """
    variance = rate / rng.standard_gamma(shape)
    if variance >= floor:
        return variance
    step = 2 * rng.standard_normal() / (abs(shape - rate / floor) + math.sqrt(shape) + 1)
    variance, log_ratio = (
        current * math.exp(step),
        -shape * step - rate / current * math.expm1(-step),
    )
    return variance if variance >= floor and -rng.standard_exponential() < log_ratio else current


@in_place
def _count_edges(
    graph: Graph, tree: Tree, states: Integers, entries: Floats, squares: Floats, edges: Integers
) -> None:
    """Count what `count_patterns` does, for one group or two."""
    for j in range(tree.taxa):
        for left in range(0, j, LANES):
            if not any_lane(load(graph.edges, (j, left)) > 0.0):
                continue
            for k in range(left, min(left + LANES, j)):
                state = int(graph.edges[j, k])
                if state:
                    block, square = tree.blocks[int(tree.table[j]), int(tree.table[k])], 0.0
                    for row in range(j, len(graph.precision), len(graph.edges)):
                        square += graph.precision[row, k] ** 2
                    states[state - 1] += 1
                    for g in range(len(edges)):
                        edges[g] += state != (SECOND, FIRST)[g]
                    entries[block] += 2 if state == SEPARATE else 1
                    squares[block] += square / 2 if state == SHARED else square
