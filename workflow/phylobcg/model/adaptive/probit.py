"""The prior probability of an edge, π_jk = Φ(μ + β h_jk + t_jᵀt_k + γᵀx_jk), and its likelihood.

h is `Tree.kinship`, and x is `Tree.pair_covariates`. A pair from two tables has only x and the μ of
those tables. Positions are kept as coordinates along the eigenvectors of the centred H, each N(0,
σ²) a priori. A step along one of them shifts whole clades, and tips at distance zero share a
position.
"""

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.problem import Tree
from phylobcg.model.numerics.linalg import add_row, affinity, clear_row, dot_rows, mirror
from phylobcg.model.numerics.simd import (
    LANES,
    Vector,
    absolute,
    any_lane,
    broadcast,
    lane_indices,
    lane_sum,
    load,
    store,
    where,
)
from phylobcg.model.numerics.special import exp, log, mills_ratio, normal_log_density, probit_odds
from phylobcg.support.jit import in_place, in_place_inline


@in_place
def set_positions(point: Floats, tree: Tree, positions: Floats) -> None:
    """Set T from its coordinates."""
    directions = len(tree.root)
    for axis in range(len(positions)):
        clear_row(positions, axis)
    for i in range(directions):
        for axis in range(len(positions)):
            add_row(positions, axis, point[axis * directions + i], tree.root, i)


@in_place_inline
def _count_pair_covariates(tree: Tree) -> int:
    return len(tree.pair_covariates) // len(tree.table)


@in_place_inline
def _linear_predictor(point: Floats, tree: Tree, positions: Floats, j: int, left: int) -> Vector:
    """Return the argument of Φ for taxon j and eight others."""
    slope = tree.slope_index
    table, tables = int(tree.table[j]), load(tree.table, left)
    value = point[slope] * load(tree.kinship, (j, left)) + affinity(positions, j, left)
    value = where(tables == table, value, 0.0)
    for other in range(len(tree.blocks)):
        value += where(tables == other, point[slope + 1 + tree.blocks[table, other]], 0.0)
    for i in range(_count_pair_covariates(tree)):
        weight = point[len(point) - _count_pair_covariates(tree) + i]
        value += weight * load(tree.pair_covariates, (i * len(tree.table) + j, left))
    return value


@in_place
def set_odds(point: Floats, tree: Tree, positions: Floats, odds: Floats) -> None:
    """Set every pair's prior odds π / (1 − π)."""
    for j in range(len(odds)):
        for left in range(j - j % LANES, tree.taxa, LANES):
            store(odds, (j, left), probit_odds(_linear_predictor(point, tree, positions, j, left)))
    mirror(odds)


@in_place
def edge_likelihood(
    point: Floats, tree: Tree, edges: Floats, positions: Floats, work: Floats, gradient: Floats
) -> float:
    """Return log p(E

    point), fill in its gradient, and leave T at the point.
    """
    # `work` has a row for each axis of T, and one more.
    set_positions(point, tree, positions)
    axes, directions = len(positions), len(tree.root)
    for axis in range(axes):
        clear_row(work, axis)
    for i in range(axes * directions, len(gradient)):
        gradient[i] = 0.0
    # Most of the logarithms are saved by taking that of a running product.
    logs, product = broadcast(0.0), broadcast(1.0)
    for j in range(1, tree.taxa):
        for left in range(0, j, LANES):
            sign, pair = where(load(edges, (j, left)) > 0.0, 1.0, -1.0), lane_indices(left) < j
            x = sign * _linear_predictor(point, tree, positions, j, left)
            # Φ(x) = φ(x) ratio below zero, where φ may underflow, and 1 − φ(x) ratio above.
            log_density, ratio = normal_log_density(x), mills_ratio(absolute(x))
            density = exp(log_density)
            chance = where(x < 0.0, ratio, 1.0 - density * ratio)
            store(
                work, (axes, left), where(pair, sign * where(x < 0.0, 1.0, density) / chance, 0.0)
            )
            logs += where(pair, where(x < 0.0, log_density, 0.0), 0.0)
            product *= where(pair, chance, 1.0)
            if any_lane(product < 1e-100):
                logs, product = logs + log(product), broadcast(1.0)
        _add_derivatives(j, tree, positions, work, gradient)
    for i in range(directions):
        for axis in range(axes):
            gradient[axis * directions + i] = dot_rows(tree.root, i, work, axis)
    return lane_sum(logs + log(product))


@in_place_inline
def _add_derivatives(j: int, tree: Tree, positions: Floats, work: Floats, gradient: Floats) -> None:
    """Add the derivatives of taxon j's pairs, in the last row of `work`, to those in γ, μ, β and
    T."""
    axes, table = len(positions), int(tree.table[j])
    slope_index = tree.slope_index
    for i in range(_count_pair_covariates(tree)):
        sums = broadcast(0.0)
        for left in range(0, j, LANES):
            sums += load(work, (axes, left)) * load(
                tree.pair_covariates, (i * len(tree.table) + j, left)
            )
        gradient[len(gradient) - _count_pair_covariates(tree) + i] += lane_sum(sums)
    for other in range(len(tree.blocks)):
        sums = broadcast(0.0)
        for left in range(0, j, LANES):
            sums += where(load(tree.table, left) == other, load(work, (axes, left)), 0.0)
        gradient[slope_index + 1 + tree.blocks[table, other]] += lane_sum(sums)
    sums = broadcast(0.0)
    for left in range(0, j, LANES):
        derivative = where(load(tree.table, left) == table, load(work, (axes, left)), 0.0)
        store(work, (axes, left), derivative)
        sums += derivative * load(tree.kinship, (j, left))
    gradient[slope_index] += lane_sum(sums)
    for axis in range(axes):
        sums, position = broadcast(0.0), positions[axis, j]
        for left in range(0, j, LANES):
            derivative = load(work, (axes, left))
            sums += derivative * load(positions, (axis, left))
            store(work, (axis, left), load(work, (axis, left)) + derivative * position)
        work[axis, j] += lane_sum(sums)
