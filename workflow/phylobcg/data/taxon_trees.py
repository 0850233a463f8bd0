"""The tree of a data set's taxa, and the correlation that it gives them."""

from collections.abc import Sequence

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Part
from phylobcg.formats.trees.phylogeny import Phylogeny
from phylobcg.support.wide_tables import WIDE_TABLE


def with_named_tips_only(tree: Phylogeny) -> Phylogeny:
    return tree.pruned({node: label for node, label in enumerate(tree.labels) if label})


def kinship_matrix(
    tree: Phylogeny | None, taxa: Sequence[str], parts: Sequence[Part] = ()
) -> Floats | None:
    """Return `Dataset.tree_correlation`, in which taxa of different `parts` are unrelated.

    It is rounded, since its last bits depend on what was pruned.
    """
    if tree is None or len(taxa) > WIDE_TABLE:
        return None
    correlation = tree.correlation(taxa).round(12)
    for part in parts:
        correlation[part.columns, part.stop :] = correlation[part.stop :, part.columns] = 0
    return correlation
