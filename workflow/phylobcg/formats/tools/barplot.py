"""A sample's metadata in columns beside its taxa, as in the CSV files of a QIIME 2 bar plot."""

from dataclasses import replace

from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.tables.embedded_metadata import metadata_among
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import find_grid, header_row, is_wordy, preview
from phylobcg.formats.tables.table import Reading, TableFile


def recognise(sheet: Sheet) -> int | None:
    top = header_row(sheet)
    return top if _metadata_columns(sheet, top) else None


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    grid = find_grid(sheet, top, reading.notes)
    return table_of_grid(replace(grid, side_columns=_metadata_columns(sheet, top)), reading)


def _metadata_columns(sheet: Sheet, top: int) -> frozenset[int]:
    grid = preview(sheet, top)
    if grid is None:
        return frozenset()
    columns = [i for i, name in enumerate(grid.header) if name and i != grid.id_column]
    names = [grid.header[column] for column in columns]
    indices = metadata_among(names, lambda index: is_wordy(grid.column(columns[index])))
    return frozenset(columns[index] for index in indices)
