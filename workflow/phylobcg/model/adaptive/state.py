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
    """R, the scores less the coefficients times the predictors."""
    predictors: Floats
    """The rows of Xᵀ, and then those of Fᵀ: each table's scale, and the hidden factors."""
    coefficients: Floats
    """A row for each taxon, with its B and then its Λ."""
    loading_scales: Floats
    """For each factor: the c of a scale, and the variance τ of a hidden factor's loadings."""
    common_loadings: Floats
    """p x K: what the hidden loadings vary about. The same in all groups, and zero in one."""
    weights: Floats
    """The weight w of each subject."""
    subject_variance: Floats
    """ψ, as an array of one number."""
    degrees_of_freedom: Floats
    """ν of the residuals' t distribution, as an array of one number."""


class Graph(NamedTuple):
    """Each group's Ω, the edges, and the parameters of their prior."""

    precision: Floats
    """Each group's Ω, one below the other."""
    covariance: Floats
    """Each group's Σ, one below the other. Only the diagonals are current while `is_factored`."""
    edges: Floats
    """The state of each pair."""
    prior_odds: Floats
    """π / (1 − π)."""
    slab_variances: Floats
    """The slab's variance in each of `Tree.blocks`."""
    state_shares: Floats
    """The prior chance of FIRST to SEPARATE, given that a pair has an edge. With more groups
    that of each kind of pattern, and then each group's chance to be the one singled out."""
    is_factored: Booleans
    """Whether rows of Σ come from a sparse factorisation of Ω, as an array of one value."""


def part_of(stacked: NDArray, number: int) -> NDArray:
    """Return a view of one of the square matrices that lie one below the other."""
    width = stacked.shape[1]
    return stacked[number * width : (number + 1) * width]


class EdgePriorState(NamedTuple):
    """The parameters of the edges' probit, and the tuning of their moves."""

    point: Floats
    """Each row of T in the basis `Tree.root`, then β, each block's μ, and last γ."""
    positions: Floats
    """T, L x p."""
    tree_scale: Floats
    """σ², as an array of one number."""
    curvature: Floats
    """The curvature of the edges' log likelihood in each entry of `point`, tuned during burn-in."""
    steps: Floats
    """The step sizes of the leapfrog, the scale move and the ridge move, tuned during burn-in."""


class Series(NamedTuple):
    """The state of the dependence between samples, for a problem with `Links`."""

    scores: Floats
    """Z along the links. Each `Latent` has its innovations."""
    point: Floats
    """ψ, α and θ, as `kalman.parameters` reads them."""
    gains: Floats
    """The Kalman filter's gains at that point."""


class State(NamedTuple):
    latents: list[Latent]
    graph: Graph
    prior: EdgePriorState
    series: Series | None = None
