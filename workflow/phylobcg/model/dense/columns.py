"""Two ways to draw the off-diagonal part u of column j of Ω, and that column's edges.

Both turn `state.covariance` into A = Ω₁₁⁻¹, with zeros in row and column j, by exchanging the outer
products of `work.added` and `work.removed`. They leave u in `work.column`, and w = A u in
`work.regression`.

With c = s_jj + λ and v_k the variance of the spike or the slab, u has the density
exp(−s₁₂ᵀu − c uᵀAu / 2) ∏ N(u_k | 0, v_k).
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from phylobcg.arrays import Floats
from phylobcg.model.numerics.draws import fill_normal, fill_uniform
from phylobcg.model.numerics.linalg import (
    add_product_from,
    cholesky,
    exchange_outer,
    exchange_strip,
    product_beyond,
    solve_lower,
    solve_upper,
    symmetric_product,
)
from phylobcg.model.numerics.simd import (
    LANES,
    Vector,
    lane,
    lane_indices,
    load,
    padded,
    sqrt,
    store,
    where,
)
from phylobcg.model.numerics.special import exp, log
from phylobcg.support.jit import in_place, in_place_inline

_ODDS, _GAIN, _THRESHOLD, _SPIKE_SLOPE, _SPIKE_OFFSET, _SLAB_SLOPE, _SLAB_OFFSET = range(7)
"""The rows of `ColumnWork.terms`."""


class Matrices(NamedTuple):
    """The part of a sampler's state that these updates read and write."""

    precision: Floats
    covariance: Floats
    """Σ, half-stored as `linalg` defines it."""
    edges: Floats
    prior_odds: Floats
    spike_variance: float
    slab_variance: float


class ColumnWork(NamedTuple):
    scatter: Floats
    """S, the residuals' sums of squares and products, which the caller fills."""
    inclusion: Floats
    """Row j: the probabilities with which column j's edges were last drawn."""
    factor: Floats
    inverse_pivots: Floats
    column: Floats
    """u, the off-diagonal part of Ω's current column."""
    regression: Floats
    """w = Ω₁₁⁻¹ u."""
    change: Floats
    added: Floats
    removed: Floats
    diagonal: Floats
    uniform: Floats
    normal: Floats
    squares: Floats
    terms: Floats
    """Seven rows that the collapsed update works out ahead of its draws."""


def new_column_work(scatter: Floats, inclusion: Floats) -> ColumnWork:
    width = len(scatter)
    vectors = {name: padded(width) for name in ColumnWork._fields[3:-1]}
    return ColumnWork(scatter, inclusion, padded(width, width), **vectors, terms=padded(7, width))


@in_place_inline
def _others(first: int, j: int, taxa: int) -> Vector:
    """Return 1 in the lanes that hold a taxon other than j, and 0 in the rest."""
    return where(lane_indices(first) == j, 0.0, where(lane_indices(first) < taxa, 1.0, 0.0))


@in_place
def draw_block(
    j: int, taxa: int, c: float, state: Matrices, work: ColumnWork, rng: Generator
) -> None:
    """Draw u ~ N(−C s₁₂, C) with C⁻¹ = c A + diag(1/v), and then each e_jk given u_k."""
    spike, slab = state.spike_variance, state.slab_variance
    factor, u = work.factor, work.column
    exchange_outer(state.covariance, work.added, work.removed)
    for row in range(len(factor)):
        for k in range(row - row % LANES, len(factor), LANES):
            store(factor, (row, k), c * load(state.covariance, (row, k)))
    for k in range(len(factor)):
        factor[k, k] += state.edges[j, k] / slab + (1 - state.edges[j, k]) / spike
    cholesky(factor, work.inverse_pivots)

    fill_normal(work.normal, taxa, rng)
    for k in range(0, taxa, LANES):
        store(u, k, 0.0 - _others(k, j, taxa) * load(work.scatter, (j, k)))
    solve_lower(factor, work.inverse_pivots, u)
    for k in range(0, taxa, LANES):
        store(u, k, _others(k, j, taxa) * (load(u, k) + load(work.normal, k)))
    solve_upper(factor, work.inverse_pivots, u)
    u[j] = 0.0
    symmetric_product(state.covariance, u, work.regression)

    fill_uniform(work.uniform, taxa, rng)
    for k in range(0, taxa, LANES):
        odds = load(state.prior_odds, (j, k)) * math.sqrt(spike / slab)
        against = exp(load(u, k) * load(u, k) * (0.5 / slab - 0.5 / spike))
        probability = _others(k, j, taxa) * odds / (odds + against)
        store(work.inclusion, (j, k), probability)
        store(state.edges, (j, k), where(load(work.uniform, k) < probability, 1.0, 0.0))


