"""A pass over all columns of a dense Ω, whose absent edges are in a spike of positive width."""

import math

from numpy.random import Generator

from phylobcg.model.dense.columns import ColumnWork, Matrices, draw_block, draw_collapsed
from phylobcg.model.numerics.linalg import exchange_outer, mirror_row
from phylobcg.model.numerics.simd import (
    LANES,
    broadcast,
    lane_indices,
    lane_sum,
    load,
    store,
    where,
)
from phylobcg.support.jit import in_place, in_place_inline


@in_place
def draw_dense_columns(
    state: Matrices,
    work: ColumnWork,
    taxa: int,
    samples: int,
    diagonal_rate: float,
    collapsed: bool,
    rng: Generator,
) -> None:
    """Draw Ω and E column by column, and keep Σ = Ω⁻¹ current."""
    for k in range(len(state.covariance)):
        work.added[k], work.diagonal[k] = 0.0, state.covariance[k, k]
    for j in range(taxa):
        c = work.scatter[j, j] + diagonal_rate
        _take_out_column(j, state, work)
        if collapsed:
            draw_collapsed(j, taxa, c, state, work, rng)
        else:
            draw_block(j, taxa, c, state, work, rng)
        remainder = rng.standard_gamma(samples / 2 + 1) / (c / 2)
        _put_back_column(j, taxa, remainder, state, work)
    for k in range(0, taxa, LANES):
        store(work.removed, k, 0.0)
    exchange_outer(state.covariance, work.added, work.removed)


@in_place_inline
def _take_out_column(j: int, state: Matrices, work: ColumnWork) -> None:
    """Find u, w = Ω₁₁⁻¹u = −σ₁₂/σ_jj, and r = σ₁₂/√σ_jj for Ω₁₁⁻¹ = Σ₁₁ − r rᵀ.

    r goes to `work.removed`. Σ still lacks the outer product of `work.added` from the column
    before, so that the column's draw can apply both in one pass.
    """
    covariance, added, removed = state.covariance, work.added, work.removed
    corner = j - j % LANES
    for k in range(corner):
        removed[k] = covariance[k, j]
    for k in range(corner, len(covariance), LANES):
        store(removed, k, load(covariance, (j, k)))
    scale = 1 / math.sqrt(covariance[j, j] + added[j] * added[j])
    for k in range(0, len(covariance), LANES):
        sigma = load(removed, k) + added[j] * load(added, k)
        store(removed, k, scale * sigma)
        store(work.regression, k, -scale * scale * sigma)
        change = load(added, k) * load(added, k) - load(removed, k) * load(removed, k)
        store(work.diagonal, k, load(work.diagonal, k) + change)
        store(work.column, k, where(lane_indices(k) == j, 0.0, load(state.precision, (j, k))))


@in_place_inline
def _put_back_column(
    j: int, taxa: int, remainder: float, state: Matrices, work: ColumnWork
) -> None:
    """Set ω_jj = g + uᵀw, and leave a = (w, −1) / √g in `work.added`, for Σ = Ω₁₁⁻¹ + a aᵀ."""
    u, w = work.column, work.regression
    explained, scale = broadcast(0.0), 1 / math.sqrt(remainder)
    for k in range(0, taxa, LANES):
        explained += load(u, k) * load(w, k)
        store(work.added, k, scale * where(lane_indices(k) == j, -1.0, load(w, k)))
        store(state.precision, (j, k), load(u, k))
    state.precision[j, j] = remainder + lane_sum(explained)
    mirror_row(state.precision, j, taxa)
    mirror_row(state.edges, j, taxa)
