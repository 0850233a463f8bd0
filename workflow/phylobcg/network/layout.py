"""Where to draw things, for the figures and the report alike."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from phylobcg.arrays import Booleans, Floats, Integers

if TYPE_CHECKING:
    import dendropy

    from phylobcg.data.dataset import Dataset


@dataclass(frozen=True, eq=False)
class Dendrogram:
    """A tree with its root at x = 0, its deepest tip at x = 1, and tip i at y = i."""

    tips: list[str]
    depths: Floats
    """The x of each tip."""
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


def arrange_taxa(dataset: "Dataset", community: Integers) -> tuple[Integers, Dendrogram | None]:
    """An order that keeps related taxa together: the tree's, or else by community."""
    if dataset.newick is None:
        return np.lexsort((community, community == 0)), None
    from phylobcg.formats.newick import parse_newick

    tree = dendrogram(parse_newick(dataset.newick))
    place = {name: index for index, name in enumerate(dataset.taxa)}
    return np.array([place[name] for name in tree.tips]), tree


def spring_layout(selected: Booleans, community: Integers) -> Floats:
    """p x 2 positions in about the unit disc, with linked taxa close together.

    Points repel as 1 / distance inside a quadratic well, which alone would spread them evenly.
    Springs are weakened by degree, so that a dense graph does not collapse to a blob.
    """
    size = len(selected)
    links = selected * np.where(community[:, None] == community, 1.0, 0.15)
    strength = np.maximum(links.sum(axis=1), 1)
    springs = (5 * links / np.maximum.outer(strength, strength)).astype(np.float32)
    stiffness = 1 + springs.sum(axis=1)

    # Each community starts in a sector of its own, and stand-alone taxa all around the rim,
    # where a shallower well keeps them. Points are complex numbers.
    alone = community == 0
    place = np.argsort(np.argsort(community, kind="stable"))
    turn = place / np.where(alone, alone.sum(), size - alone.sum())
    radius = np.sqrt(np.random.default_rng(0).uniform(0.05, 1, size)) + alone
    well = np.where(alone, 0.8, 1).astype(np.float32)
    points = (radius * np.exp(2j * np.pi * turn)).astype(np.complex64)
    for limit in np.geomspace(0.2, 0.002, 200 if size <= 500 else 40).tolist():
        across, up = points.real[:, None] - points.real, points.imag[:, None] - points.imag
        push = 1 / (across**2 + up**2 + 1e-6)
        push = push / size + push**2 * (1.5 / size**2) - springs  # the second keeps labels apart
        force = (push * across).sum(axis=1) + 1j * (push * up).sum(axis=1) - well * points
        step = 0.5 * force / stiffness
        points += step * (limit / np.maximum(np.abs(step), limit))
    return np.column_stack([points.real, points.imag]).astype(float)
