"""Whether samples that were taken as independent resemble each other more than chance allows.

Once whitened by Ω, the residuals of independent samples point in independent directions, whatever
their weights. The squared cosine of two of them is then Beta(1/2, (p − 1)/2).
"""

import numpy as np
from scipy.special import betaincinv

from phylobcg.arrays import Floats
from phylobcg.model.adaptive.chain import AdaptiveChain
from phylobcg.model.adaptive.graph import part_of

_CHANCE = 0.01
"""That an independent sample has a look-alike."""
_WARNING_SHARE = 0.15
_MOST_EXAMINED = 1000


def look_alike_share(residual: Floats, precision: Floats) -> float:
    """From p x n residuals: the share of samples whose nearest neighbour is too near."""
    taxa, samples = residual.shape
    directions = np.linalg.cholesky(precision).T @ residual
    directions /= np.linalg.norm(directions, axis=0) + 1e-300
    examined = np.arange(0, samples, -(-samples // _MOST_EXAMINED))
    cosines = directions[:, examined].T @ directions
    cosines[range(len(examined)), examined] = -1
    limit = np.sqrt(betaincinv(0.5, (taxa - 1) / 2, 1 - 2 * _CHANCE / (samples - 1)))
    return float(np.mean(cosines.max(axis=1) > limit))


def dependence_notes(chain: AdaptiveChain, number: int) -> list[str]:
    """On the group with this number, from the chain's last draw."""
    group, taxa = chain.problem.groups[number], chain.problem.taxa
    if group.has_repeats:
        return []
    residual = chain.state.latents[number].residual[:taxa, : group.samples]
    share = look_alike_share(residual, part_of(chain.state.graph.precision, number)[:taxa, :taxa])
    if share < _WARNING_SHARE:
        return []
    return [
        f"The samples look dependent: {share:.0%} resemble another one more than chance allows, "
        f"against {_CHANCE:.0%} among independent samples. Expect false edges. If some are repeats "
        "of one person, or share a family, cage or plot, name that column with --subject."
    ]
