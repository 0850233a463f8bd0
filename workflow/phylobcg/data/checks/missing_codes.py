"""Numbers such as -999 that may stand for a missing value."""

from collections.abc import Collection

from phylobcg.formats.metadata import Column

_RUNS = {float(digit * count) for digit in "789" for count in range(2, 8)} | {99.9, 999.9, 9999.9}
_CODES = {-1.0, -9.0, *(-run for run in _RUNS), *(_RUNS - {77, 88})}
"""What survey software and field sheets write for a value that is missing."""


def code_among(numbers: Collection[float]) -> float | None:
    """One such as -999, if it lies far from the other numbers."""
    distinct = set(numbers)
    codes = distinct & _CODES
    if len(others := distinct - codes) < 2:
        return None
    low, high = min(others), max(others)
    far = (x for x in sorted(codes) if max(low - x, x - high) > high - low or (x < -9 and low >= 0))
    return next(far, None)


def warn_of_codes(column: Column, notes: list[str]) -> None:
    """Of a numeric column."""
    numbers = column.numbers()
    if (code := code_among(numbers.values())) is not None:
        cell = next(cell for cell, number in numbers.items() if number == code)
        note = (
            f"Warning: {column.place(cell)}: {cell} is far from the other values, and looks like "
            "a code for a missing one. It was taken as a number. If it is none, empty such cells."
        )
        notes += [note] * (note not in notes)
