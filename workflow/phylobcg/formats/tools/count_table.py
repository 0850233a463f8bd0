"""mothur's .count_table: each sequence's total, and then its reads in each group.

Unless told not to, mothur compresses it: a row lists only the groups that have the sequence, each
as its number, a comma and the reads. A comment above the header gives each number's group.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from phylobcg.errors import InputError
from phylobcg.formats.cells.sheets import Sheet, extent
from phylobcg.formats.names import keyword, shown
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import find_grid, is_comment
from phylobcg.formats.tables.table import Reading, Table, TableFile

_HEADER = ["representativesequence", "total"]
_PAIR = re.compile(r"([0-9]+),([0-9]+)")
_LEGEND = re.compile(r"#?([0-9]+),(.+)")
_REMEDY = "Give the file as mothur wrote it."


def recognise(sheet: Sheet) -> int | None:
    starts = (list(map(keyword, row[:2])) for row in sheet.rows[:50])
    return next((top for top, start in enumerate(starts) if start == _HEADER), None)


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    body = [row for row in range(top + 1, len(sheet.rows)) if not is_comment(sheet.rows[row])]
    if extent(sheet.rows[top]) == 2:
        raise InputError(
            f"{sheet.name}: has only each sequence's total, and no samples. Make it again with "
            "a group file."
        )
    first = [cell for row in body[:50] for cell in sheet.rows[row][2:] if cell]
    if sum(_PAIR.fullmatch(cell) is not None for cell in first) <= len(first) / 2:
        grid = find_grid(sheet, top, reading.notes).named_by(0)
        return replace(table_of_grid(grid, reading), taxa_in="rows")
    groups = _groups(sheet, top)
    column_of = {number: column for column, number in enumerate(groups)}
    cells = [
        (position, column, reads)
        for position, row in enumerate(body)
        for column, reads in _pairs(sheet, row, column_of)
    ]
    rows, columns, amounts = np.array(cells, float).reshape(-1, 3).T
    taxa = [sheet.rows[row][0] for row in body]
    table = Table.of_cells(sheet.name, taxa, list(groups.values()), (rows, columns, amounts))
    return TableFile(sheet.name, table, "rows")


def _groups(sheet: Sheet, top: int) -> dict[str, str]:
    """Return the groups by number. Those picked from a larger table keep their numbers there."""
    names = sheet.rows[top][2 : extent(sheet.rows[top])]
    cells = (cell for row in sheet.rows[:top] for cell in row)
    legend = {match[1]: match[2] for cell in cells if (match := _LEGEND.fullmatch(cell))}
    if legend and sorted(legend.values()) != sorted(names):
        raise InputError(
            f"{sheet.place(top)}: names other groups than the comment above it. {_REMEDY}"
        )
    return legend or {str(number): name for number, name in enumerate(names, 1)}


def _pairs(sheet: Sheet, row: int, column_of: dict[str, int]) -> Iterator[tuple[int, float]]:
    """Return each group's column and reads in a compressed row, once they match its total."""
    cells, reads = sheet.rows[row], dict[int, float]()
    for cell in filter(None, cells[2:]):
        pair = _PAIR.fullmatch(cell)
        if not pair or pair[1] not in column_of:
            raise InputError(
                f"{sheet.place(row)}: {shown(cell)} is not the number of a group, a comma and its "
                f"reads. {_REMEDY}"
            )
        reads[column_of[pair[1]]] = float(pair[2])
    if cells[1:2] != [f"{sum(reads.values()):.0f}"]:
        raise InputError(f"{sheet.place(row)}: its reads do not add up to its total. {_REMEDY}")
    return iter(reads.items())
