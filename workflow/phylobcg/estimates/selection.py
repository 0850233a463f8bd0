"""Edge selection by posterior expected false discovery rate."""

import numpy as np

from phylobcg.arrays import Booleans, Floats


def expected_fdr(probabilities: Floats) -> Floats:
    """For each pair, the mean of 1 − probability over all pairs that are at least as probable.

    The pairs at or below α are the largest top set with an expected FDR of at most α.
    Tied pairs share one value, so they are selected together or not at all.
    """
    _, group, sizes = np.unique(-probabilities, return_inverse=True, return_counts=True)
    false = np.bincount(group, weights=1 - probabilities)
    return np.maximum.accumulate(np.cumsum(false) / np.cumsum(sizes))[group]


def select_edges(probabilities: Floats, fdr: float) -> np.ndarray:
    """Which pairs to report at the level `fdr`."""
    return within_level(expected_fdr(probabilities), fdr)


def within_level(rates: Floats, fdr: float) -> Booleans:
    """With an allowance for rounding: 1 − 0.95 exceeds 0.05 in floating point."""
    return rates <= fdr + 1e-12
