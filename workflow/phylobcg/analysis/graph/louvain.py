"""Louvain's communities (Blondel et al. 2008), in time and memory that follow the links.

Modules and the groups' topologies each need dozens of partitions of a co-occurrence network.
rustworkx has no Louvain. NetworkX's visits the nodes in a random order, so it finds other modules,
and it is far too slow for a network with hundreds of thousands of pairs.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.support.jit import in_place

_LEAST_GAIN = 1e-12
"""A move must gain this share of the total weight, so that rounding cannot move a node for ever."""


def louvain(weights: csr_array | Floats) -> Integers:
    """Return each node's community, numbered from 0. The result is deterministic.

    `weights` must be symmetric and not negative. If it is sparse, it must store no zeros.
    """
    merged = graph = csr_array(weights, dtype=float)
    labels = np.arange(graph.shape[0])
    while True:
        nodes = np.arange(merged.shape[0], dtype=np.int32)
        moved = _move_nodes(merged, nodes)
        if moved.max(initial=-1) + 1 == len(nodes):
            break
        members = csr_array((np.ones(len(nodes)), (moved.astype(np.int32), nodes)))
        labels, merged = moved[labels], members @ (members @ merged).T
    # A node that joined early may by now fit better elsewhere.
    return _move_nodes(graph, labels)


def _move_nodes(graph: csr_array, labels: NDArray[np.integer]) -> Integers:
    """Move each node to the community where modularity gains most, and return the new labels.

    The strongest nodes go first, and a move puts the node's neighbours back in the queue.
    """
    graph.sort_indices()
    nodes, strengths = len(labels), graph.sum(axis=1)
    labels, total = labels.astype(np.int64), strengths.sum()
    if total:
        _empty_queue(
            graph.indptr.astype(np.int64),
            graph.indices.astype(np.int32, copy=False),
            graph.data,
            strengths,
            strengths / total,
            _LEAST_GAIN * total - graph.diagonal(),
            labels,
            np.bincount(labels, strengths, nodes).astype(float),
            np.argsort(-strengths, kind="stable"),
            strengths > 0,
            np.zeros(nodes),
            np.empty(nodes, np.int64),
            np.empty(nodes),
        )
    return np.unique(labels, return_inverse=True)[1]


@in_place
def _empty_queue(
    starts: Integers,
    neighbours: NDArray[np.int32],
    weights: Floats,
    strengths: Floats,
    shares: Floats,
    staying_gains: Floats,
    labels: Integers,
    community_strengths: Floats,
    queue: Integers,
    is_queued: Booleans,
    link_weights: Floats,
    candidates: Integers,
    expected: Floats,
) -> None:
    """Update `labels` until no node is queued. `queue` is a ring, and the last three are workspace.

    A node gains the weight of its links into a community, less what the strengths lead one to
    expect. Of equal gains, the community with the lowest label wins.
    """
    nodes, head, waiting = len(labels), 0, 0
    for node in range(nodes):
        waiting += is_queued[node]
    while waiting:
        node = queue[head]
        head, waiting, is_queued[node] = (head + 1) % nodes, waiting - 1, False
        old = labels[node]
        community_strengths[old] -= strengths[node]
        candidates[0], count = old, 1
        for link in range(starts[node], starts[node + 1]):
            label = labels[neighbours[link]]
            if link_weights[label] == 0 and label != old:
                candidates[count] = label
                count += 1
            link_weights[label] += weights[link]
        # In a loop of its own, the product is rounded alike on every CPU, and so ties stay ties.
        for index in range(count):
            expected[index] = community_strengths[candidates[index]] * shares[node]
        new, best = old, link_weights[old] - expected[0] + staying_gains[node]
        link_weights[old] = 0
        for index in range(1, count):
            label = candidates[index]
            gain, link_weights[label] = link_weights[label] - expected[index], 0
            if gain > best or (gain == best and label < new):
                new, best = label, gain
        if best < 0:  # The node is better off alone, in a community that is empty.
            for label in range(nodes):
                if community_strengths[label] < community_strengths[new]:
                    new = label
        labels[node] = new
        community_strengths[new] += strengths[node]
        if new != old:
            for link in range(starts[node], starts[node + 1]):
                other = neighbours[link]
                if not is_queued[other] and labels[other] != new:
                    queue[(head + waiting) % nodes], is_queued[other] = other, True
                    waiting += 1
