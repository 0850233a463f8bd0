"""Positions and factors, which enter the model only through products, aligned across draws."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.estimates.posterior import Factors
from phylobcg.model.chain import Chain

_MIN_VARIANCE_SHARE = 0.005
"""The share of the variance that a hidden factor must explain to be reported. It is a judgement."""


def aligned_mean(draws: Floats, guide: slice = slice(None)) -> Floats:
    """Return the mean of draws x rows x L points, each draw rotated onto it (Procrustes).

    Unaligned draws would average to nothing. The rows in `guide` decide the rotations, and the
    result is turned to their principal axes, each with its farthest point on the positive side.
    """
    mean = draws[-1]
    for _ in range(10):
        left, _, right = np.linalg.svd(draws[:, guide].transpose(0, 2, 1) @ mean[guide])
        turned = (draw @ turn for draw, turn in zip(draws, left @ right, strict=True))
        mean = reduce(np.add, turned) / len(draws)  # one by one, to avoid two copies of them all
    mean = mean @ np.linalg.svd(mean[guide].T @ mean[guide])[0]
    farthest = mean[guide][np.abs(mean[guide]).argmax(axis=0), np.arange(mean.shape[1])]
    return mean * np.where(farthest < 0, -1, 1)


def mean_positions(draws: Floats, table: Floats) -> Floats:
    """Return the aligned mean, by taxa's `table`. No product joins two tables, so each turns
    apart."""
    return np.vstack([aligned_mean(draws[:, table == number]) for number in np.unique(table)])


def mean_factors(chains: Sequence[Chain], group: int) -> Factors | None:
    """Return the posterior means of a group's factors, or None if there is none to report."""
    by_chain = [factors for chain in chains if (factors := chain.factors(group))]
    if not by_chain:
        return None
    first = by_chain[0]
    scales, taxa = first.scale_loadings.shape
    # The sampler's scale is free to take on a part of any other term, so the data's is reported.
    scale_sd = first.scales.std(axis=1, keepdims=True)
    mean = np.hstack([first.scale_loadings * scale_sd, first.scales / (scale_sd + 1e-12)]).T
    if first.hidden.size:
        draws = np.concatenate([factors.hidden for factors in by_chain]).transpose(0, 2, 1)
        mean = np.hstack([mean, aligned_mean(draws, slice(taxa))])
    loadings, scores = mean[:taxa], mean[taxa:] - mean[taxa:].mean(axis=0)
    share = (loadings**2).sum(axis=0) * scores.var(axis=0) / first.total_variance
    order = [k for k in np.argsort(-share) if k >= scales and share[k] >= _MIN_VARIANCE_SHARE]
    if not (shown := [*range(scales), *order]):
        return None
    return Factors(scales, loadings[:, shown], scores[:, shown], share[shown])
