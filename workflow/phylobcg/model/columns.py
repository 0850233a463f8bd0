"""Two ways to draw the off-diagonal part u of column j of Ω, and that column's edges.

Both find A = Ω₁₁⁻¹ in `state.covariance`, with zeros in row and column j. They leave u in
`work.column`, and w = A u in `work.regression`.

With c = s_jj + λ and v_k the variance of the spike or the slab, u has the density
exp(−s₁₂ᵀu − c uᵀAu / 2) ∏ N(u_k | 0, v_k).
"""

import math

from numpy.random import Generator

from phylobcg.jit import in_place, in_place_inline
from phylobcg.model.linalg import (
    add_product_from,
    cholesky,
    product_beyond,
    solve_lower,
    solve_upper,
    symmetric_product,
)
from phylobcg.model.simd import LANES, Vector, lane, load, numbered, sqrt, store, where
from phylobcg.model.special import exp, fill_normal, fill_uniform, log
from phylobcg.model.state import State, Work


@in_place_inline
def _others(first: int, j: int, taxa: int) -> Vector:
    """1 in the lanes that hold a taxon other than j, and 0 in the rest."""
    return where(numbered(first) == j, 0.0, where(numbered(first) < taxa, 1.0, 0.0))


@in_place
def draw_block(j: int, taxa: int, c: float, state: State, work: Work, rng: Generator) -> None:
    """u ~ N(−C s₁₂, C) with C⁻¹ = c A + diag(1/v); then each e_jk given u_k."""
    spike, slab = state.scalars.spike_variance, state.scalars.slab_variance
    factor, u = work.factor, work.column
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


@in_place
def draw_collapsed(j: int, taxa: int, c: float, state: State, work: Work, rng: Generator) -> None:
    """Each (e_jk, u_k) in turn given the rest of u, with u_k integrated out of the draw of e_jk.

    With a = c A_kk and m = −s_jk − c w_k + a u_k, a variance v has the weight
    exp(m² / (2 (a + 1/v))) / sqrt(1 + a v), and then u_k ~ N(m / (a + 1/v), 1 / (a + 1/v)).
    Only m depends on the draws before it, so all else is worked out eight entries at a time.
    Going from the last entry to the first visits each stored tile of A once.
    """
    spike, slab = state.scalars.spike_variance, state.scalars.slab_variance
    inverse, u, w = state.covariance, work.column, work.regression
    fill_normal(work.normal, taxa, rng)
    fill_uniform(work.uniform, taxa, rng)
    for top in range(len(inverse) - LANES, -1, -LANES):
        others, old = _others(top, j, taxa), load(u, top)
        a = c * load(work.diagonal, top)
        spike_sd, slab_sd = sqrt(spike / (1.0 + a * spike)), sqrt(slab / (1.0 + a * slab))
        odds = load(state.prior_odds, (j, top)) * math.sqrt(spike / slab) * slab_sd / spike_sd
        gain = 0.5 * (slab_sd * slab_sd - spike_sd * spike_sd)
        # The edge's odds are odds·exp(gain m²), so it is drawn when m² passes this hurdle.
        uniform = load(work.uniform, top)
        hurdle = log(uniform / ((1.0 - uniform) * odds)) / gain
        spike_sd, slab_sd, noise = others * spike_sd, others * slab_sd, load(work.normal, top)
        spike_slope, spike_rest = spike_sd * spike_sd, spike_sd * noise - old
        slab_slope, slab_rest = slab_sd * slab_sd, slab_sd * noise - old

        store(w, top, load(w, top) + product_beyond(inverse, top, work.change))
        m = a * old - load(work.scatter, (j, top)) - c * load(w, top)
        for i in range(LANES - 1, -1, -1):
            change = where(m * m > hurdle, slab_slope * m + slab_rest, spike_slope * m + spike_rest)
            m -= lane(change, i) * where(numbered(0) < i, c * load(inverse, (top + i, top)), 0.0)
        store(work.change, top, change)
        add_product_from(inverse, top, work.change, w)

        store(u, top, old + change)
        store(state.edges, (j, top), where(m * m > hurdle, others, 0.0))
        store(work.inclusion, (j, top), others * odds / (odds + exp(0.0 - gain * m * m)))
