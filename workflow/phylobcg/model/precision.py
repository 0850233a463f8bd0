"""The precision matrix Ω, the graph E, and the variances of the spike and the slab."""

import math

from numpy.random import Generator

from phylobcg.jit import in_place, in_place_inline
from phylobcg.model.columns import draw_block, draw_collapsed
from phylobcg.model.linalg import exchange_outer, gram, symmetric_product
from phylobcg.model.simd import LANES, load, numbered, spread, store, total, where
from phylobcg.model.special import inverse_gamma
from phylobcg.model.state import Data, EdgePrior, Prior, State, Work


@in_place
def rescale(state: State, data: Data, work: Work) -> None:
    """Make Σ a correlation matrix. The published sampler does this; it is not a Gibbs step."""
    sd, inverse_sd = work.added, work.removed
    for j in range(data.taxa):
        sd[j] = math.sqrt(state.covariance[j, j])
        inverse_sd[j] = 1 / sd[j]
    for j in range(data.taxa):
        for k in range(0, data.taxa, LANES):
            store(state.precision, (j, k), load(state.precision, (j, k)) * (sd[j] * load(sd, k)))
        for k in range(j - j % LANES, data.taxa, LANES):
            scale = inverse_sd[j] * load(inverse_sd, k)
            store(state.covariance, (j, k), load(state.covariance, (j, k)) * scale)


@in_place
def draw_precision_and_graph(
    state: State, data: Data, prior: Prior, work: Work, rng: Generator
) -> None:
    """Draw Ω and E column by column, and keep Σ = Ω⁻¹ current."""
    gram(state.residual, work.scatter)
    for k in range(0, data.taxa, LANES):
        store(work.added, k, 0.0)
    for j in range(data.taxa):
        c = work.scatter[j, j] + prior.diagonal_rate
        _take_out_column(j, state, work)
        if prior.collapsed:
            if prior.rescale:
                # Rescaling magnifies any rounding gap between Σ and Ω, sweep after sweep.
                symmetric_product(state.covariance, work.column, work.regression)
            draw_collapsed(j, data.taxa, c, state, work, rng)
        else:
            draw_block(j, data.taxa, c, state, work, rng)
        remainder = rng.standard_gamma(len(state.residual) / 2 + 1) / (c / 2)
        _put_back_column(j, data.taxa, remainder, state, work)
    for k in range(0, data.taxa, LANES):
        store(work.removed, k, 0.0)
    exchange_outer(state.covariance, work.added, work.removed)


@in_place_inline
def _take_out_column(j: int, state: State, work: Work) -> None:
    """Turn Σ into Ω₁₁⁻¹ = Σ₁₁ − σ₁₂σ₁₂ᵀ/σ_jj, and find u and w = Ω₁₁⁻¹u = −σ₁₂/σ_jj.

    Σ still lacks the outer product of `work.added` from the column before: one pass does both.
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
        store(work.column, k, where(numbered(k) == j, 0.0, load(state.precision, (j, k))))
    exchange_outer(covariance, added, removed)
    for k in range(len(covariance)):
        work.diagonal[k] = covariance[k, k]


@in_place_inline
def _put_back_column(j: int, taxa: int, remainder: float, state: State, work: Work) -> None:
    """ω_jj = g + uᵀw, and Σ becomes Ω₁₁⁻¹ + a aᵀ with a = (w, −1) / √g, left in `work.added`."""
    u, w = work.column, work.regression
    explained, scale = spread(0.0), 1 / math.sqrt(remainder)
    for k in range(0, taxa, LANES):
        explained += load(u, k) * load(w, k)
        store(work.added, k, scale * where(numbered(k) == j, -1.0, load(w, k)))
        store(state.precision, (j, k), load(u, k))
    for k in range(taxa):
        state.precision[k, j] = u[k]
        state.edges[k, j] = state.edges[j, k]
    state.precision[j, j] = remainder + total(explained)


@in_place
def draw_spike_variance(state: State, data: Data, prior: Prior, rng: Generator) -> None:
    """v0² ~ IG(p(p−1)/4 + a_v, Σ ω_jk² / (2 h^e_jk) + b_v)."""
    spike, slab, edges = spread(0.0), spread(0.0), spread(0.0)
    for j in range(data.taxa):
        for k in range(0, j, LANES):
            edge = where(numbered(k) < j, load(state.edges, (j, k)), 0.0)
            entry = where(numbered(k) < j, load(state.precision, (j, k)), 0.0)
            spike += (1.0 - edge) * entry * entry
            slab += edge * entry * entry
            edges += edge
    state.scalars.edge_count = total(edges)
    pairs = data.taxa * (data.taxa - 1) / 2
    if prior.slab_shape > 0:
        state.scalars.spike_variance = inverse_gamma(
            prior.spike_shape + (pairs - total(edges)) / 2, prior.spike_rate + total(spike) / 2, rng
        )
        state.scalars.slab_variance = inverse_gamma(
            prior.slab_shape + total(edges) / 2, prior.slab_rate + total(slab) / 2, rng
        )
        return
    squares = total(spike) + total(slab) / prior.slab_ratio
    variance = inverse_gamma(prior.spike_shape + pairs / 2, prior.spike_rate + squares / 2, rng)
    state.scalars.spike_variance = variance
    state.scalars.slab_variance = prior.slab_ratio * variance
