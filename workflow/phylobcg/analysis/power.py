"""How strong an edge or a change must be to be found, by the normal approximation to Fisher's z."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from phylobcg.data.dataset import Dataset

_POWER = 0.8
"""The conventional power: "detectable" means found 4 times in 5."""
_SELECTED_FROM = 0.8
"""The posterior probability from which a difference is typically selected at an FDR of 0.05."""
_SHARE_USED, _SAMPLES_SPENT = 0.85, 8
"""Of the information in n samples, 0.85 n − 8 is left for an edge. The model doubts one that is far
stronger than the rest, and a hidden factor can take part of it. Set by benchmarks/detectable.py."""


def detectable_partial_correlation(
    dataset: Dataset, terms: int, density: float, fdr: float
) -> float:
    """Return the partial correlation at which a typical edge is selected 4 times in 5.

    The edge's Bayes factor, about exp(z² / 2) / √n, must lift the odds of an edge from `density` to
    those at which one is selected. `terms` counts the covariates and the factors.
    """
    information = (len(dataset.samples) - terms) * kept_information(dataset)
    size = max(information * _SHARE_USED - _SAMPLES_SPENT, 1)
    density = float(np.clip(density, 1e-4, 0.5))
    needed = 1 - min(2 * fdr, 0.5)
    bayes_factor = needed / (1 - needed) * (1 - density) / density * math.sqrt(size)
    return math.tanh((math.sqrt(2 * math.log(bayes_factor)) + ndtri(_POWER)) / math.sqrt(size))


def detectable_change(datasets: Sequence[Dataset], share: float, density: float) -> float:
    """Return `Comparison.detectable`, if this share of the edges differs.

    It is for the group of median size, or the smaller of two. An edge that it alone lacks must
    beat two rivals, each of which is more likely a priori: an edge that all share, and no edge.
    Against the second it also pays for its value, about √n in odds.
    """
    sizes = sorted(len(dataset.samples) * kept_information(dataset) for dataset in datasets)
    lacking = sizes[(len(sizes) - 1) // 2]
    others = sum(sizes) - lacking if len(sizes) > 2 else lacking
    alone = max(share, 1e-3) / (3 * len(sizes) if len(sizes) > 2 else 3)
    odds = _SELECTED_FROM / (1 - _SELECTED_FROM)
    rivals = (
        (odds * (1 - share) / alone, 1 / lacking + 1 / (sum(sizes) - lacking)),
        (odds * math.sqrt(others) / (alone * max(density, 1e-4)), 1 / others),
    )
    return max(
        math.tanh((math.sqrt(2 * math.log(max(bayes_factor, 1))) + ndtri(_POWER)) * variance**0.5)
        for bayes_factor, variance in rivals
    )


def kept_information(dataset: Dataset) -> float:
    """Return the share of a sample's information on a typical pair that zeros and gaps leave.

    A zero tells only that its score is below a threshold, which loses the score's variance there.
    """
    zeros = (dataset.abundance == 0).mean(axis=0)
    for part in dataset.tables:
        if part.scale == "continuous":
            zeros[part.start : part.stop] = 0
    zeros = zeros.clip(1e-9, 1 - 1e-9)
    threshold = ndtri(zeros)
    height = np.exp(-(threshold**2) / 2) / math.sqrt(2 * math.pi)
    kept = 1 - zeros + height * (threshold + height / zeros)
    return float(np.median(kept * np.isfinite(dataset.abundance).mean(axis=0))) ** 2
