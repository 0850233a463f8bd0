"""The correlations of centred columns, each over the samples in which both are known."""

import numpy as np

from phylobcg.analysis.blocks import Block, cut, sums_by_table
from phylobcg.arrays import Floats


class Correlations:
    """Their matrix by blocks. A column of zeros has a correlation of 0 with any other."""

    def __init__(self, scores: Floats) -> None:
        is_known = ~np.isnan(scores)
        self._filled = np.where(is_known, scores, 0)
        self._squares = np.square(self._filled)
        self._totals = self._squares.sum(axis=0)
        self._known = None if is_known.all() else is_known.astype(float)

    def __call__(self, block: Block) -> Floats:
        if self._known is None:
            lengths = block.outer(np.multiply, self._totals)
        else:
            lengths = block.products(self._known, self._squares)
            lengths *= block.products(self._squares, self._known)
        np.sqrt(lengths, out=lengths)
        lengths[lengths == 0] = np.inf
        correlation = block.products(self._filled, self._filled)
        correlation /= lengths
        return correlation.clip(-1, 1, out=correlation)

    def shared_samples(self, block: Block) -> Floats | float:
        """Count the samples that each correlation is over."""
        if self._known is None:
            return len(self._filled)
        return block.products(self._known, self._known)

    def sums(self) -> Floats:
        """Return the sum of each column's correlations with the others."""
        if self._known is not None:
            return sums_by_table(self, cut([len(self._totals)]))[0]
        varies = self._totals > 0
        unit_columns = self._filled / np.where(varies, np.sqrt(self._totals), np.inf)
        return unit_columns.sum(axis=1) @ unit_columns - varies
