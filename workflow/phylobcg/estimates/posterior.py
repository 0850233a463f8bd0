"""What a method with chains knows beyond its estimates: draws, factors and diagnostics."""

from dataclasses import dataclass, field

from numpy.typing import NDArray

from phylobcg.arrays import Floats


@dataclass(frozen=True)
class Diagnostics:
    """Whether the chains can be trusted. A figure that was not or cannot be computed is None."""

    rhat: dict[str, float | None]
    """The rank-normalised split R-hat of each scalar parameter and of the edge count."""
    ess: dict[str, float | None]
    """The bulk effective sample size of each."""
    edge_error: float | None
    """The root-mean-square Monte Carlo error of the edge probabilities."""
    chain_disagreement: float | None
    """The largest root-mean-square difference between two chains' edge probabilities."""
    problems: list[str]
    """Each criterion that was missed, as a phrase for the user."""
    overlap: float | None = None
    """The least Jaccard overlap of the edges that halves of the draws select at an FDR of 0.05."""
    criteria: str = "strict"
    """With "network", `likely_error` counts. With "strict", R-hat, ESS and `edge_error` do."""
    likely_error: float | None = None
    """The mean Monte Carlo error of the pairs that might be selected."""
    allowed_error: float | None = None
    """The largest `likely_error` that counts as converged."""

    @property
    def converged(self) -> bool:
        return not self.problems


@dataclass(frozen=True, eq=False)
class Factors:
    """What moves many taxa at once: each relative table's scale, and then the hidden factors.

    The hidden factors are aligned across draws and chains, and the largest comes first.
    """

    scales: int
    """How many of the K factors are scales."""
    loadings: Floats = field(repr=False)
    """p x K: by how many standard deviations a taxon's score moves for one of the factor."""
    scores: Floats = field(repr=False)
    """n x K: each sample's posterior mean, in standard deviations of the factor."""
    variance_share: Floats
    """The share of the variance of all taxa's scores that each factor explains."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """The chains' thinned draws and their diagnostics. Pairs are those of the fit's `Estimates`."""

    chains: int
    burn_in: int
    draws: int
    """The number of sweeps of each chain after burn-in."""
    diagnostics: Diagnostics
    positions: Floats | None = field(repr=False)
    """p x L: the mean of the aligned latent positions, for the methods that have them."""
    traces: dict[str, Floats] = field(repr=False)
    """chains x kept draws: each scalar parameter and `edge_count`, every `trace_step` sweeps."""
    trace_step: int
    partial_correlation_draws: NDArray = field(repr=False)
    """chains x kept draws x pairs, in single precision, and thinned further than the traces."""
    factors: Factors | None = field(default=None, repr=False)
    strength_draws: NDArray | None = field(default=None, repr=False)
    """draws x p: each taxon's sum of absolute partial correlations."""
    chain_range: NDArray | None = field(default=None, repr=False)
    """2 x pairs: the lowest and the highest edge probability of any one chain, if several ran."""

    @property
    def sweeps(self) -> int:
        """The number of sweeps of all chains together, with burn-in."""
        return self.chains * (self.burn_in + self.draws)
