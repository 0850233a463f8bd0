"""Regression on samples that depend on each other.

Taxa differ in how closely they keep to a subject, and in how long they remember. So each column is
whitened with the candidate of its `Dependence` that has the highest restricted likelihood (REML).
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.data.design.design import Dependence
from phylobcg.data.design.least_squares import orthonormal_basis
from phylobcg.data.design.timeline import Timeline, mixture_of_memories

_LEAST_SQUARES = 1e-9
"""A floor under the residual sum of squares, so that a perfect fit has a finite likelihood."""
_TIE = 5e-7
"""Log likelihoods this close differ only by rounding, as all do where the design matrix leaves
nothing between subjects. The first of them is then taken."""


def log_likelihoods(values: Floats, matrix: Floats, dependence: Dependence) -> Floats:
    """Return the restricted log likelihood for each candidate (row) and column of `values`.

    `matrix` is the design matrix. Each column's variance is profiled out.
    """
    basis, deviances = orthonormal_basis(matrix), []
    degrees_of_freedom, values = len(basis) - basis.shape[1], np.ascontiguousarray(values)
    candidates: Sequence[Any] = dependence.candidates
    for candidate in candidates:
        vectors, triangle = np.linalg.qr(dependence.whiten(basis, candidate))
        whitened = dependence.whiten(values, candidate)
        squares = np.square(whitened).sum(axis=0) - np.square(vectors.T @ whitened).sum(axis=0)
        penalty = dependence.log_determinant(candidate)
        penalty += 2 * np.log(np.abs(triangle.diagonal())).sum()
        deviances.append(degrees_of_freedom * np.log(np.maximum(squares, _LEAST_SQUARES)) + penalty)
    return np.array(deviances) / -2


def likeliest_candidates(
    values: Floats, matrix: Floats, dependence: Dependence
) -> Iterator[tuple[Any, Booleans]]:
    """Yield each candidate that suits some columns of `values` best, with those columns.

    A short series says little about its memory, so there the other columns serve as a prior.
    """
    best = np.zeros(values.shape[1], int)
    if len(dependence.candidates) > 1:
        support = log_likelihoods(values, matrix, dependence)
        if isinstance(dependence, Timeline):
            support += np.log(mixture_of_memories(support)[0])[:, None]
        best = np.argmax(support >= support.max(axis=0) - _TIE, axis=0)
    return ((dependence.candidates[index], best == index) for index in np.unique(best))


def residuals(
    values: Floats, matrix: Floats, dependence: Dependence, trends: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the residuals on the design matrix, as they are and whitened. NaN stays NaN.

    The columns of `trends` are fitted too, but are taken only from the whitened residuals.
    """
    plain, whitened = np.full_like(values, np.nan), np.full_like(values, np.nan)
    terms = matrix if trends is None else np.c_[matrix, trends]
    for rows, columns in missing_patterns(values):
        known, subset = values[np.ix_(rows, columns)], dependence.subset(rows)
        basis = orthonormal_basis(terms[rows])
        for candidate, suited in likeliest_candidates(known, basis, subset):
            slopes = np.linalg.lstsq(
                subset.whiten(basis, candidate), subset.whiten(known[:, suited], candidate)
            )[0]
            fitted, cells = basis @ slopes, (np.flatnonzero(rows)[:, None], columns[suited])
            residual = known[:, suited] - fitted
            plain[cells], whitened[cells] = residual, subset.whiten(residual, candidate)
            if trends is not None and trends.size:
                trend_slopes = np.linalg.lstsq(terms[rows], fitted)[0][matrix.shape[1] :]
                plain[cells] += trends[rows] @ trend_slopes
    return plain, whitened


def missing_patterns(values: Floats) -> Iterator[tuple[Booleans, Integers]]:
    """Yield each set of rows that some columns are known in, with those columns."""
    patterns: dict[bytes, list[int]] = {}
    for column, known in enumerate(~np.isnan(values.T)):
        if known.any():
            patterns.setdefault(known.tobytes(), []).append(column)
    return ((np.frombuffer(rows, bool), np.array(columns)) for rows, columns in patterns.items())
