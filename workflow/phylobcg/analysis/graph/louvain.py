"""Louvain's communities (Blondel et al. 2008) of a dense matrix of weights.

Stability needs dozens of partitions of up to a million pairs, on which NetworkX is far too slow.
"""

from collections import deque

import numpy as np
from scipy.sparse import csr_array

from phylobcg.arrays import Floats, Integers


def louvain(weights: Floats) -> Integers:
    """Each node's community, from 0. `weights` is symmetric and not negative. Nothing is random."""
    labels, merged = np.arange(len(weights)), weights
    while len(own := _moved(merged, np.arange(len(merged)))) and own.max() + 1 < len(merged):
        members = csr_array((np.ones(len(own)), (own, np.arange(len(own)))))
        labels, merged = own[labels], members @ (members @ merged).T
    # A node that joined early may by now fit better elsewhere.
    return _moved(weights, labels)


def _moved(weights: Floats, labels: Integers) -> Integers:
    """Nodes go where modularity gains most, the strongest first. A move wakes the neighbours."""
    labels, strengths = labels.copy(), weights.sum(axis=1)
    totals, whole = np.bincount(labels, strengths, len(labels)), strengths.sum()
    waiting = strengths > 0
    queue = deque(np.argsort(-strengths, kind="stable")[: waiting.sum()].tolist())
    while queue:
        node = queue.popleft()
        old, waiting[node] = labels[node], False
        totals[old] -= strengths[node]
        gains = np.bincount(labels, weights[node], len(labels)) - totals * (strengths[node] / whole)
        gains[old] += 1e-12 * whole - weights[node, node]
        new = labels[node] = gains.argmax()
        totals[new] += strengths[node]
        if new != old:
            woken = np.flatnonzero((weights[node] > 0) & ~waiting & (labels != new))
            waiting[woken] = True
            queue.extend(woken.tolist())
    return np.unique(labels, return_inverse=True)[1]
