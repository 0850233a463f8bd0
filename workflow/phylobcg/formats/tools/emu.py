"""The tables of Emu's combine-outputs. It writes the ranks from the lowest up.

With --split-tables, the abundances keep only the lowest. The reads that have no name there come
last. A cell is empty where a taxon is absent, and 0 only where it was rounded.
"""

from dataclasses import replace
from itertools import pairwise

from phylobcg.formats import headings
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import Grid, find_grid, row_near_top
from phylobcg.formats.tables.table import Reading, TableFile
from phylobcg.formats.taxonomy.taxon_names import is_no_taxon
from phylobcg.formats.tools import rank_columns
from phylobcg.notes import Note

_TAXID = "tax_id"


def recognise(sheet: Sheet) -> int | None:
    if (top := rank_columns.recognise(sheet)) is not None:
        return top if _run_upward(sheet.rows[top][:2]) else None
    last = sheet.rows[-1][0]

    def is_header(row: list[str]) -> bool:
        if row[0] == _TAXID:
            return _run_upward(row[1:3]) or is_no_taxon(last)
        return row[0] in (*headings.RANKS, "superkingdom") and not last

    return row_near_top(sheet, is_header)


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    grid = find_grid(sheet, top, reading.notes)
    if grid.header[0] == _TAXID or headings.rank_columns(grid.header) == [0]:
        grid = _with_unassigned(grid.named_by(0), reading.notes)
    else:
        grid = rank_columns.named(grid)
    return replace(table_of_grid(replace(grid, empty_is_zero=True), reading), taxa_in="rows")


def _run_upward(two: list[str]) -> bool:
    """Return whether two headings are a rank and the rank above it."""
    return any(
        [*map(headings.rank_name, two)] == [low, high] for high, low in pairwise(headings.RANKS)
    )


def _with_unassigned(grid: Grid, notes: list[Note]) -> Grid:
    """Keep one row, named "unassigned", for all those at the end that have no name."""
    end = max((row + 1 for row, name in enumerate(grid.ids) if name), default=0)
    if end == len(grid.ids):
        return grid
    notes.append(
        Note(
            "emu_unassigned_rows",
            f"from here on the rows have no {grid.header[0]}, "
            "and were taken for Emu's unassigned reads.",
        ).about(grid.sheet.place(grid.body[end]))
    )
    ids = [*grid.ids[:end], "unassigned"]
    return replace(grid, ids=ids, body=grid.body[: end + 1], cells=grid.cells[: end + 1])
