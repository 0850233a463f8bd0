"""Ordinary least squares on the columns of a matrix, and their standardisation."""

import numpy as np

from phylobcg.arrays import Floats

_RANK_TOLERANCE = 1e-9
"""Of columns with unit length, a smaller singular value is taken to be rounding error."""


def orthonormal_basis(matrix: Floats) -> Floats:
    """Return orthonormal columns with the same span as those of `matrix`."""
    lengths = np.linalg.norm(matrix, axis=0)
    unit_columns = matrix / np.where(lengths, lengths, 1)
    vectors, singular_values, _ = np.linalg.svd(unit_columns, full_matrices=False)
    return vectors[:, singular_values > _RANK_TOLERANCE]


def project_out(values: Floats, basis: Floats) -> Floats:
    """Return the residuals of `values` on the orthonormal columns of `basis`."""
    return values - basis @ (basis.T @ values)


def standardised(values: Floats) -> Floats:
    """Scale each column to a mean square of 1, or to 0 if it holds only rounding error."""
    squares = np.nansum(np.square(values), axis=0) / known_counts(values)
    return values / np.where(squares > 1e-16, np.sqrt(squares), np.inf)


def known_counts(values: Floats) -> Floats:
    """Count each column's values that are not NaN. The count is at least 1, to serve as divisor."""
    return (~np.isnan(values)).sum(axis=0).clip(1)
