"""Symmetric p x p matrices that are computed block by block, and never held whole.

Such a matrix is a function of a `Block`. Whatever is asked of it takes one pass over the blocks, or
two, and is exact.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Booleans, Floats
from phylobcg.estimates.estimates import Pairs

_SIDE = 256
"""In taxa. A few blocks of this side fit in a core's cache."""
_MOST_HELD = 2**22
"""In values, which is 32 MB. A whole matrix of 2,000 taxa has fewer."""


@dataclass(frozen=True, eq=False)
class Block:
    """A square on the diagonal, or a rectangle above it that stands for its mirror image too."""

    rows: slice
    columns: slice
    tables: tuple[int, int]
    """The table of the rows' taxa, and that of the columns'."""

    @property
    def on_diagonal(self) -> bool:
        return self.rows == self.columns

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows.stop - self.rows.start, self.columns.stop - self.columns.start

    def products(self, left: Floats, right: Floats) -> Floats:
        """Return this block of leftᵀ right, where both have a column for each taxon."""
        return left[:, self.rows].T @ right[:, self.columns]

    def outer(self, operation: np.ufunc, values: NDArray) -> NDArray:
        """Combine the value of each row's taxon with that of each column's."""
        return operation.outer(values[self.rows], values[self.columns])

    def pairs(self, values: NDArray) -> NDArray:
        """Return one of this block's `values` for each of its pairs."""
        return values[~np.tri(len(values), dtype=bool)] if self.on_diagonal else values.ravel()

    def find(self, marked: Booleans) -> tuple[NDArray[np.intp], NDArray[np.int32]]:
        """Return the flat indices of the marked pairs, and their taxa as two rows."""
        cells = np.flatnonzero(np.triu(marked, 1) if self.on_diagonal else marked)
        ends = np.array(np.divmod(cells.astype(np.int32), self.shape[1]))
        ends[0] += self.rows.start
        ends[1] += self.columns.start
        return cells, ends


Matrix = Callable[[Block], Floats]


def cut(table_sizes: Sequence[int]) -> list[Block]:
    """Return blocks that hold each pair of these tables' taxa once. None crosses a table's end."""
    runs, start = [], 0
    for table, size in enumerate(table_sizes):
        stop = start + size
        runs += [(slice(at, min(at + _SIDE, stop)), table) for at in range(start, stop, _SIDE)]
        start = stop
    return [
        Block(rows, columns, (first, second))
        for (rows, first), (columns, second) in combinations_with_replacement(runs, 2)
    ]


def within(blocks: Iterable[Block], table: int) -> list[Block]:
    return [block for block in blocks if block.tables == (table, table)]


def with_mirror_images(blocks: Sequence[Block]) -> list[Block]:
    """Repeat the blocks above the diagonal, so that their cells are those of the whole matrix."""
    return [*blocks, *(block for block in blocks if not block.on_diagonal)]


def remembered(matrix: Matrix) -> Matrix:
    """Keep the latest blocks, which are all of a small matrix. Callers must not change them."""
    return lru_cache(_MOST_HELD // _SIDE**2)(matrix)


def mean(matrix: Matrix, blocks: Sequence[Block]) -> float:
    """Return the mean of the whole matrix, with its diagonal."""
    total = sum(matrix(block).sum() * (1 if block.on_diagonal else 2) for block in blocks)
    return float(total / blocks[-1].rows.stop ** 2)


def sums_by_table(matrix: Matrix, blocks: Sequence[Block]) -> Floats:
    """Return a row for each table, with each taxon's sum over the other taxa of that table."""
    sums = np.zeros((blocks[-1].tables[0] + 1, blocks[-1].rows.stop))
    for block in blocks:
        values = matrix(block)
        if block.on_diagonal:
            values = np.where(np.eye(len(values), dtype=bool), 0, values)
        else:
            sums[block.tables[0], block.columns] += values.sum(axis=0)
        sums[block.tables[1], block.rows] += values.sum(axis=1)
    return sums


def quantile_of_pairs(matrix: Matrix, blocks: Sequence[Block], share: float) -> float:
    return quantile(lambda block: block.pairs(matrix(block)), blocks, share)


def quantile(values_of: Callable[[Block], Floats], blocks: Sequence[Block], share: float) -> float:
    """Return NumPy's quantile of all the blocks' values, by Munro and Paterson's two passes.

    The first keeps every k-th of each block's sorted values. That tells the rank of each to within
    k for each block, and so gives two values that enclose the quantile. The second pass keeps only
    what lies between those, which is little however many values tie.
    """
    step = math.ceil(sum(math.prod(block.shape) for block in blocks) / _MOST_HELD)
    if step == 1:
        return float(np.quantile(np.concatenate([values_of(b).ravel() for b in blocks]), share))
    count, samples = 0, []
    for block in blocks:
        values = np.sort(values_of(block), axis=None)
        count += len(values)
        samples.append(values[step - 1 :: step].copy())
    marks, position = np.sort(np.concatenate(samples)), share * (count - 1)
    ranks = np.array([math.floor(position), math.ceil(position)])
    first, last = ranks[0] // step - len(blocks), ranks[1] // step
    low = marks[first] if first >= 0 else -np.inf
    high = marks[last] if last < len(marks) else np.inf

    up_to_low, between = 0, []
    for block in blocks:
        values = values_of(block)
        is_above = values > low
        up_to_low += values.size - int(np.count_nonzero(is_above))
        between.append(values[is_above & (values < high)])
    window = np.r_[low, np.sort(np.concatenate(between)), high]
    neighbours = window[(ranks - up_to_low + 1).clip(0, len(window) - 1)]
    return float(np.quantile(neighbours, position - ranks[0]))


def strongest(matrix: Matrix, blocks: Sequence[Block], count: int) -> tuple[Pairs, Floats]:
    """Return the `count` pairs of the highest positive values, with any that tie with the last.

    They are in no particular order. The bar that a pair must pass rises as the blocks go by.
    """
    bar, held, ends, values = float(np.finfo(float).tiny), 0, [], []
    most_held = 2 * count
    for block in blocks:
        block_values = matrix(block)
        cells, block_ends = block.find(block_values >= bar)
        ends.append(block_ends)
        values.append(block_values.take(cells))
        held += len(cells)
        if held > most_held or block is blocks[-1]:
            joined = np.concatenate(values)
            if held > count:
                bar = np.partition(joined, -count)[-count]
            kept = np.flatnonzero(joined >= bar)
            ends, values, held = [np.hstack(ends).take(kept, axis=1)], [joined[kept]], len(kept)
            most_held = 2 * max(held, count)
    return Pairs(blocks[-1].rows.stop, *ends[0]), values[0]
