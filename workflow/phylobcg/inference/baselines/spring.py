"""SPRING (Yoon, Gaynanova and Müller 2019): rank-based correlations of a truncated copula."""

from collections import deque

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset, refuse_one_column
from phylobcg.errors import InputError
from phylobcg.inference.baselines.bridge import invert_bridge
from phylobcg.inference.baselines.procedure import Baseline
from phylobcg.network.result import Network
from phylobcg.settings import Runtime, Settings

_SHRINKAGE = 0.01
"""The weight of the identity matrix that makes S positive definite, as in the R package SPRING."""
_SIGNS_AT_ONCE = 2**22
"""The signs in one block. It bounds memory, and keeps a block's sums exact in single precision."""


def kendall_tau(table: Floats) -> Floats:
    """Return tau-a of the columns, in which a pair of samples that ties in either counts as 0."""
    samples, taxa = table.shape
    ranks = np.empty(table.shape, dtype=np.float32)
    for taxon, ordered in enumerate(np.sort(table.T)):
        ranks[:, taxon] = ordered.searchsorted(table[:, taxon])
    step = max(1, _SIGNS_AT_ONCE // table.size)
    concordance = np.zeros((taxa, taxa))
    for start in range(0, samples, step):
        rows = range(start, min(start + step, samples))
        signs = np.concatenate([ranks[row + 1 :] - ranks[row] for row in rows]).clip(-1, 1)
        concordance += signs.T @ signs
    tau = concordance / (samples * (samples - 1) / 2)
    np.fill_diagonal(tau, 1)
    return tau


def nearest_correlation(matrix: Floats) -> Floats:
    """Return the correlation matrix nearest to `matrix` in the Frobenius norm.

    Higham's (2002) alternating projections amount to a search for the shift of the diagonal after
    which dropping the negative eigenvalues leaves a unit diagonal. Extrapolating from the last
    few shifts (Anderson acceleration) gets to the same matrix in far fewer rounds.
    """
    shift = np.zeros(len(matrix))
    proposals: deque[Floats] = deque(maxlen=8)
    gaps: deque[Floats] = deque(maxlen=8)
    for _ in range(100):
        values, vectors = np.linalg.eigh(matrix + np.diag(shift))
        factor = vectors * np.sqrt(np.maximum(values, 0))
        gap = 1 - (factor * factor).sum(axis=1)
        if np.abs(gap).max() < 1e-6:
            break
        proposals.append(shift + gap)
        gaps.append(gap)
        weights = np.linalg.lstsq(np.diff(np.array(gaps), axis=0).T, gap)[0]
        shift = proposals[-1] - weights @ np.diff(np.array(proposals), axis=0)
    factor /= np.linalg.norm(factor, axis=1, keepdims=True)
    return factor @ factor.T


def latent_correlation(table: Floats) -> Floats:
    """Return the positive definite S. A constant column is uncorrelated with all others."""
    correlation = np.zeros((table.shape[1],) * 2)
    varies = np.ptp(table, axis=0) > 0
    if varies.sum() > 1:
        table = table[:, varies]
        pointwise = invert_bridge(kendall_tau(table), (table == 0).mean(axis=0))
        correlation[np.ix_(varies, varies)] = (1 - _SHRINKAGE) * nearest_correlation(pointwise)
    np.fill_diagonal(correlation, 1)
    return correlation


SPRING = Baseline(latent_correlation, penalty_ratio=0.01, subsample_share=lambda samples: 0.8)


def fit(dataset: Dataset, settings: Settings, runtime: Runtime) -> Network:
    """Fit each table's mclr if it is relative, and else its values as they are."""
    refuse_one_column(dataset)
    table = dataset.values.copy(order="K")
    if gaps := np.flatnonzero(np.isnan(table).any(axis=0)).tolist():
        raise InputError(
            f"--method: spring cannot fit missing values, and {dataset.taxa[gaps[0]]!r} has some. "
            "Use adaptive or, if gaps are below the limit of detection, pass --gaps below-limit."
        )
    for part in dataset.tables:
        if part.scale == "continuous":
            # Only ranks count. Zero is for a truncated value: one below the limit of detection.
            for column in table.T[part.start : part.stop]:
                column[:] = np.unique(column, return_inverse=True)[1] + np.isfinite(column).all()
    return SPRING.fit(table, dataset, settings)
