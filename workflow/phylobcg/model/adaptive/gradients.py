"""The gradients in the data from which hidden factors start.

A hub and its neighbours vary together just as the taxa on a gradient do, and a chain seldom
trades one explanation for the other. So the start decides.
"""

import math
from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.problem import Group

_SPREAD = 0.2
"""The least share of the taxa that a gradient moves, counted as 1 / Σv⁴ of its axis."""
_HUB = 0.78
"""A component that correlates this strongly with one taxon may be that taxon's neighbourhood."""
_AMPLE = 200


def adjusted_scores(group: Group) -> tuple[Floats, Floats]:
    """The p x n scores without the covariates and the scales, and each sample's scales."""
    scores = group.scores[: group.slopes.shape[1], : group.samples]
    scores = scores - scores @ group.design.T @ group.design / group.samples
    scales = group.slopes @ scores / (group.slopes**2).sum(axis=1, keepdims=True)
    return scores - group.slopes.T @ scales, scales


def pooled_scores(groups: Sequence[Group]) -> Floats:
    return np.hstack([adjusted_scores(group)[0] for group in groups])


def find_gradients(scores: Floats, most: int) -> Floats:
    """p x K: the leading principal axes that are spread over many taxa and are no taxon's own."""
    taxa, samples = scores.shape
    axes, lengths, _ = np.linalg.svd(scores, full_matrices=False)
    axes, lengths = axes[:, : 2 * most], lengths[: 2 * most]
    norms = np.linalg.norm(scores, axis=1, keepdims=True) + 1e-12
    spread = 1 / (axes**4).sum(axis=0) > _SPREAD * taxa
    closest = np.abs(axes * lengths / norms).max(axis=0).clip(max=1)
    # Regressing a hub out leaves nothing of its neighbourhood. A gradient outlasts any one taxon.
    without_hub = np.where(closest < _hub_limit(samples), 1, np.sqrt(1 - closest**2))
    noise = np.sqrt(np.mean(scores**2)) * (np.sqrt(taxa) + np.sqrt(samples))
    return axes[:, spread & (lengths * without_hub > noise)][:, :most]


def _hub_limit(samples: int) -> float:
    """With few samples, some taxon comes close to a true gradient by chance.

    The limit then rises on Fisher's scale, by four times what the standard error has over that of
    an ample study.
    """
    return math.tanh(math.atanh(_HUB) + 4 * max(samples**-0.5 - _AMPLE**-0.5, 0))
