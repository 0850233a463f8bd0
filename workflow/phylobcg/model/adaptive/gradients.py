"""The gradients in the data, such as those of an environment, from which hidden factors start.

A hub and its neighbours vary together just as the taxa on a gradient do, and a chain seldom
trades one explanation for the other. So the start decides.
"""

import math
from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.problem import Group

_MIN_SHARE_OF_TAXA = 0.2
"""The least share of the taxa that a gradient moves, counted as 1 / Σv⁴ of its axis v. The value is
a judgement: what moves fewer taxa is left to the edges."""
_HUB_CORRELATION = 0.78
"""A component that correlates this strongly with one taxon may be that taxon's neighbourhood. The
value is a judgement."""
_AMPLE_SAMPLES = 200
"""The number of samples from which `_HUB_CORRELATION` applies unchanged. It is a judgement."""


def adjusted_scores(group: Group) -> tuple[Floats, Floats]:
    """Return the p x n scores without the covariates and the scales, and each sample's scales."""
    scores = group.scores[: group.slopes.shape[1], : group.samples]
    scores = scores - scores @ group.design.T @ group.design / group.samples
    scales = group.slopes @ scores / (group.slopes**2).sum(axis=1, keepdims=True)
    return scores - group.slopes.T @ scales, scales


def pooled_scores(groups: Sequence[Group]) -> Floats:
    """Return the adjusted scores of all groups, side by side."""
    return np.hstack([adjusted_scores(group)[0] for group in groups])


def find_gradients(scores: Floats, max_factors: int) -> Floats:
    """Return the leading principal axes, p x K, that move many taxa and are no hub's
    neighbourhood."""
    taxa, samples = scores.shape
    axes, lengths, _ = np.linalg.svd(scores, full_matrices=False)
    axes, lengths = axes[:, : 2 * max_factors], lengths[: 2 * max_factors]
    norms = np.linalg.norm(scores, axis=1, keepdims=True) + 1e-12
    is_widespread = 1 / (axes**4).sum(axis=0) > _MIN_SHARE_OF_TAXA * taxa
    closest = np.abs(axes * lengths / norms).max(axis=0).clip(max=1)
    # Regressing a hub out leaves nothing of its neighbourhood. A gradient outlasts any one taxon.
    without_hub = np.where(closest < _hub_limit(samples), 1, np.sqrt(1 - closest**2))
    noise_edge = np.sqrt(np.mean(scores**2)) * (np.sqrt(taxa) + np.sqrt(samples))
    return axes[:, is_widespread & (lengths * without_hub > noise_edge)][:, :max_factors]


def _hub_limit(samples: int) -> float:
    """Return the correlation with one taxon above which a component may be a hub's.

    With few samples, some taxon comes close to a true gradient by chance. So on Fisher's scale the
    limit rises by four times the excess of the standard error over that of an ample study.
    """
    return math.tanh(
        math.atanh(_HUB_CORRELATION) + 4 * max(samples**-0.5 - _AMPLE_SAMPLES**-0.5, 0)
    )
