"""Finding numbers such as -999 that may stand for a missing value."""

from collections.abc import Collection

from phylobcg.formats.metadata import Column
from phylobcg.notes import Note, warning

_REPDIGITS = {float(digit * count) for digit in "789" for count in range(2, 8)}
_REPDIGITS |= {99.9, 999.9, 9999.9}
_CODES = {-1.0, -9.0, *(-number for number in _REPDIGITS), *(_REPDIGITS - {77, 88})}
"""The numbers that survey software and field sheets write for a missing value."""


def missing_code_among(numbers: Collection[float]) -> float | None:
    """Return a code such as -999 that lies far from the other numbers, if there is one."""
    distinct = set(numbers)
    codes = distinct & _CODES
    if len(others := distinct - codes) < 2:
        return None
    low, high = min(others), max(others)
    for code in sorted(codes):
        if max(low - code, code - high) > high - low or (code < -9 and low >= 0):
            return code
    return None


def warn_of_codes(column: Column, notes: list[Note]) -> None:
    """Warn, once, if a numeric column of the metadata seems to hold a code for a missing value."""
    numbers = column.numbers()
    if (code := missing_code_among(numbers.values())) is None:
        return
    cell = next(cell for cell, number in numbers.items() if number == code)
    note = warning(
        "missing_value_code",
        f"{column.place(cell)}: {cell} is far from the other values, and looks like a code for a "
        "missing one. It was taken as a number. If it is none, empty such cells.",
    ).naming(column.place(cell))
    if note not in notes:
        notes.append(note)
