"""The correlations within any set of levelled samples, quickly enough to resample."""

import numpy as np

from phylobcg.analysis.between_groups.levelling import Levelled
from phylobcg.arrays import Integers
from phylobcg.data.design.least_squares import orthonormal_basis

_ROUNDING = 1e-4
"""This is added to divisors, and is well above the rounding error of single precision."""


class Refitted:
    """The levelled scores, in single precision for speed."""

    def __init__(self, levelled: Levelled) -> None:
        self._matrix = levelled.matrix
        known = ~np.isnan(levelled.scores)
        self._scores = np.nan_to_num(levelled.scores).astype(np.float32)
        self._known = None if known.all() else known.astype(np.float32)

    def correlations(self, rows: Integers) -> tuple[np.ndarray, np.ndarray | float]:
        """Return the p x p correlations within these rows, and their degrees of freedom.

        Each group is adjusted afresh, with means and slopes of its own. If only the real ones were,
        their correlations would be noisier than the others', and always look further apart.
        """
        scores, basis = self._scores[rows], orthonormal_basis(self._matrix[rows]).astype(np.float32)
        terms = basis.shape[1]
        if self._known is None:
            scores -= basis @ (basis.T @ scores)
            scores /= np.sqrt(np.square(scores).sum(axis=0) + _ROUNDING)
            return scores.T @ scores, max(len(rows) - terms, _ROUNDING)
        known = self._known[rows]
        grams = known.T @ (basis[:, :, None] * basis[:, None, :]).reshape(len(rows), -1)
        grams = grams.reshape(-1, terms, terms) + _ROUNDING * np.eye(terms, dtype=np.float32)
        scores -= known * (basis @ np.linalg.solve(grams, (scores.T @ basis)[..., None])[..., 0].T)
        lengths = np.sqrt(known.T @ np.square(scores) + _ROUNDING)
        return scores.T @ scores / (lengths * lengths.T), (known.T @ known - terms).clip(_ROUNDING)
