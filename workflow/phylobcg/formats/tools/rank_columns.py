"""Tables without IDs, whose rows are told apart by a column for each rank."""

from dataclasses import replace

from phylobcg.formats import headings
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import (
    Grid,
    find_grid,
    is_in_series,
    is_wordy,
    preview,
    row_near_top,
)
from phylobcg.formats.tables.table import Reading, TableFile
from phylobcg.formats.taxonomy.taxon_names import is_no_taxon

_MAX_RANKS = 20
"""How many columns at each end are searched for ranks. This is ample: PR2 has nine."""


def recognise(sheet: Sheet) -> int | None:
    """Return the header of a table with ranks but no IDs, such as STAMP's profiles."""

    def is_header(row: list[str]) -> bool:
        ends = row[:_MAX_RANKS] + row[_MAX_RANKS:][-_MAX_RANKS:]
        return sum(map(headings.is_rank, ends)) > 1 and not any(map(headings.is_id, ends))

    top = row_near_top(sheet, is_header)
    grid = None if top is None else preview(sheet, top)
    if grid is None or not grid.header[0]:
        return None
    if headings.is_rank(grid.header[0]):
        return top
    # The ranks may come last, but a first column that is not clearly a sample holds IDs.
    return top if is_in_series(grid.header) and not is_wordy(grid.column(0)) else None


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    return table_of_grid(named(find_grid(sheet, top, reading.notes)), reading)


def named(grid: Grid) -> Grid:
    """Name the rows by the first rank that tells them all apart, or else by the whole lineage.

    A row with no name at any rank holds the unassigned reads.
    """
    ranks = headings.rank_columns(grid.header)
    ranks = [
        column for column in ranks if is_wordy(grid.column(column)) or not any(grid.column(column))
    ]
    grid = replace(grid, side_columns=frozenset(ranks))
    assigned = [row for row in grid.cells if any(row[column] for column in ranks)]
    for column in ranks:
        names = {row[column] for row in assigned}
        if len(names) == len(assigned) and "" not in names and not any(map(is_no_taxon, names)):
            return grid.named_by(column, [name or "unassigned" for name in grid.column(column)])
    from_top = [ranks[place] for place in headings.from_top([grid.header[c] for c in ranks])]
    names_in_full = [";".join(row[column] for column in from_top) for row in grid.cells]
    ids = [name.rstrip(";") or "unassigned" for name in names_in_full]
    return grid.with_side_column("", ids).named_by(len(grid.header))
