"""Where taxa are drawn: along a tree, or as a network."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from phylobcg.analysis.graph.adjacency import Adjacency
from phylobcg.analysis.graph.communities import STAND_ALONE
from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.render.drawing.springs import relax

if TYPE_CHECKING:
    import dendropy

_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
"""In radians. Points that turn by it fill a disc evenly, as the seeds of a sunflower do."""

# The rest are judgements of how a drawing looks. Lengths are in radii of the linked taxa's disc.
_RING_RADIUS, _RING_GAP = 1.1, 0.022
"""The radius of the first ring of stand-alone taxa, and the distance to the next."""
_MOST_RINGS = 7
"""They hold 2,100 taxa. More would only shrink the network, so those share these rings."""
_MOST_IN_A_RING = 300
"""The number of taxa at which neighbours in a ring are about as far apart as the rings are."""
_SPRING_BETWEEN_COMMUNITIES = 0.15
"""The strength of a spring between two communities, where one inside a community has 1."""
_TOTAL_PULL = 5
"""The most that the strengths of one taxon's springs add up to."""


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """A tree with its root at x = 0, its deepest tip at x = 1, and tip i at y = i."""

    tips: list[str]
    depths: Floats
    """The x coordinate of each tip."""
    branches: Floats
    """A row for each node but the root: its parent's x and y, then its own."""
    clades: Integers
    """For each branch, the first tip below it and the one after its last."""


def dendrogram(tree: "dendropy.Tree") -> Dendrogram:
    """Lay out `tree` in the order in which it is stored."""
    nodes = list(tree.preorder_node_iter())
    x = {nodes[0]: 0.0}
    for node in nodes[1:]:
        x[node] = x[node.parent_node] + (node.edge.length or 0.0)
    height = max(x.values()) or 1.0

    tips = [node for node in nodes if node.is_leaf()]
    y = {tip: float(row) for row, tip in enumerate(tips)}
    clade = {tip: (row, row + 1) for row, tip in enumerate(tips)}
    for node in reversed(nodes):
        if children := node.child_nodes():
            y[node] = (y[children[0]] + y[children[-1]]) / 2
            clade[node] = (clade[children[0]][0], clade[children[-1]][1])
    branches = [
        (x[n.parent_node] / height, y[n.parent_node], x[n] / height, y[n]) for n in nodes[1:]
    ]
    return Dendrogram(
        tips=[tip.taxon.label for tip in tips],
        depths=np.array([x[tip] / height for tip in tips]),
        branches=np.array(branches),
        clades=np.array([clade[node] for node in nodes[1:]]),
    )


def arrange_taxa(
    names: Sequence[str], newick: str | None, tables: Sequence[str] | None, community: Integers
) -> tuple[Integers, Dendrogram | None]:
    """Return an order that keeps relatives together, and the tree if there is one.

    The tree's tips come first. The other taxa follow by table, and then by community.
    """
    table_indices, _ = pd.Series(tables or [""] * len(names)).factorize()
    order = np.lexsort((community, community == STAND_ALONE, table_indices))
    if newick is None:
        return order, None
    from phylobcg.formats.trees.newick import parse_newick

    tree = dendrogram(parse_newick(newick))
    indices = {name: index for index, name in enumerate(names)}
    tips = np.array([indices[name] for name in tree.tips])
    return np.concatenate([tips, order[~np.isin(order, tips)]]), tree


def spring_layout(adjacency: Adjacency, community: Integers) -> Floats:
    """Return p x 2 positions: linked taxa in about the unit disc, and the others in rings round it.

    Whole communities are placed first, and their taxa then start from there.
    """
    linked = community != STAND_ALONE
    if not linked.any():
        return _sunflower(np.arange(len(community)), len(community))
    links = sparse.csr_array(adjacency, dtype=float)[linked][:, linked]
    size, group = int(linked.sum()), community[linked] - 1
    members = sparse.csr_array((np.ones(size), (np.arange(size), group)))
    sizes = np.bincount(group)

    start = _sunflower(np.arange(len(sizes)), len(sizes))
    pull = _community_springs(members.T @ links @ members, sizes)
    centres = relax(start, sizes / size, pull, first_step=0.2)

    within = np.argsort(np.argsort(group, kind="stable")) - (np.cumsum(sizes) - sizes)[group]
    start = centres[group] + 0.6 * _sunflower(within, size)
    inner = relax(start, np.full(size, 1 / size), _springs(links, group) / size, 0.1, members)
    points = np.empty((len(community), 2))
    # A few taxa would otherwise fly to the rim, among those that stand alone.
    reach = 1 if linked.all() else min(1, 0.4 + size / 60)
    points[linked] = reach * inner / np.linalg.norm(inner, axis=1).max()
    points[~linked] = _rings(len(community) - size)
    return points


def beside_partners(positions: Floats, placed: Booleans, ends: Integers) -> Floats:
    """Move each taxon that is not `placed` next to its first partner in the pairs `ends` that is.

    Those that were moved are partners in turn. Those that no pair leads to go round the rest.
    """
    positions, placed = positions.copy(), placed.copy()
    taxa, partners = ends.ravel(), ends[:, ::-1].ravel()
    while len(usable := np.flatnonzero(~placed[taxa] & placed[partners])):
        moved, first = np.unique(taxa[usable], return_index=True)
        chosen = pd.Series(partners[usable[first]])
        turns = chosen.groupby(chosen).cumcount().to_numpy()
        # They lie as densely as all taxa would in the unit disc.
        radii = np.sqrt((turns + 1) / len(positions))
        positions[moved] = positions[chosen] + _polar(
            radii, (turns + chosen.to_numpy()) * _GOLDEN_ANGLE
        )
        placed[moved] = True
    if placed.any():
        low, high = positions[placed].min(axis=0), positions[placed].max(axis=0)
        rim = _rings(int((~placed).sum())) / _RING_RADIUS
        positions[~placed] = (low + high + (high - low) * rim) / 2
    return positions


def _community_springs(counts: sparse.sparray, sizes: Integers) -> sparse.csr_array:
    """Return the springs between communities, from the `counts` of the links between them."""
    links = sparse.coo_array(counts)
    first, second, count = (part[links.row != links.col] for part in (*links.coords, links.data))
    most = np.bincount(first, count).max(initial=1)
    pull = count * np.minimum(sizes[first], sizes[second]) / most / sizes.sum()
    return sparse.csr_array((2 * pull, (first, second)), shape=links.shape)


def _springs(links: sparse.csr_array, group: Integers) -> sparse.csr_array:
    """Return the springs' strengths. They fall with degree, or a dense graph would be a blob."""
    first, second = links.nonzero()
    weight = np.where(group[first] == group[second], 1.0, _SPRING_BETWEEN_COMMUNITIES)
    total = np.maximum(np.bincount(first, weight), 1)
    weight *= _TOTAL_PULL / np.maximum(total[first], total[second])
    return sparse.csr_array((weight, (first, second)), shape=links.shape)


def _sunflower(indices: Integers, count: int) -> Floats:
    """Return these of `count` points that fill the unit disc evenly, from its centre outwards."""
    return _polar(np.sqrt((indices + 0.5) / count), indices * _GOLDEN_ANGLE)


def _rings(count: int) -> Floats:
    indices, rings = np.arange(count), max(1, -(-count // _MOST_IN_A_RING))
    angles = 2 * np.pi * (indices + 0.5) / max(count, 1)
    return _polar(_RING_RADIUS + _RING_GAP * (indices % min(rings, _MOST_RINGS)), angles)


def _polar(radius: NDArray, angle: NDArray) -> Floats:
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
