"""The precision matrix Ω, the graph E, and the variances of the spike and the slab."""

import math

from numpy.random import Generator

from phylobcg.model.dense.columns import Matrices
from phylobcg.model.dense.passes import draw_dense_columns
from phylobcg.model.numerics.draws import inverse_gamma
from phylobcg.model.numerics.linalg import gram
from phylobcg.model.numerics.simd import (
    LANES,
    broadcast,
    lane_indices,
    lane_sum,
    load,
    store,
    where,
)
from phylobcg.model.published.state import Data, Prior, State, Work
from phylobcg.support.jit import in_place, in_place_inline


@in_place
def rescale(state: State, data: Data, work: Work) -> None:
    """Make Σ a correlation matrix. The published sampler does this; it is not a Gibbs step."""
    sd, inverse_sd = work.by_taxon[0], work.by_taxon[1]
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
    gram(state.latent, work.columns.scatter)
    spike, slab = state.scalars.spike_variance, state.scalars.slab_variance
    matrices = Matrices(
        state.precision, state.covariance, state.edges, state.prior_odds, spike, slab
    )
    samples, rate = len(state.latent), prior.diagonal_rate
    draw_dense_columns(matrices, work.columns, data.taxa, samples, rate, prior.collapsed, rng)


@in_place
def draw_spike_and_slab(state: State, data: Data, prior: Prior, rng: Generator) -> None:
    """Draw v0² ~ IG(p(p−1)/4 + a_v, Σ ω_jk² / (2 h^e_jk) + b_v), which sets both variances."""
    in_spike, in_slab, edges = _sums_of_squares(state, data)
    scalars = state.scalars
    scalars.edge_count = edges
    shape = prior.spike_shape + data.taxa * (data.taxa - 1) / 4
    rate = prior.spike_rate + (in_spike + in_slab / prior.slab_ratio) / 2
    scalars.spike_variance = inverse_gamma(shape, rate, rng)
    scalars.slab_variance = prior.slab_ratio * scalars.spike_variance


@in_place_inline
def _sums_of_squares(state: State, data: Data) -> tuple[float, float, float]:
    """Return Σ ω_jk² over the pairs without an edge and over those with one, and the edge count."""
    in_spike, in_slab, edges = broadcast(0.0), broadcast(0.0), broadcast(0.0)
    for j in range(data.taxa):
        for k in range(0, j, LANES):
            edge = where(lane_indices(k) < j, load(state.edges, (j, k)), 0.0)
            entry = where(lane_indices(k) < j, load(state.precision, (j, k)), 0.0)
            in_spike += (1.0 - edge) * entry * entry
            in_slab += edge * entry * entry
            edges += edge
    return lane_sum(in_spike), lane_sum(in_slab), lane_sum(edges)
