"""How much a fit's samples could have shown, for a reader who finds few edges or none."""

import math

import numpy as np
from scipy.special import ndtri

from phylobcg.arrays import to_pairs
from phylobcg.data.dataset import Dataset, named_covariates
from phylobcg.network.result import Network

FEWEST_EDGES_TO_DESCRIBE = 10
"""With fewer, one edge more or less remakes the hubs and the modularity."""
_POWER = 0.8
_FOUND = 0.8
"""The probability from which a difference is typically selected."""
_USED, _SPENT = 0.85, 8
"""Of the information in n samples, 0.85 n − 8 is left for an edge. The model doubts one that is far
stronger than the rest, and a hidden factor can take part of it. Set by benchmarks/detectable.py."""


def edge_count(network: Network) -> int:
    return int(network.selected.sum()) // 2


def has_few_edges(network: Network) -> bool:
    """Too few to describe, or to give even half of the taxa one each."""
    return edge_count(network) < max(FEWEST_EDGES_TO_DESCRIBE, len(network.taxa) / 4)


def detectable_edge(network: Network) -> float | None:
    """The partial correlation at which an edge between typical taxa is selected 4 times in 5.

    By the normal approximation to Fisher's z. The edge's Bayes factor, about exp(z² / 2) / √n, must
    lift the odds of an edge from the fitted density to those at which one is selected. None for a
    method whose prior does not learn the density.
    """
    if not network.settings.abilities.adjusts:
        return None
    dataset, factors = network.dataset, network.posterior and network.posterior.factors
    terms = len(named_covariates(dataset)) + (len(factors.variance_share) if factors else 0)
    size = max((len(dataset.samples) - terms) * kept_information(dataset) * _USED - _SPENT, 1)
    density = float(to_pairs(network.probability).mean().clip(1e-4, 0.5))
    needed = 1 - min(2 * network.settings.fdr, 0.5)
    factor = needed / (1 - needed) * (1 - density) / density * math.sqrt(size)
    return math.tanh((math.sqrt(2 * math.log(factor)) + ndtri(_POWER)) / math.sqrt(size))


def detectable_change(datasets: tuple[Dataset, ...], share: float, density: float) -> float:
    """`Comparison.detectable`, from the normal approximation to Fisher's z.

    It is for the group of median size, or the smaller of two. An edge that it alone lacks must
    beat two rivals, each of which is more likely a priori: an edge that all share, and no edge.
    Against the second it also pays for its value, about √n in odds.
    """
    sizes = sorted(len(dataset.samples) * kept_information(dataset) for dataset in datasets)
    lacking = sizes[(len(sizes) - 1) // 2]
    others = sum(sizes) - lacking if len(sizes) > 2 else lacking
    alone = max(share, 1e-3) / (3 * len(sizes) if len(sizes) > 2 else 3)
    odds = _FOUND / (1 - _FOUND)
    rivals = (
        (odds * (1 - share) / alone, 1 / lacking + 1 / (sum(sizes) - lacking)),
        (odds * math.sqrt(others) / (alone * max(density, 1e-4)), 1 / others),
    )
    return max(
        math.tanh((math.sqrt(2 * math.log(max(factor, 1))) + ndtri(_POWER)) * variance**0.5)
        for factor, variance in rivals
    )


def kept_information(dataset: Dataset) -> float:
    """The share of a sample's information on a typical pair that zeros and missing cells leave.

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
