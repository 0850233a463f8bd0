"""The correlations within any set of levelled samples, quickly enough to resample."""

import numpy as np

from phylobcg.analysis.between_groups.levelling import Levelled
from phylobcg.arrays import Integers
from phylobcg.data.design.dependence import basis

_ROUNDING = 1e-4


class Refitted:
    """In single precision, for speed."""

    def __init__(self, levelled: Levelled) -> None:
        self._design = levelled.design
        known = ~np.isnan(levelled.scores)
        self._scores = np.nan_to_num(levelled.scores).astype(np.float32)
        self._known = None if known.all() else known.astype(np.float32)

    def correlations(self, rows: Integers) -> tuple[np.ndarray, np.ndarray | float]:
        """p x p, with their degrees of freedom.

        Each group is adjusted afresh, with means and slopes of its own. If only the real ones were,
        their correlations would be noisier than the others', and always look further apart.
        """
        scores, design = self._scores[rows], basis(self._design[rows]).astype(np.float32)
        terms = design.shape[1]
        if self._known is None:
            scores -= design @ (design.T @ scores)
            scores /= np.sqrt(np.square(scores).sum(axis=0) + _ROUNDING)
            return scores.T @ scores, max(len(rows) - terms, _ROUNDING)
        known = self._known[rows]
        grams = known.T @ (design[:, :, None] * design[:, None, :]).reshape(len(rows), -1)
        grams = grams.reshape(-1, terms, terms) + _ROUNDING * np.eye(terms, dtype=np.float32)
        scores -= known * (
            design @ np.linalg.solve(grams, (scores.T @ design)[..., None])[..., 0].T
        )
        lengths = np.sqrt(known.T @ np.square(scores) + _ROUNDING)
        return scores.T @ scores / (lengths * lengths.T), (known.T @ known - terms).clip(_ROUNDING)
