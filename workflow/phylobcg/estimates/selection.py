"""Selection of pairs by the posterior expected false discovery rate (FDR)."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from phylobcg.arrays import Booleans, Floats

_ROUNDING = 1e-12
"""The allowance for floating point, in which 1 − 0.95 exceeds 0.05."""


@dataclass(frozen=True, eq=False)
class Selection:
    """Which pairs are reported, as edges, as differences or as a consensus. Arrays are by pair."""

    selected: Booleans = field(repr=False)
    confidence: Floats = field(repr=False)
    """The probability by which pairs are ranked."""
    estimated: Booleans = field(repr=False)
    """False where a taxon is too rare for the pair to have an estimate. No level selects those."""
    expected_fdr: Floats | None = field(default=None, repr=False)
    """The lowest level that selects the pair. It is None if the method chose the edges itself."""

    @classmethod
    def at_fdr(
        cls, fdr: float, confidence: Floats, estimated: Booleans, q_value: Floats | None = None
    ) -> Self:
        """Select the pairs that pass at this level by `confidence`, and also by any `q_value`."""
        rates = np.where(estimated, expected_fdr(confidence), 1)
        if q_value is not None:
            rates = np.maximum(rates, q_value)
        return cls(within_level(rates, fdr) & estimated, confidence, estimated, rates)

    @property
    def count(self) -> int:
        return int(self.selected.sum())

    @property
    def cutoff(self) -> float | None:
        """The smallest `confidence` among the pairs that were selected by FDR, if there are any."""
        if self.expected_fdr is None or not self.count:
            return None
        return float(self.confidence[self.selected].min())

    def expected_fdr_of(self, pairs: Booleans) -> float | None:
        """Return the expected share of false ones among these pairs, if that can be known."""
        if self.expected_fdr is None or not pairs.any():
            return None
        return float(1 - self.confidence[pairs].mean())


def expected_fdr(probabilities: Floats) -> Floats:
    """Return, for each pair, the mean of 1 − probability over all that are at least as probable.

    The pairs at or below α are the largest top set with an expected FDR of at most α.
    Tied pairs share one value, so they are selected together or not at all.
    """
    _, tie, tie_sizes = np.unique(-probabilities, return_inverse=True, return_counts=True)
    expected_false = np.bincount(tie, weights=1 - probabilities)
    return np.maximum.accumulate(np.cumsum(expected_false) / np.cumsum(tie_sizes))[tie]


def select_edges(probabilities: Floats, fdr: float) -> Booleans:
    """Mark the pairs to report at the level `fdr`."""
    return within_level(expected_fdr(probabilities), fdr)


def within_level(rates: Floats, fdr: float) -> Booleans:
    """Mark the rates that do not exceed `fdr`, but for rounding."""
    return rates <= fdr + _ROUNDING
