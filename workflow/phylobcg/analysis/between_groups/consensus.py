"""The edges that hold with one sign in all groups, from the groups' joint draws."""

from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Floats, from_pairs
from phylobcg.network.result import Network


def consensus_of_draws(networks: Sequence[Network]) -> Floats:
    """p x p: the share of the draws in which every group has the edge, with its likelier sign.

    The draws are few, and none is zero under a spike of positive variance. So it is held to what
    it cannot exceed: the probability of the edge in each single group.
    """
    positive = negative = np.ones(1, dtype=bool)
    for network in networks:
        assert network.posterior
        draws = network.posterior.partial_correlation_draws
        positive, negative = positive & (draws > 0), negative & (draws < 0)
    share = np.maximum(positive.mean(axis=(0, 1)), negative.mean(axis=(0, 1)))
    bounds = (network.probability * network.estimated for network in networks)
    return np.min([from_pairs(share, len(networks[0].taxa)), *bounds], axis=0)
