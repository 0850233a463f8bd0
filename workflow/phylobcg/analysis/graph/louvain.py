"""Louvain's communities (Blondel et al. 2008) of a dense matrix of weights.

Modules and the groups' topologies each need dozens of partitions of a co-occurrence network.
rustworkx has no Louvain. NetworkX's visits the nodes in a random order, so it finds other modules,
and on 1,000 taxa with 170,000 pairs it takes about fifty times as long as this one.
"""

from collections import deque

import numpy as np
from scipy.sparse import csr_array

from phylobcg.arrays import Floats, Integers

_LEAST_GAIN = 1e-12
"""A move must gain this share of the total weight, so that rounding cannot move a node for ever."""


def louvain(weights: Floats) -> Integers:
    """Return each node's community, numbered from 0. The result is deterministic.

    `weights` must be symmetric and not negative.
    """
    labels, merged = np.arange(len(weights)), weights
    while True:
        moved = _move_nodes(merged, np.arange(len(merged)))
        if len(np.unique(moved)) == len(merged):
            break
        members = csr_array((np.ones(len(moved)), (moved, np.arange(len(moved)))))
        labels, merged = moved[labels], members @ (members @ merged).T
    # A node that joined early may by now fit better elsewhere.
    return _move_nodes(weights, labels)


def _move_nodes(weights: Floats, labels: Integers) -> Integers:
    """Move each node to the community where modularity gains most, and return the new labels.

    The strongest nodes go first, and a move puts the node's neighbours back in the queue.
    """
    labels, strengths = labels.copy(), weights.sum(axis=1)
    community_strengths, total = np.bincount(labels, strengths, len(labels)), strengths.sum()
    is_queued = strengths > 0
    queue = deque(np.argsort(-strengths, kind="stable")[: is_queued.sum()].tolist())
    while queue:
        node = queue.popleft()
        old, is_queued[node] = labels[node], False
        community_strengths[old] -= strengths[node]
        expected = community_strengths * (strengths[node] / total)
        gains = np.bincount(labels, weights[node], len(labels)) - expected
        gains[old] += _LEAST_GAIN * total - weights[node, node]
        new = labels[node] = gains.argmax()
        community_strengths[new] += strengths[node]
        if new != old:
            neighbours = np.flatnonzero((weights[node] > 0) & ~is_queued & (labels != new))
            is_queued[neighbours] = True
            queue.extend(neighbours.tolist())
    return np.unique(labels, return_inverse=True)[1]
