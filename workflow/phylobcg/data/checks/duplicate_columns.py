"""Columns that hold one measurement twice, and so would be linked with themselves."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.errors import InputError
from phylobcg.formats.names import shown

_TELLING_VALUES = 5
_TELLING_RANKS = 15
"""With fewer distinct values, some of thousands of columns are in one order by chance."""


def warn_of_copies(values: Floats, names: Sequence[str], notes: list[str]) -> None:
    """Within a continuous table."""
    first: dict[bytes, int] = {}
    pairs = [
        (names[original], names[column])
        for column, mark in _marks(values)
        if (original := first.setdefault(mark, column)) != column
    ]
    if pairs:
        notes.append(_warning(list(dict.fromkeys(pairs))))


def check_tables_differ(
    datasets: Sequence[Dataset], names: Sequence[str], notes: list[str]
) -> None:
    """Of data sets with the same samples. Refuses a table that is mostly another."""
    for (one, name), (other, other_name) in combinations(zip(datasets, names, strict=True), 2):
        # Proportions are in another order than their counts, but have the same log-ratios.
        first = {mark: j for cells in (one.abundance, one.values) for j, mark in _marks(cells)}
        marks = (each for cells in (other.abundance, other.values) for each in _marks(cells))
        copies = {column: first[mark] for column, mark in marks if mark in first}
        is_same = np.array_equal(one.abundance, other.abundance, equal_nan=True)
        if is_same or len(copies) > min(len(one.taxa), len(other.taxa)) / 2:
            raise InputError(
                f"{name} and {other_name} hold the same table, or one is part of the other, so "
                "its taxa would be linked with themselves. Give each table once, or name a "
                "workbook's other sheet with --sheet."
            )
        if copies:
            notes.append(_warning([(one.taxa[j], other.taxa[k]) for k, j in copies.items()]))


def _marks(values: Floats) -> Iterator[tuple[int, bytes]]:
    """For each column, what a copy would share: its ranks, which are all that a fit sees."""
    for column, cells in enumerate(values.T):
        distinct, ranks = np.unique(cells, return_inverse=True)
        if len(distinct) >= _TELLING_RANKS:
            yield column, ranks.tobytes()
        elif len(distinct) >= _TELLING_VALUES:
            yield column, ranks.tobytes() + distinct.tobytes()


def _warning(pairs: Sequence[tuple[str, str]]) -> str:
    more = f", and {len(pairs) - 1:,} more repeat another" if len(pairs) > 1 else ""
    return (
        f"Warning: {shown(pairs[0][1])} is a copy of {shown(pairs[0][0])}, but perhaps for its "
        f"unit{more}. Keep one of each, or they will be linked with each other."
    )