@in_place_inline
def draw_collapsed(
    j: int, taxa: int, c: float, state: Matrices, work: ColumnWork, rng: Generator
) -> None:
    """Draw each (e_jk, u_k) given the rest of u, with u_k integrated out of the draw of e_jk.

    With a = c A_kk and m = −s_jk − c w_k + a u_k, a variance v has the weight
    exp(m² / (2 (a + 1/v))) / sqrt(1 + a v), and then u_k ~ N(m / (a + 1/v), 1 / (a + 1/v)).
    Going from the last entry to the first, each strip of A is made and used in one visit.
    """
    inverse, u, w, terms = state.covariance, work.column, work.regression, work.terms
    _prepare_entries(j, taxa, c, state, work, rng)
    for top in range(len(inverse) - LANES, -1, -LANES):
        exchange_strip(inverse, top, work.added, work.removed)
        store(w, top, load(w, top) + product_beyond(inverse, top, work.change))
        m = c * (load(work.diagonal, top) * load(u, top) - load(w, top))
        m -= load(work.scatter, (j, top))
        threshold = load(terms, (_THRESHOLD, top))
        for i in range(LANES - 1, -1, -1):
            in_slab = load(terms, (_SLAB_SLOPE, top)) * m + load(terms, (_SLAB_OFFSET, top))
            in_spike = load(terms, (_SPIKE_SLOPE, top)) * m + load(terms, (_SPIKE_OFFSET, top))
            change = where(m * m > threshold, in_slab, in_spike)
            m -= lane(change, i) * where(
                lane_indices(0) < i, c * load(inverse, (top + i, top)), 0.0
            )
        store(work.change, top, change)
        store(work.squares, top, m * m)
        add_product_from(inverse, top, work.change, w)

    for k in range(0, taxa, LANES):
        others, square, odds = _others(k, j, taxa), load(work.squares, k), load(terms, (_ODDS, k))
        against = exp(0.0 - load(terms, (_GAIN, k)) * square)
        store(u, k, load(u, k) + load(work.change, k))
        store(state.edges, (j, k), where(square > load(terms, (_THRESHOLD, k)), others, 0.0))
        store(work.inclusion, (j, k), others * odds / (odds + against))


@in_place_inline
def _prepare_entries(
    j: int, taxa: int, c: float, state: Matrices, work: ColumnWork, rng: Generator
) -> None:
    """Fill `work.terms` with all that the collapsed update can know before it knows m.

    An edge's odds are odds·exp(gain m²), so it is drawn when m² passes a threshold. Then u_k
    changes by slope·m + offset, of the slab or else of the spike.
    """
    spike, slab, terms = state.spike_variance, state.slab_variance, work.terms
    fill_normal(work.normal, taxa, rng)
    fill_uniform(work.uniform, taxa, rng)
    for k in range(0, taxa, LANES):
        a = c * load(work.diagonal, k)
        spike_root, slab_root = sqrt(a + 1 / spike), sqrt(a + 1 / slab)
        both = 1.0 / (spike_root * slab_root)
        spike_sd, slab_sd = both * slab_root, both * spike_root
        odds = load(state.prior_odds, (j, k)) * math.sqrt(spike / slab) * slab_sd * spike_root
        store(terms, (_ODDS, k), odds)
        store(terms, (_GAIN, k), 0.5 * (slab_sd * slab_sd - spike_sd * spike_sd))

        others, noise, old = _others(k, j, taxa), load(work.normal, k), load(work.column, k)
        store(terms, (_SPIKE_SLOPE, k), others * spike_sd * spike_sd)
        store(terms, (_SPIKE_OFFSET, k), others * spike_sd * noise - old)
        store(terms, (_SLAB_SLOPE, k), others * slab_sd * slab_sd)
        store(terms, (_SLAB_OFFSET, k), others * slab_sd * noise - old)
    for k in range(0, taxa, LANES):
        uniform = load(work.uniform, k)
        log_odds = log(uniform / ((1.0 - uniform) * load(terms, (_ODDS, k))))
        store(terms, (_THRESHOLD, k), log_odds / load(terms, (_GAIN, k)))
