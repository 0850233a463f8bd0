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
_MAX_SUMMARIES = 4
"""The most summary rows at one edge. This is a judgement: a sum, a mean, an SD and one more."""
_SCREENED_COLUMNS = 30
"""How many columns are tried first, for speed. Nearly every row fails within a few."""
_MIN_EVIDENCE = 4
"""The fewest non-zero cells in a summary, and rows with it. Fewer could match by chance."""


def without_summaries(matrix: Floats) -> slice:
    """Return the rows that are left when summaries are taken off the end, or else off the start."""
    if not np.isfinite(matrix.sum()):
        return slice(None)
    size = len(matrix)
    for count in range(1, min(_MAX_SUMMARIES, size - _MIN_EVIDENCE + 1) + 1):
        if _summarise(matrix[-count:], matrix[:-count]):
            return slice(size - count)
        if _summarise(matrix[:count], matrix[count:]):
            return slice(count, size)
    return slice(None)


def _summarise(edge: Floats, rest: Floats) -> bool:
    """Return whether every row of `edge` is a summary of `rest`."""
    if np.count_nonzero(edge, axis=1).min() < _MIN_EVIDENCE:
        return False
    # Nearly always it is no summary, which a few columns are enough to show.
    few = np.argsort(-edge.sum(axis=0), kind="stable")[:_SCREENED_COLUMNS]
    return all(_is_summary(row[few], rest[:, few]) and _is_summary(row, rest) for row in edge)


def _is_summary(row: Floats, rest: Floats) -> bool:
    total, unit = rest.sum(axis=0), _last_digit(row)
    if np.allclose(total, row, rtol=1e-6, atol=0):
        return True
    if unit < 1 and _is_rounded(row, total, unit * np.sqrt(len(rest)), rest):
        return True
    return any(_is_rounded(row, summary(rest, axis=0), unit, rest) for summary in _STATISTICS)


def _is_rounded(row: Floats, exact: Floats, error: float, rest: Floats) -> bool:
    """Return whether `row` is `exact` but for rounding, while no row of `rest` comes near."""
    slack = error + 1e-5 * exact
    # A few singletons are within rounding of a median of zeros.
    if (np.abs(row - exact) > slack).any() or (row > 5 * slack).sum() < _MIN_EVIDENCE:
        return False
    return bool((np.abs(rest - exact) > 5 * slack).any(axis=1).all())


def _last_digit(values: Floats) -> float:
    """Return the unit to which the values were rounded, such as 0.01."""
    digits = (d for d in range(8) if np.allclose(values, values.round(d), rtol=1e-12, atol=0))
    return 10.0 ** -next(digits, 8)
