"""The measures by which ecology papers describe a whole network. docs/outputs.md defines them."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phylobcg.analysis.graph.bit_matrix import transitivity
from phylobcg.analysis.graph.links import Graph
from phylobcg.analysis.graph.louvain import louvain
from phylobcg.analysis.graph.paths import Paths
from phylobcg.analysis.graph.removal import still_linked
from phylobcg.analysis.graph.spectrum import natural_connectivity
from phylobcg.arrays import Floats

MEASURES = (
    *("nodes", "links", "mean_degree", "density", "positive_share", "mean_strength"),
    *("clustering", "path_length", "modularity", "largest_component", "natural_connectivity"),
    *("vulnerability", "robustness", "targeted_robustness"),
)
_ZERO_WITHOUT_LINKS = {
    *("nodes", "links", "mean_degree", "density", "mean_strength", "natural_connectivity"),
    *("robustness", "targeted_robustness"),
}
"""The other measures are undefined for a graph without links."""
_HALF = np.array([0.5])


class _Effort(NamedTuple):
    link_visits: float
    """For shortest paths. Each takes about a nanosecond."""
    most_exact: int
    """The most nodes of a component whose eigenvalues are all computed."""
    lanczos_steps: int


_FULL, _QUICK = _Effort(3e8, 1000, 100), _Effort(1e6, 100, 16)


def measure(graph: Graph, names: Sequence[str] = MEASURES, *, quick: bool = False) -> Floats:
    """Return these measures, with NaN for one that is undefined.

    `quick` is for the many graphs of a resampling. It estimates path length, vulnerability and
    natural connectivity from about a hundred nodes on, which otherwise only large graphs need.
    """
    if not graph.links:
        return np.array([0 if name in _ZERO_WITHOUT_LINKS else math.nan for name in names], float)
    measured = _Measured(graph, _QUICK if quick else _FULL)
    return np.array([getattr(measured, name)() for name in names], float)


class _Measured:
    """A graph with links, and a method for each of the `MEASURES`."""

    def __init__(self, graph: Graph, effort: _Effort) -> None:
        self._graph, self._effort = graph, effort

    @cached_property
    def _paths(self) -> Paths:
        return Paths(self._graph, self._effort.link_visits)

    def nodes(self) -> float:
        return self._graph.nodes

    def links(self) -> float:
        return self._graph.links

    def mean_degree(self) -> float:
        return 2 * self._graph.links / self._graph.nodes

    def density(self) -> float:
        return self._graph.links / math.comb(self._graph.taxa, 2)

    def positive_share(self) -> float:
        return np.count_nonzero(self._graph.weight > 0) / self._graph.links

    def mean_strength(self) -> float:
        return 2 * np.abs(self._graph.weight).sum(dtype=float) / self._graph.taxa

    def clustering(self) -> float:
        return transitivity(self._graph)

    def path_length(self) -> float:
        return self._paths.mean_length

    def modularity(self) -> float:
        graph, labels = self._graph, louvain(self._graph.matrix)
        is_inside = np.repeat(labels, graph.degrees) == labels[graph.matrix.indices]
        shares = np.bincount(labels, graph.degrees) / (2 * graph.links)
        return max(is_inside.mean() - shares @ shares, 0)

    def largest_component(self) -> float:
        return np.bincount(self._graph.components).max() / self._graph.nodes

    def natural_connectivity(self) -> float:
        return natural_connectivity(
            self._graph, self._effort.most_exact, self._effort.lanczos_steps
        )

    def vulnerability(self) -> float:
        return self._paths.vulnerability()

    def robustness(self) -> float:
        return still_linked(self._graph, "random", _HALF)[0]

    def targeted_robustness(self) -> float:
        return still_linked(self._graph, "targeted", _HALF)[0]
