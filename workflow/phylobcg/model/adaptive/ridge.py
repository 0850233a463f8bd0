"""A move along the ridge between a few strong edges and many faint ones.

Given the graph, μ and the slab's variance v are known closely, and given those two so is the number
of edges. Few samples leave all three wide open, so drawing each in turn creeps. This move proposes
other values of both, lets the graph follow by `switching`, and is judged by the likelihood that
this gains: a nonequilibrium candidate move (Nilmeier et al. 2011).
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.graph import set_slabs
from phylobcg.model.adaptive.probit import set_odds
from phylobcg.model.adaptive.problem import Problem, Tree
from phylobcg.model.adaptive.state import EdgePriorState, Graph, State
from phylobcg.model.adaptive.switching import Switch, switch_columns
from phylobcg.model.adaptive.workspace import Workspace
from phylobcg.model.hyperparameters import kernel_priors
from phylobcg.model.numerics.draws import new_seed
from phylobcg.model.numerics.stream import new_stream, next_uniform
from phylobcg.support.jit import in_place, in_place_inline

_SHEAR = 0.9
"""The excess of v over its floor falls as this power of the expected number of edges. A power of 1
would keep the sum of the squared entries. The value is a judgement, and affects only the mixing."""
_TUNING_RATE, _ACCEPTANCE = 0.1, 0.4
"""The weight of one move in the adaptation of the step, and the acceptance rate that it aims at,
which is near the 0.44 that is customary in one dimension."""


class _Priors(NamedTuple):
    intercept_mean: float
    intercept_sd: float
    slab_shape: float
    slab_rate: float


def is_ridge_due(number: int, problem: Problem) -> bool:
    """Return whether this sweep makes the move, which costs up to a sweep itself.

    More samples, or more pairs, leave a shorter ridge. The periods are judgements.
    """
    period = 2 if problem.taxa <= 128 else 4 if problem.taxa <= 384 else 8
    return problem.is_small_study and number % period == 0


def move_along_ridge(
    state: State, problem: Problem, workspace: Workspace, tune: bool, rng: Generator
) -> None:
    """Move μ and v of one random block. It must follow `draw_graph`, whose S and slabs it uses."""
    graph, prior, work, stream = state.graph, state.prior, workspace.sparse, new_stream(rng)
    moved = prior.point, graph.prior_odds, graph.slab_variances
    point, odds, variances = proposed = [array.copy() for array in moved]
    slabs, priors = work.slabs.copy(), kernel_priors(_Priors, problem.hyperparameters)
    floor = problem.narrowest_slab
    log_ratio = _propose(prior, problem.tree, point, odds, variances, slabs, floor, priors, stream)

    drawn = graph.precision, graph.covariance, graph.edges, graph.is_factored
    before = [array.copy() for array in drawn]
    log_ratio += _switch_graph(graph, odds, slabs, workspace, rng)
    accepted = -rng.standard_exponential() < log_ratio
    arrays, kept = (moved, proposed) if accepted else (drawn, before)
    for array, values in zip(arrays, kept, strict=True):
        array[:] = values
    if tune:
        prior.steps[2] *= math.exp(_TUNING_RATE * (accepted - _ACCEPTANCE))


@in_place
def _propose(
    prior: EdgePriorState,
    tree: Tree,
    point: Floats,
    odds: Floats,
    variances: Floats,
    slabs: Floats,
    floor: float,
    priors: _Priors,
    stream: Integers,
) -> float:
    """Turn these copies into the proposal. Return the log acceptance ratio without the
    likelihood."""
    block = int(next_uniform(stream) * len(variances))
    index = tree.slope_index + 1 + block
    log_ratio = -_log_prior(point[index], variances[block], priors)
    factor = _expected_edges(odds, tree, block)
    length = prior.steps[2] * (0.5 + next_uniform(stream))
    point[index] += length if next_uniform(stream) < 0.5 else -length
    set_odds(point, tree, prior.positions, odds)
    factor = (factor / _expected_edges(odds, tree, block)) ** _SHEAR
    variances[block] = floor + factor * (variances[block] - floor)
    set_slabs(variances, tree, slabs)
    return log_ratio + math.log(factor) + _log_prior(point[index], variances[block], priors)


def _switch_graph(
    graph: Graph, odds: Floats, slabs: Floats, workspace: Workspace, rng: Generator
) -> float:
    """Switch the graph to the proposed prior, and return the log likelihood ratio.

    The pass runs forwards or backwards at random, since each is the other's reverse.
    """
    switch, work = Switch(odds, slabs, rng.random() < 0.5, new_seed(rng)), workspace.sparse
    rng.standard_gamma(workspace.whitened[0].shape[1] / 2 + 1, out=work.gammas)
    runs = workspace.panels(graph, switch.backwards)
    return sum(switch_columns(*run, switch, graph, work, workspace.active) for run in runs)


@in_place_inline
def _log_prior(intercept: float, variance: float, priors: _Priors) -> float:
    distance = (intercept - priors.intercept_mean) / priors.intercept_sd
    slab = (priors.slab_shape + 1) * math.log(variance) + priors.slab_rate / variance
    return -distance * distance / 2 - slab


@in_place
def _expected_edges(odds: Floats, tree: Tree, block: int) -> float:
    """Return the edges that these odds give a block, plus one, since it may have no pair."""
    edges = 1.0
    for j in range(tree.taxa):
        for k in range(j):
            if tree.blocks[int(tree.table[j]), int(tree.table[k])] == block:
                edges += odds[j, k] / (1 + odds[j, k])
    return edges
