"""The numbers that R and pandas give to a frame's rows, which pass for IDs once it is saved.

Sorting or filtering the frame takes them out of sequence, and saving it again gives them a heading.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

_HEADING = re.compile(
    r"|x(\.\d)?|unnamed: ?0(\.\d)?|\.\.\.\d|(__index_)?level_0(__)?|index|row([ _.]?names?)?|"
    r"n[or]\.?|#",
    re.IGNORECASE,
)
_PADDED = re.compile(r"0\d+")


def may_number_rows(heading: str, cells: Sequence[str]) -> bool:
    """Return whether a column could be a frame's row numbers. It could be IDs all the same.

    A tenth of the cells may be something else, such as R's 3.1 for a second copy of row 3.
    """
    if not _HEADING.fullmatch(heading) or any(map(_PADDED.fullmatch, cells)):
        return False
    return 0 < 0.9 * len(cells) <= len(set(_whole_numbers(cells)))


def are_in_sequence(cells: Sequence[str]) -> bool:
    """Return whether the cells count up from 0 or from 1."""
    return _whole_numbers(cells) in (list(range(start, start + len(cells))) for start in (0, 1))


def are_small(cells: Sequence[str]) -> bool:
    """Return whether the numbers are as small as a filtered frame's, unlike a database's IDs.

    The bound is a judgement: the frame had under 1,000 rows, or kept over one row in 20.
    """
    return max(_whole_numbers(cells)) < max(20 * len(cells), 1000)


def _whole_numbers(cells: Sequence[str]) -> list[int]:
    numbers = []
    for cell in filter(lambda cell: cell[:1].isdigit() and "_" not in cell, cells):
        with suppress(ValueError):
            if (number := float(cell)).is_integer():
                numbers.append(int(number))
    return numbers
