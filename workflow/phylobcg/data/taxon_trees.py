"""The tree of a data set's taxa, and the correlation that it gives them."""

from collections.abc import Sequence

from phylobcg.arrays import Floats
from phylobcg.formats.trees.phylogeny import Phylogeny


def with_named_tips_only(tree: Phylogeny) -> Phylogeny:
    return tree.pruned({node: label for node, label in enumerate(tree.labels) if label})


def rounded_correlation(tree: Phylogeny, taxa: Sequence[str]) -> Floats:
    """Return the tips' correlation without its last bits, which depend on what was pruned."""
    return tree.correlation(taxa).round(12)
