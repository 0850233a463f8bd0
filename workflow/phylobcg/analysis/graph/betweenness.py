"""Shortest paths through each edge, and Girvan-Newman's removal of the most central ones."""

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.support.jit import kernel


@kernel
def _add_paths_from(
    source: int,
    neighbours: Integers,
    links: Integers,
    degree: Integers,
    betweenness: Floats,
    queue: Integers,
) -> int:
    """Credit each edge with its share of the shortest paths from `source`, as Brandes does.

    Leaves the nodes that were reached at the start of `queue`, and returns their number.
    """
    depth = np.zeros(len(degree), np.int64)
    paths = np.zeros(len(degree))
    onward = np.zeros(len(degree))
    queue[0], depth[source], paths[source] = source, 1, 1.0
    head, reached = 0, 1
    while head < reached:
        node = queue[head]
        head += 1
        for slot in range(degree[node]):
            other = neighbours[node, slot]
            if depth[other] == 0:
                depth[other] = depth[node] + 1
                queue[reached] = other
                reached += 1
            if depth[other] == depth[node] + 1:
                paths[other] += paths[node]
    for place in range(reached - 1, 0, -1):
        node = queue[place]
        share = (1 + onward[node]) / paths[node]
        for slot in range(degree[node]):
            other = neighbours[node, slot]
            if depth[other] == depth[node] - 1:
                betweenness[links[node, slot]] += paths[other] * share
                onward[other] += paths[other] * share
    return reached


def _adjacency(ends: Integers, size: int) -> tuple[Integers, Integers, Integers]:
    """Each node's neighbours, the rows of `ends` that lead to them, and how many they are."""
    degree = np.zeros(size, np.int64)
    neighbours = np.zeros((size, np.bincount(ends.ravel()).max()), np.int64)
    links = np.zeros_like(neighbours)
    for edge, (first, second) in enumerate(ends):
        for node, other in ((first, second), (second, first)):
            neighbours[node, degree[node]], links[node, degree[node]] = other, edge
            degree[node] += 1
    return neighbours, links, degree


def edge_betweenness(ends: Integers, size: int) -> Floats:
    """For each row of `ends` (edges x 2), its share of the shortest paths of all ordered pairs."""
    betweenness = np.zeros(len(ends))
    _recount(np.arange(size), *_adjacency(ends, size), betweenness)
    return betweenness


def removal_order(ends: Integers, size: int) -> list[int]:
    """The rows of `ends` in the order of their removal. Of tied edges, the first."""
    neighbours, links, degree = _adjacency(ends, size)
    betweenness = edge_betweenness(ends, size)
    order = []
    for _ in range(len(ends)):
        # The margin keeps rounding, which differs between CPUs, from deciding a tie.
        edge = int(np.argmax(betweenness >= betweenness.max() * (1 - 1e-9)))
        order.append(edge)
        betweenness[edge] = 0
        for node in ends[edge]:
            slot = np.argmax(links[node] == edge)
            degree[node] -= 1
            last = degree[node]
            neighbours[node, slot], links[node, slot] = neighbours[node, last], links[node, last]
        _recount(ends[edge], neighbours, links, degree, betweenness)
    return order


@kernel
def _recount(
    nodes: Integers, neighbours: Integers, links: Integers, degree: Integers, betweenness: Floats
) -> None:
    """Compute the betweenness afresh in the connected components that hold `nodes`."""
    done = np.zeros(len(degree), np.int64)
    members = np.zeros(len(degree), np.int64)
    queue = np.zeros(len(degree), np.int64)
    fresh = np.zeros(len(betweenness))
    for start in nodes:
        if done[start]:
            continue
        count = _add_paths_from(start, neighbours, links, degree, fresh, members)
        for place in range(1, count):
            done[members[place]] = 1
            _add_paths_from(members[place], neighbours, links, degree, fresh, queue)
    for edge in range(len(fresh)):
        if fresh[edge] > 0:
            betweenness[edge] = fresh[edge]
