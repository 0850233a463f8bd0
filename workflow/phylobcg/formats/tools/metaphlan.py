"""MetaPhlAn's merged profiles, and tables in its style, as from Kraken's mpa reports or sylph."""

import re
from dataclasses import replace

from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.names import listed
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import Grid, find_grid, header_row
from phylobcg.formats.tables.table import Reading, TableFile
from phylobcg.notes import Note

_CLADE = re.compile(r"[dk]__?[^|]+\|[a-z]__?")
_ANY_CLADE = re.compile(r"[a-z]__")
_JUST_BELOW_ZERO = re.compile(r"-(0[.,]0000\d*|\d([.,]\d*)?[eE]-(0*[5-9]|0*[1-9]\d+))")
"""This matches a number that is below zero by less than 0.0001."""


def recognise(sheet: Sheet) -> int | None:
    # Its profiles by GTDB have semicolons, as do the tables of other tools.
    clade = _ANY_CLADE if sheet.rows[0][0].startswith("#mpa_") else _CLADE
    clades = sum(clade.match(row[0]) is not None for row in sheet.rows)
    return header_row(sheet) if clades > len(sheet.rows) / 2 else None


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    grid = find_grid(sheet, top, reading.notes).named_by(0)
    if not reading.continuous:
        grid = _without_rounding_errors(grid, reading.notes)
    return replace(table_of_grid(grid, reading), taxa_in="rows")


def _without_rounding_errors(grid: Grid, notes: list[Note]) -> Grid:
    """Read as 0 the -0.00001 that percentages of five decimals can leave of 100."""
    texts = set[str]().union(*grid.cells)
    negatives = {text for text in texts if _JUST_BELOW_ZERO.fullmatch(text) and text.strip("-0.,")}
    if not negatives:
        return grid
    notes.append(
        Note(
            "rounded_below_zero",
            f"{listed(sorted(negatives))} came of rounding, and was read as 0.",
        ).about(grid.sheet.name)
    )
    return replace(grid, cells=[["0" if c in negatives else c for c in row] for row in grid.cells])
