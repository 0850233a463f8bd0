"""Rows and columns at the edge of a table that only sum up the others, whatever they are called."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from phylobcg.arrays import Floats

_STATISTICS: tuple[Callable[..., Any], ...] = (
    np.mean,
    np.max,
    np.std,
    partial(np.std, ddof=1),
    np.median,
)
_MOST = 4
_FIRST_LOOK = 30
_LEAST_EVIDENCE = 4
"""Other rows, and cells that are not zero: with fewer, a sum can match by chance."""


def without_summaries(matrix: Floats) -> slice:
    """The rows that are left when the summaries are taken off the end, or else off the start."""
    if not np.isfinite(matrix.sum()):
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
    # Nearly always it is no summary, which a few columns are enough to show.
    few = np.argsort(-edge.sum(axis=0), kind="stable")[:_FIRST_LOOK]
    return all(_is_summary(row[few], rest[:, few]) and _is_summary(row, rest) for row in edge)


def _is_summary(row: Floats, rest: Floats) -> bool:
    total, unit = rest.sum(axis=0), _last_digit(row)
    if np.allclose(total, row, rtol=1e-6, atol=0):
        return True
    if unit < 1 and _is_rounded(row, total, unit * np.sqrt(len(rest)), rest):
        return True
    return any(_is_rounded(row, summary(rest, axis=0), unit, rest) for summary in _STATISTICS)


def _is_rounded(row: Floats, exact: Floats, error: float, rest: Floats) -> bool:
    """Whether it is `exact` but for rounding, while no other row comes near."""
    slack = error + 1e-5 * exact
    # A few singletons are within rounding of a median of zeros.
    if (np.abs(row - exact) > slack).any() or (row > 5 * slack).sum() < _LEAST_EVIDENCE:
        return False
    return bool((np.abs(rest - exact) > 5 * slack).any(axis=1).all())


def _last_digit(values: Floats) -> float:
    """The unit to which they were rounded."""
    digits = (d for d in range(8) if np.allclose(values, values.round(d), rtol=1e-12, atol=0))
    return 10.0 ** -next(digits, 8)
