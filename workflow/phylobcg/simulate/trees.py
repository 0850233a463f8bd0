"""Random trees, and positions that diffuse along them."""

import random
from collections.abc import Sequence

import dendropy
import numpy as np
from dendropy.simulate import treesim

from phylobcg.arrays import Floats


def coalescent_tree(taxa: Sequence[str], rng: np.random.Generator) -> dendropy.Tree:
    """Draw a Kingman coalescent tree of height 1."""
    namespace = dendropy.TaxonNamespace(list(taxa))
    tree = treesim.pure_kingman_tree(namespace, rng=random.Random(int(rng.integers(2**63))))
    tree.is_rooted = True
    tree.seed_node.edge.length = None
    tree.scale_edges(1 / tree.max_distance_from_root())
    return tree


def yule_tree(taxa: Sequence[str], rng: np.random.Generator) -> dendropy.Tree:
    """Draw a tree in which every lineage splits at one rate."""
    namespace = dendropy.TaxonNamespace(list(taxa))
    tree = treesim.uniform_pure_birth_tree(namespace, rng=random.Random(int(rng.integers(2**63))))
    tree.is_rooted = True
    tree.seed_node.edge.length = None
    return tree


def diffuse(
    tree: dendropy.Tree, variance: float, dimension: int, rng: np.random.Generator
) -> dict[dendropy.Node, Floats]:
    """Draw every node's position under Brownian motion from the origin, with σ² = `variance`."""
    positions = {tree.seed_node: np.zeros(dimension)}
    for node in tree.preorder_node_iter(lambda node: node.parent_node is not None):
        step = np.sqrt(variance * node.edge.length) * rng.standard_normal(dimension)
        positions[node] = positions[node.parent_node] + step
    return positions


def to_newick(tree: dendropy.Tree) -> str:
    """Return the tree as text, with branch lengths in full precision."""
    return tree.as_string(schema="newick", suppress_rooting=True).strip()
