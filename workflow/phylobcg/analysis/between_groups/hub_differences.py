"""Whose strength as a hub differs between groups, from the groups' joint draws.

Separate fits would make the larger group the stronger, since it shows more of its edges. In a joint
draw an edge is in all groups unless their samples speak against that. The model takes each pair's
difference for an event of its own, though, so a hub's many faint losses hardly move its strength.
Here their evidence is pooled.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from phylobcg.arrays import Floats, Integers, from_pairs, to_pairs
from phylobcg.network.result import Network

SHARES_LOST = (0.5, 0.9)
"""Of a changed taxon's edges. Each is as likely as the other."""


class HubDifferences(NamedTuple):
    """Arrays over the taxa."""

    probability: Floats
    """That some group lacks half or more of the edges that it has in another. NaN if the draws
    cannot tell, as under a spike of positive variance they have no absent edges."""
    stronger: Integers
    """Of the two groups between which that is likeliest."""
    weaker: Integers
    strength: Floats
    """Groups x p: the posterior mean, over the partners that all the taxon's own groups see, and
    scaled so that the common edges weigh the same in all. NaN where a group does not see it."""


def hub_differences(networks: Sequence[Network]) -> HubDifferences:
    """A priori one taxon is expected to be weaker somewhere, and one to have other partners.

    Only the first is a difference of strength.
    """
    taxa, count = len(networks[0].taxa), len(networks)
    draws = [_draws(network) for network in networks]
    pairs = np.flatnonzero(np.any([own.any(axis=0) for own in draws], axis=0))
    ends = np.array(np.triu_indices(taxa, 1))[:, pairs]
    present = [own[:, pairs] != 0 for own in draws]
    estimated = [to_pairs(network.estimated)[pairs] for network in networks]
    weakened, rewired = np.full((2, count, count, taxa), -np.inf)
    for g, h in combinations(range(count), 2):
        either, both = present[g] | present[h], present[g] & present[h]
        linked = either.mean(axis=0) * (estimated[g] & estimated[h])
        lifts = [_lift((present[k] ^ both).mean(axis=0) * (linked > 0), linked) for k in (g, h)]
        seen = networks[g].seen & networks[h].seen
        found = [_pooled(own, ends, taxa)[seen] for own in (*lifts, np.mean(lifts, axis=0))]
        weakened[g, h, seen], weakened[h, g, seen], rewired[g, h, seen] = found
        rewired[h, g] = rewired[g, h]
    ways = np.isfinite(weakened).sum(axis=(0, 1)).clip(1)
    weaker, other = (
        logsumexp(own, axis=(0, 1)) - np.log(ways * taxa) for own in (weakened, rewired)
    )
    probability = np.exp(weaker - np.logaddexp(0, np.logaddexp(weaker, other)))
    if len(pairs) == draws[0].shape[1] and present[0].all():
        probability[:] = np.nan
    has, lacks = np.divmod(weakened.reshape(-1, taxa).argmax(axis=0), count)
    return HubDifferences(probability, has, lacks, _strengths(networks))


def _draws(network: Network) -> NDArray:
    assert network.posterior
    draws = network.posterior.partial_correlation_draws
    return draws.reshape(-1, draws.shape[-1])


def _lift(alone: Floats, linked: Floats) -> Floats:
    """A pair's Bayes factor, less 1, for a prior under which any edge is in one group `alone`.

    Both are posterior probabilities. The model's own prior has that state at the rate of all edges,
    and a Bayes factor is the posterior mean of the ratio of the two priors.
    """
    rate = (alone.sum() + 1) / (linked.sum() + 2)
    return alone / rate - linked


def _pooled(lift: Floats, ends: Integers, taxa: int) -> Floats:
    """Each taxon's log Bayes factor, with its pairs taken as independent."""
    logs = [
        np.bincount(ends.ravel(), np.tile(np.log1p(share * lift), 2), taxa) for share in SHARES_LOST
    ]
    return logsumexp(logs, axis=0) - np.log(len(logs))


def _strengths(networks: Sequence[Network]) -> Floats:
    seen = np.array([network.seen for network in networks])
    counts = ~(seen[:, :, None] & ~seen[:, None, :]).any(axis=0)
    sizes = (np.abs(_draws(network)).mean(axis=0, dtype=float) for network in networks)
    sums = [(from_pairs(own, seen.shape[1]) * counts).sum(axis=1) for own in sizes]
    # A small group's residual variances lean on their prior, which shrinks all of its edges alike.
    common = reduce(np.logical_and, (_draws(network) != 0 for network in networks))
    weights = np.array([np.abs(_draws(network)[common]).sum(dtype=float) for network in networks])
    scales = weights.mean() / weights if common.any() else np.ones(len(networks))
    return np.where(seen, scales[:, None] * sums, np.nan)
