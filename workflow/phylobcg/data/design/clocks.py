"""The ways in which a column of the metadata, which nobody named, could be read as times."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.formats.dates import ORDERS, Date

_NUMBERED = re.compile(r"([^\W\d_]*)[ _.]?(-?\d+(?:[.,]\d+)?) ?([^\W\d_]*)")
_LEAST_READ = 0.9
"""Of the filled cells. A few may hold a word, such as "flare"."""
_LARGEST = 1e100
"""As for --time."""


class Clock(NamedTuple):
    column: str
    times: Floats
    """NaN where a cell is empty, or is no time."""
    unit: str
    """As `Dataset.time_unit`."""


def clocks_of(column: str, cells: Sequence[str]) -> list[Clock]:
    """As dates, or as numbers with one label, such as "week 3".

    Dates such as 03/04/2020 have several readings, among which the samples can decide. The one
    with the most even gaps comes first.
    """
    distinct = Counter(filter(None, cells))
    dates = {cell: Date(cell).days for cell in distinct}
    readings = [
        ({cell: days[order] for cell, days in dates.items() if order in days}, "days")
        for order in ORDERS
    ]
    readings += [(numbers, "") for numbers in _numbers_by_label(distinct)]
    counts = [sum(distinct[cell] for cell in times) for times, _ in readings]
    if not distinct or max(counts) < _LEAST_READ * distinct.total():
        return []
    best = [reading for reading, n in zip(readings, counts, strict=True) if n == max(counts)]
    # A date such as 20200314 is a number too.
    unit, clocks = best[0][1], dict[bytes, Clock]()
    for reading in (times for times, its_unit in best if its_unit == unit):
        times = np.array([reading.get(cell, np.nan) for cell in cells])
        clocks[times.tobytes()] = Clock(column, times, unit)
    return sorted(clocks.values(), key=lambda clock: _unevenness(clock.times))


def _numbers_by_label(cells: Iterable[str]) -> list[dict[str, float]]:
    readings: dict[tuple[str, str], dict[str, float]] = {}
    for found in filter(None, map(_NUMBERED.fullmatch, cells)):
        if abs(number := float(found[2].replace(",", "."))) <= _LARGEST:
            label = found[1].casefold(), found[3].casefold().removesuffix("s")
            readings.setdefault(label, {})[found[0]] = number
    # A hyphen that every cell has joins its label, as in day-7.
    for (before, _), numbers in readings.items():
        if before and all("-" in cell for cell in numbers):
            numbers.update({cell: abs(number) for cell, number in numbers.items()})
    return list(readings.values())


def _unevenness(times: Floats) -> float:
    gaps = np.diff(np.unique(times[~np.isnan(times)]))
    return float(gaps.std() / gaps.mean()) if len(gaps) else 0.0
