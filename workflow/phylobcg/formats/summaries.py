"""Rows and columns at the edge of a table that only sum up the others, whatever they are called."""

import numpy as np

from phylobcg.arrays import Floats

_MOST = 3
_LEAST_EVIDENCE = 4
"""Other rows, and cells that are not zero: with fewer, a sum can match by chance."""


def without_summaries(matrix: Floats) -> slice:
    """The rows that are left when sums and means are taken off the end, or else off the start."""
    if not np.isfinite(matrix).all():
        return slice(None)
    size = len(matrix)
    for count in range(1, min(_MOST, size - _LEAST_EVIDENCE + 1) + 1):
        if _summarise(matrix[-count:], matrix[:-count]):
            return slice(size - count)
        if _summarise(matrix[:count], matrix[count:]):
            return slice(count, size)
    return slice(None)


def _summarise(edge: Floats, rest: Floats) -> bool:
    if np.count_nonzero(edge, axis=1).min() < _LEAST_EVIDENCE:
        return False
    total = rest.sum(axis=0)

    def is_summary(row: Floats) -> bool:
        if np.allclose(total, row, rtol=1e-6, atol=0):
            return True
        unit = _last_digit(row)
        return _is_rounded(row, total / len(rest), unit, rest) or (
            unit < 1 and _is_rounded(row, total, unit * np.sqrt(len(rest)), rest)
        )

    return all(map(is_summary, edge))


def _is_rounded(row: Floats, exact: Floats, error: float, rest: Floats) -> bool:
    """Whether it is `exact` but for rounding, while no other row comes near."""
    slack = error + 1e-5 * exact
    if (np.abs(row - exact) > slack).any():
        return False
    return bool((np.abs(rest - exact) > 5 * slack).any(axis=1).all())


def _last_digit(values: Floats) -> float:
    """The unit to which they were rounded."""
    digits = (d for d in range(8) if np.allclose(values, values.round(d), rtol=1e-12, atol=0))
    return 10.0 ** -next(digits, 8)
