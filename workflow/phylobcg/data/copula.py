"""The normal scores of a Gaussian copula, and their correlation matrix."""

import numpy as np
from scipy.special import ndtri

from phylobcg.arrays import Floats


def normal_scores(values: Floats, mid_ranks: bool) -> Floats:
    """Return Φ⁻¹(rank / (n + 1)) in each column.

    Ties take their mean rank with `mid_ranks`, and else their largest.
    NaN stays NaN, and n counts the other values of its column.
    """
    ranks = np.empty(values.shape)
    for j, column in enumerate(values.T):
        ordered = np.sort(column)
        ranks[:, j] = np.searchsorted(ordered, column, side="right")
        if mid_ranks:
            ranks[:, j] = (ranks[:, j] + np.searchsorted(ordered, column, side="left") + 1) / 2
    known = ~np.isnan(values)
    return ndtri(np.where(known, ranks / (known.sum(axis=0) + 1), np.nan))


def shrunk_correlation(scores: Floats) -> Floats:
    """Return the correlation matrix, shrunk towards I by a tenth if it is all but singular.

    Chains only start from it, so the tenth and the threshold need not be exact.
    """
    correlation = np.atleast_2d(np.corrcoef(scores, rowvar=False))
    if np.linalg.eigvalsh(correlation)[0] > 1e-3:
        return correlation
    return 0.9 * correlation + 0.1 * np.eye(len(correlation))
