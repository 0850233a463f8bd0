"""Neighbourhood selection: the lasso regression of each taxon on all others, from S alone."""

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.support.jit import kernel

_TOLERANCE = 1e-6
"""The largest change of a coefficient in a converged sweep, far below the digits that are shown."""
_MAX_SWEEPS = 1000
"""A guard that is reached only where S is singular and the penalty is far past any stable graph."""


def penalty_path(largest: float, ratio: float, count: int) -> Floats:
    """Return `count` penalties, evenly spaced in the logarithm from `largest` to `ratio` times
    it."""
    return largest * np.geomspace(1, ratio, count)


@kernel
def _sweep(
    correlation: Floats, taxon: int, penalty: float, row: Floats, residual: Floats, admit: bool
) -> float:
    """Minimise over each coefficient in turn, and return the largest change.

    `residual` is S[taxon] − S row. Coefficients at zero are visited only if `admit` is set.
    """
    largest = 0.0
    for k in range(len(row)):
        if k == taxon or (row[k] == 0 and not admit):
            continue
        unpenalised = residual[k] + row[k]
        shrunk = unpenalised - min(max(unpenalised, -penalty), penalty)
        change = shrunk - row[k]
        if change != 0:
            row[k] = shrunk
            for m in range(len(row)):
                residual[m] -= change * correlation[k, m]
            largest = max(largest, abs(change))
    return largest


@kernel
def solve_neighbourhoods(correlation: Floats, penalty: float, coefficients: Floats) -> None:
    """Move each row j of `coefficients` to the b that minimises bᵀSb/2 − bᵀS[j] + λ|b|₁, b_j = 0.

    Coordinate descent starts from the rows as given, so a path of penalties is cheap.
    S must have a unit diagonal.
    """
    size = len(correlation)
    for taxon in range(size):
        row = coefficients[taxon]
        residual = correlation[taxon].copy()
        for k in range(size):
            if row[k] != 0:
                for m in range(size):
                    residual[m] -= row[k] * correlation[k, m]
        change = 0.0
        for _ in range(_MAX_SWEEPS):
            # Others may enter only once the taxa in use have settled.
            admit = change <= _TOLERANCE
            change = _sweep(correlation, taxon, penalty, row, residual, admit)
            if admit and change <= _TOLERANCE:
                break


def either_neighbour(coefficients: Floats) -> Booleans:
    """Return the graph that joins two taxa if either one's regression uses the other."""
    used = coefficients != 0
    return used | used.T


def larger_coefficient(coefficients: Floats) -> Floats:
    """Return, for each pair, whichever of its two coefficients is further from zero."""
    larger = np.where(np.abs(coefficients) >= np.abs(coefficients.T), coefficients, coefficients.T)
    upper = np.triu(larger, 1)
    return upper + upper.T
