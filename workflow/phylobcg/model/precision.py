"""The precision matrix Ω, the graph E, and the variances of the spike and the slab."""

import math

from numpy.random import Generator

from phylobcg.jit import in_place, in_place_inline
from phylobcg.model.columns import draw_block, draw_collapsed
from phylobcg.model.draws import inverse_gamma
from phylobcg.model.linalg import exchange_outer, gram, mirror_row
from phylobcg.model.simd import LANES, load, numbered, spread, store, total, where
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
    for k in range(len(state.covariance)):
        work.added[k], work.diagonal[k] = 0.0, state.covariance[k, k]
    for j in range(data.taxa):
        c = work.scatter[j, j] + prior.diagonal_rate
        _take_out_column(j, state, work)
        if prior.collapsed:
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
        store(work.column, k, where(numbered(k) == j, 0.0, load(state.precision, (j, k))))


@in_place_inline
def _put_back_column(j: int, taxa: int, remainder: float, state: State, work: Work) -> None:
    """ω_jj = g + uᵀw, and Σ becomes Ω₁₁⁻¹ + a aᵀ with a = (w, −1) / √g, left in `work.added`."""
    u, w = work.column, work.regression
    explained, scale = spread(0.0), 1 / math.sqrt(remainder)
    for k in range(0, taxa, LANES):
        explained += load(u, k) * load(w, k)
        store(work.added, k, scale * where(numbered(k) == j, -1.0, load(w, k)))
        store(state.precision, (j, k), load(u, k))
    state.precision[j, j] = remainder + total(explained)
    mirror_row(state.precision, j, taxa)
    mirror_row(state.edges, j, taxa)


@in_place
def draw_spike_and_slab(state: State, data: Data, prior: Prior, rng: Generator) -> None:
    """As published, v0² ~ IG(p(p−1)/4 + a_v, Σ ω_jk² / (2 h^e_jk) + b_v) sets both variances.

    Adaptive holds the spike fixed, and draws the slab's variance from the edges alone.
    """
    in_spike, in_slab, edges = _sums_of_squares(state, data)
    scalars = state.scalars
    scalars.edge_count = edges
    if prior.edge_prior == EdgePrior.ADAPTIVE:
        shape, rate = prior.slab_shape + edges / 2, prior.slab_rate + in_slab / 2
        scalars.slab_variance = inverse_gamma(shape, rate, rng)
    else:
        shape = prior.spike_shape + data.taxa * (data.taxa - 1) / 4
        rate = prior.spike_rate + (in_spike + in_slab / prior.slab_ratio) / 2
        scalars.spike_variance = inverse_gamma(shape, rate, rng)
        scalars.slab_variance = prior.slab_ratio * scalars.spike_variance


@in_place_inline
def _sums_of_squares(state: State, data: Data) -> tuple[float, float, float]:
    """Σ ω_jk² over the pairs without an edge and over those with one, and the number of edges."""
    in_spike, in_slab, edges = spread(0.0), spread(0.0), spread(0.0)
    for j in range(data.taxa):
        for k in range(0, j, LANES):
            edge = where(numbered(k) < j, load(state.edges, (j, k)), 0.0)
            entry = where(numbered(k) < j, load(state.precision, (j, k)), 0.0)
            in_spike += (1.0 - edge) * entry * entry
            in_slab += edge * entry * entry
            edges += edge
    return total(in_spike), total(in_slab), total(edges)
