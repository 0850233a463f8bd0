"""A move along the ridge between a few strong edges and many faint ones.

Given the graph, μ and the slab's variance v are known closely, and given those two so is the number
of edges. Few samples leave all three wide open, so drawing each in turn creeps. This move proposes
other values of both, lets the graph follow in a `handover`, and is judged by the likelihood that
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
"""What v has above its floor falls as this power of the expected number of edges."""
_TUNING_RATE, _ACCEPTANCE = 0.1, 0.4


class _Priors(NamedTuple):
    intercept_mean: float
    intercept_sd: float
    slab_shape: float
    slab_rate: float


def is_ridge_due(number: int, problem: Problem) -> bool:
    """The move costs up to a sweep. More samples, or more pairs, leave a shorter ridge."""
    period = 2 if problem.taxa <= 128 else 4 if problem.taxa <= 384 else 8
    return problem.is_small_study and number % period == 0


def move_along_ridge(
    state: State, problem: Problem, workspace: Workspace, tune: bool, rng: Generator
) -> None:
    """Of one of `Tree.blocks`. It must follow `draw_graph`, whose S and slabs it uses."""
    graph, prior, work, stream = state.graph, state.prior, workspace.sparse, new_stream(rng)
    moved = prior.point, graph.prior_odds, graph.slab_variances
    point, odds, variances = proposed = [array.copy() for array in moved]
    slabs, priors = work.slabs.copy(), kernel_priors(_Priors, problem.hyperparameters)
    floor = problem.narrowest_slab
    log_ratio = _propose(prior, problem.tree, point, odds, variances, slabs, floor, priors, stream)

    drawn = graph.precision, graph.covariance, graph.edges, graph.is_factored
    before = [array.copy() for array in drawn]
    log_ratio += _follow(graph, odds, slabs, workspace, rng)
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
    """Turn these copies into the proposal. Returns the log ratio, but for the likelihood."""
    block = int(next_uniform(stream) * len(variances))
    at = tree.slope_index + 1 + block
    log_ratio = -_log_prior(point[at], variances[block], priors)
    factor = _expected(odds, tree, block)
    length = prior.steps[2] * (0.5 + next_uniform(stream))
    point[at] += length if next_uniform(stream) < 0.5 else -length
    set_odds(point, tree, prior.positions, odds)
    factor = (factor / _expected(odds, tree, block)) ** _SHEAR
    variances[block] = floor + factor * (variances[block] - floor)
    set_slabs(variances, tree, slabs)
    return log_ratio + math.log(factor) + _log_prior(point[at], variances[block], priors)


def _follow(
    graph: Graph, odds: Floats, slabs: Floats, workspace: Workspace, rng: Generator
) -> float:
    """Forwards or backwards at random, since each is the other's reverse."""
    to, work = Switch(odds, slabs, rng.random() < 0.5, new_seed(rng)), workspace.sparse
    rng.standard_gamma(workspace.rows[0].shape[1] / 2 + 1, out=work.gammas)
    runs = workspace.panels(graph, to.backwards)
    return sum(switch_columns(*run, to, graph, work, workspace.active) for run in runs)


@in_place_inline
def _log_prior(intercept: float, variance: float, priors: _Priors) -> float:
    distance = (intercept - priors.intercept_mean) / priors.intercept_sd
    slab = (priors.slab_shape + 1) * math.log(variance) + priors.slab_rate / variance
    return -distance * distance / 2 - slab


@in_place
def _expected(odds: Floats, tree: Tree, block: int) -> float:
    """The edges that these odds give a block, and one more, since it may have no pair."""
    edges = 1.0
    for j in range(tree.taxa):
        for k in range(j):
            if tree.blocks[int(tree.table[j]), int(tree.table[k])] == block:
                edges += odds[j, k] / (1 + odds[j, k])
    return edges
