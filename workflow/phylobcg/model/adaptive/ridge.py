"""A move along the ridge between a few strong edges and many faint ones.

Given the graph, μ and the slab's variance v are known closely, and given those two so is the number
of edges. Few samples leave all three wide open, so drawing each in turn creeps. This move proposes
other values of both, lets the graph follow in a `handover`, and is judged by the likelihood that
this gains: a nonequilibrium candidate move (Nilmeier et al. 2011).
"""

import math

import numpy as np
from numpy.random import Generator

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.edge_prior import slope_index
from phylobcg.model.adaptive.handover import Handover, hand_over
from phylobcg.model.adaptive.probit import set_odds
from phylobcg.model.adaptive.problem import Problem, Tree
from phylobcg.model.adaptive.state import State
from phylobcg.model.adaptive.workshop import Workshop
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.model.numerics.draws import new_seed
from phylobcg.support.jit import in_place

_SHEAR = 0.9
"""What v has above its floor falls as this power of the expected number of edges."""
_TUNING_RATE, _ACCEPTANCE = 0.1, 0.4


def is_ridge_due(number: int, problem: Problem) -> bool:
    """The move costs up to a sweep. More samples, or more pairs, leave a shorter ridge."""
    period = 2 if problem.taxa <= 128 else 4 if problem.taxa <= 384 else 8
    return problem.is_small_study and number % period == 0


def move_along_ridge(
    state: State, problem: Problem, shop: Workshop, tune: bool, rng: Generator
) -> None:
    """Of one of `Tree.blocks`. It must follow `draw_graph`, whose S and slabs it uses."""
    graph, prior, tree, floor = state.graph, state.prior, problem.tree, problem.narrowest_slab
    point, odds, variances = (
        prior.point.copy(),
        graph.prior_odds.copy(),
        graph.slab_variances.copy(),
    )
    which, direction, length = rng.random(3).tolist()
    block = int(which * len(variances))
    at = slope_index(problem) + 1 + block
    point[at] += prior.steps[2] * math.copysign(0.5 + length, direction - 0.5)
    set_odds(point, tree, prior.positions, odds)
    factor = (_expected(graph.prior_odds, tree, block) / _expected(odds, tree, block)) ** _SHEAR
    variances[block] = floor + factor * (variances[block] - floor)

    priors = problem.hyperparameters
    log_ratio = math.log(factor) + _log_prior(point[at], variances[block], priors)
    log_ratio -= _log_prior(prior.point[at], graph.slab_variances[block], priors)
    drawn = graph.precision, graph.covariance, graph.edges, graph.is_factored
    before = [array.copy() for array in drawn]
    log_ratio += _follow(state, odds, variances, tree, shop, rng)

    if accepted := bool(-rng.standard_exponential() < log_ratio):
        prior.point[:], graph.prior_odds[:], graph.slab_variances[:] = point, odds, variances
    else:
        for array, kept in zip(drawn, before, strict=True):
            array[:] = kept
    if tune:
        prior.steps[2] *= math.exp(_TUNING_RATE * (accepted - _ACCEPTANCE))


def _follow(
    state: State, odds: Floats, variances: Floats, tree: Tree, shop: Workshop, rng: Generator
) -> float:
    """Forwards or backwards at random, since each is the other's reverse."""
    slabs = np.ascontiguousarray(variances[tree.blocks[:, tree.table.astype(int)]])
    to, work = Handover(odds, slabs, rng.random() < 0.5, new_seed(rng)), shop.sparse
    rng.standard_gamma(shop.rows[0].shape[1] / 2 + 1, out=work.gammas)
    runs = shop.panels(state.graph, to.backwards)
    return sum(hand_over(*run, to, state.graph, work, shop.active) for run in runs)


def _log_prior(intercept: float, variance: float, priors: Hyperparameters) -> float:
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
