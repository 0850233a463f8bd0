"""Pearson's test of every pair, and Benjamini and Hochberg's rule over all of them, by blocks.

The rule selects the p-values up to some cutoff, and their q-values depend on the others only
through their number. So a cheap bound on each p-value shows which pairs can be left uncomputed.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, chdtrc
from scipy.stats import false_discovery_control

from phylobcg.analysis.blocks import Block, Matrix
from phylobcg.arrays import Floats, Integers
from phylobcg.estimates.estimates import Pairs

_GRADES_PER_UNIT = 16
"""Of the χ² that bounds a p-value. The bounds of neighbouring grades differ by a few percent."""
_TOP_GRADE = 100 * _GRADES_PER_UNIT
"""It holds all p-values below about 1e-23, which pass among any number of pairs."""

_Tables = tuple[int, int]


class Discoveries(NamedTuple):
    pairs: Pairs
    correlation: Floats
    p_value: Floats
    q_value: Floats


def discover(
    blocks: Sequence[Block],
    correlation: Matrix,
    distance: Matrix,
    variance: Matrix,
    least_p_values: Floats,
    fdr: float | None,
) -> Discoveries:
    """Test each pair's `distance` from the null, and list those that `fdr` selects, or else all.

    A pair must pass among all pairs, and among those of its two tables. Otherwise a wealth of true
    pairs within the tables would let in false ones between them. No pair's p-value is below the
    `least_p_values` of its two taxa.
    """
    sizes = Counter[_Tables]()
    for block in blocks:
        rows, columns = block.shape
        sizes[block.tables] += rows * (rows - 1) // 2 if block.on_diagonal else rows * columns
    lowest_grades = {} if fdr is None else _lowest_grades(blocks, distance, variance, fdr)

    found = []
    for block in blocks:
        squares, freedom = _statistics(block, distance, variance)
        may_pass = np.ones(block.shape, bool)
        if fdr is not None:
            may_pass = _grades(squares, freedom) >= lowest_grades[block.tables]
        cells, ends = block.find(may_pass)
        p_value = _p_values(squares.take(cells), freedom.take(cells))
        p_value = np.maximum(p_value, least_p_values[ends].max(axis=0))
        kind = np.full(len(cells), list(sizes).index(block.tables), np.int16)
        found.append((ends, correlation(block).take(cells), p_value, kind))
    ends, correlations, p_value, kind = map(np.hstack, zip(*found, strict=True))
    del found

    q_value = _q_values(p_value, sizes.total())
    for number, size in enumerate(sizes.values()) if len(sizes) > 1 else ():
        of_kind = kind == number
        q_value[of_kind] = np.maximum(q_value[of_kind], _q_values(p_value[of_kind], size))
    listed = np.arange(len(kind)) if fdr is None else np.flatnonzero(q_value <= fdr)
    # Among the pairs of one source, the blocks already come in the order of the targets.
    listed = listed[np.argsort(ends[0, listed], kind="stable")]
    pairs = Pairs(blocks[-1].rows.stop, ends[0, listed], ends[1, listed])
    return Discoveries(pairs, correlations[listed], p_value[listed], q_value[listed])


def _statistics(block: Block, distance: Matrix, variance: Matrix) -> tuple[Floats, Floats]:
    """Return r² and its degrees of freedom."""
    return np.square(distance(block)), 1 / variance(block) - 1


def _p_values(squares: Floats, freedom: Floats) -> Floats:
    """Return those of Pearson's two-sided test, or 1 where there are too few samples for it."""
    return np.where(freedom > 1, betainc(freedom.clip(1) / 2, 0.5, 1 - squares), 1)


def _q_values(smallest: Floats, tests: int) -> Floats:
    """Correct the smallest p-values of so many tests.

    The result is exact up to any FDR for which they include all that it selects. The other
    q-values may be too high, but never too low.
    """
    return false_discovery_control(smallest) * (tests / max(len(smallest), 1))


def _grades(squares: Floats, freedom: Floats) -> NDArray[np.int32]:
    """Grade each test by −ν log(1 − r²), whose tail as a χ² on one degree is at most the p-value.

    This is Wallace's (1959) bound on Student's t.
    """
    chi_square = np.log(np.maximum(1 - squares, np.finfo(float).tiny))
    chi_square *= freedom * -_GRADES_PER_UNIT
    chi_square[freedom <= 1] = 0
    return chi_square.clip(0, _TOP_GRADE).astype(np.int32)


def _lowest_grades(
    blocks: Sequence[Block], distance: Matrix, variance: Matrix, fdr: float
) -> dict[_Tables, int]:
    """Return, for each two tables, a grade below which a pair passes neither correction."""
    counts = defaultdict[_Tables, Integers](lambda: np.zeros(_TOP_GRADE + 1, np.int64))
    for block in blocks:
        grades = block.pairs(_grades(*_statistics(block, distance, variance)))
        counts[block.tables] += np.bincount(grades, minlength=_TOP_GRADE + 1)
    among_all = _lowest_grade(np.sum(list(counts.values()), axis=0), fdr)
    return {tables: min(_lowest_grade(counts[tables], fdr), among_all) for tables in counts}


def _lowest_grade(counts: Integers, fdr: float) -> int:
    """Apply the rule as if each p-value were the least that its grade allows."""
    least = np.r_[chdtrc(1, np.arange(1, _TOP_GRADE + 1) / _GRADES_PER_UNIT), 0]
    at_least_as_high = np.cumsum(counts[::-1])[::-1]
    return int(np.argmax(least * counts.sum() <= fdr * at_least_as_high))
