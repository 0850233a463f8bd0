"""What a sweep draws. Every field is an array that is changed in place."""

from typing import NamedTuple

from numpy.typing import NDArray

from phylobcg.arrays import Booleans, Floats

NO_EDGE, FIRST, SECOND, SHARED, SEPARATE = range(5)
"""The states of a pair: an edge in one group only, or in both with one value or with two.

With a single group, every edge is FIRST. `patterns` has the states of three groups or more.
"""


class Latent(NamedTuple):
    """One group's z_i = Bᵀx_i + Λᵀf_i + r_i."""

    scores: Floats
    """Z: the observed scores, and the current draw for each zero."""
    residual: Floats
    """R, which is a function of the other three."""
    predictors: Floats
    """The rows of Xᵀ, and then those of Fᵀ: each table's scale, and the hidden factors."""
    coefficients: Floats
    """A row for each taxon, with its B and then its Λ."""
    loading_scales: Floats
    """For each factor: the c of a scale, and the variance τ of a hidden factor's loadings."""
    common_loadings: Floats
    """p x K: what the hidden loadings vary about. The same in all groups, and zero in one."""
    weights: Floats
    """w, by subject."""
    subject_variance: Floats
    """ψ, alone in its array."""
    degrees_of_freedom: Floats
    """ν, likewise."""


class Graph(NamedTuple):
    precision: Floats
    """Each group's Ω, one below the other."""
    covariance: Floats
    """Their inverses, likewise. Only the diagonals are current while `is_factored`."""
    edges: Floats
    """The state of each pair."""
    prior_odds: Floats
    """π / (1 − π)."""
    slab_variances: Floats
    """One for each of `Tree.blocks`."""
    state_shares: Floats
    """The prior chance of FIRST to SEPARATE, given that a pair has an edge. With more groups
    that of each kind of pattern, and then each group's chance to be the one singled out."""
    is_factored: Booleans
    """Whether rows of Σ come from a sparse factor of Ω. Alone in its array."""


def part_of(stacked: NDArray, number: int) -> NDArray:
    """One of the square matrices that lie one below the other."""
    width = stacked.shape[1]
    return stacked[number * width : (number + 1) * width]


class EdgePriorState(NamedTuple):
    point: Floats
    """Each row of T in the basis `Tree.root`, then β, each block's μ, and last γ."""
    positions: Floats
    """T, L x p."""
    tree_scale: Floats
    """σ², alone in its array."""
    curvature: Floats
    """Of the edges' log likelihood in each entry of `point`, tuned during burn-in."""
    steps: Floats
    """Of the leapfrog, of the scale move and of the move along the ridge, likewise."""


class Series(NamedTuple):
    """Of a problem with `Links`."""

    scores: Floats
    """Z along the links. Each `Latent` has its innovations."""
    point: Floats
    """ψ, α and θ, as `kalman.parameters` reads them."""
    gains: Floats
    """The filter's, at that point."""


class State(NamedTuple):
    latents: list[Latent]
    graph: Graph
    prior: EdgePriorState
    series: Series | None = None
