"""Finding columns that hold one measurement twice, and so would be linked with each other."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.errors import InputError
from phylobcg.formats.names import shown
from phylobcg.notes import Note, warning

_MIN_DISTINCT_VALUES = 5
"""A column with fewer distinct values can equal another by chance. The number is a judgement."""
_MIN_DISTINCT_RANKS = 15
"""From this many distinct values on, equal ranks are enough to show a copy. A judgement: with
fewer, some of thousands of columns are in one order by chance."""


def warn_of_duplicates(values: Floats, names: Sequence[str], notes: list[Note]) -> None:
    """Warn of columns of one continuous table that repeat each other."""
    first: dict[bytes, int] = {}
    pairs = [
        (names[original], names[column])
        for column, fingerprint in _fingerprints(values)
        if (original := first.setdefault(fingerprint, column)) != column
    ]
    if pairs:
        notes.append(_duplicates_warning(list(dict.fromkeys(pairs))))


def check_tables_differ(
    datasets: Sequence[Dataset], names: Sequence[str], notes: list[Note]
) -> None:
    """Refuse a table that mostly repeats another of the same samples, and warn of fewer copies."""
    for (one, name), (other, other_name) in combinations(zip(datasets, names, strict=True), 2):
        # Proportions are in another order than their counts, but have the same log-ratios.
        originals = {key: column for column, key in _fingerprints(one.abundance, one.values)}
        copies = {
            column: originals[key]
            for column, key in _fingerprints(other.abundance, other.values)
            if key in originals
        }
        is_same = np.array_equal(one.abundance, other.abundance, equal_nan=True)
        if is_same or len(copies) > min(len(one.taxa), len(other.taxa)) / 2:
            raise InputError(
                f"{name} and {other_name} hold the same table, or one is part of the other, so "
                "its taxa would be linked with themselves. Give each table once, or name a "
                "workbook's other sheet with --sheet."
            )
        if copies:
            pairs = [(one.taxa[original], other.taxa[copy]) for copy, original in copies.items()]
            notes.append(_duplicates_warning(pairs))


def _fingerprints(*matrices: Floats) -> Iterator[tuple[int, bytes]]:
    """Yield each column with what a copy would share: its ranks, which are all that a fit sees."""
    for matrix in matrices:
        for column, cells in enumerate(matrix.T):
            distinct, ranks = np.unique(cells, return_inverse=True)
            if len(distinct) >= _MIN_DISTINCT_RANKS:
                yield column, ranks.tobytes()
            elif len(distinct) >= _MIN_DISTINCT_VALUES:
                yield column, ranks.tobytes() + distinct.tobytes()


def _duplicates_warning(pairs: Sequence[tuple[str, str]]) -> Note:
    original, copy = pairs[0]
    more = f", and {len(pairs) - 1:,} more repeat another" if len(pairs) > 1 else ""
    return warning(
        "duplicate_columns",
        f"{shown(copy)} is a copy of {shown(original)}, but perhaps for its unit{more}. Keep one "
        "of each, or they will be linked with each other.",
    )
