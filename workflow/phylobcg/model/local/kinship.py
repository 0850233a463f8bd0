"""Single entries of the tree's correlation H, without the matrix."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.formats.trees.phylogeny import Phylogeny

_LANDMARKS = 256
"""The taxa whose H stands in for a table's in `main_axes`. They show any clade of 1% of it."""


class Kinship(NamedTuple):
    """What the sampler needs of a tree."""

    order: Integers
    """The taxa in an order that keeps each clade together."""
    between: Callable[[Integers, Integers], Floats]
    """Returns H_jk for pairs of different taxa."""


def unrelated(taxa: int) -> Kinship:
    return Kinship(np.arange(taxa), lambda source, _: np.zeros(len(source)))


def kinship_on(tree: Phylogeny, taxa: Sequence[str]) -> Kinship:
    """Return the kinship on a tree from `Phylogeny.pruned`, whose nodes are in preorder.

    The common ancestor of two tips is the shallowest of those of the adjacent tips between them.
    Row i of `minima` has the least such depth in each run of 2ⁱ, and two runs cover any range.
    """
    tips, depths = np.array(tree.tips()), np.array(tree.depths())
    places = {tree.labels[tip]: place for place, tip in enumerate(tips)}
    place = np.array([places[taxon] for taxon in taxa])
    scale = np.sqrt(np.where(depths[tips] > 0, depths[tips], 1.0))
    # The node after a tip is a child of the common ancestor of that tip and the next.
    minima = np.tile(depths[np.array(tree.parents)[tips[:-1] + 1]], (len(tips).bit_length(), 1))
    for row in range(1, len(minima)):
        half = 2 ** (row - 1)
        minima[row, :-half] = np.minimum(minima[row - 1, :-half], minima[row - 1, half:])

    def between(source: Integers, target: Integers) -> Floats:
        first, last = np.sort([place[source], place[target]], axis=0)
        row = np.log2(last - first).astype(np.int64)
        shared = np.minimum(minima[row, first], minima[row, last - 2**row])
        return np.minimum(shared / (scale[first] * scale[last]), 1.0)

    return Kinship(np.argsort(place), between)


def main_axes(kinship: Kinship, members: Integers, dimension: int) -> Floats:
    """Return the members' coordinates on the leading axes of their centred H, a row for each axis.

    The members are in the tree's order. The axes are those of evenly spaced landmarks, to which
    Nyström's method adds the others. Where eigenvalues are equal, as without a tree, there is none.
    """
    spaced = np.linspace(0, len(members) - 1, min(len(members), _LANDMARKS)).astype(np.int64)
    correlation = np.ones((len(spaced), len(members)))
    for row, landmark in zip(correlation, members[spaced], strict=True):
        others = members != landmark
        row[others] = kinship.between(np.full(others.sum(), landmark), members[others])
    correlation -= correlation.mean(axis=0)
    correlation -= correlation[:, spaced].mean(axis=1, keepdims=True)
    variances, directions = np.linalg.eigh(correlation[:, spaced])
    is_main = variances > variances[max(len(spaced) - dimension - 1, 0)] + 1e-9
    return (directions[:, is_main] / np.sqrt(variances[is_main])).T @ correlation
