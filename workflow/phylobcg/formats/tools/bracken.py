"""Bracken's estimates, as joined by combine_bracken_outputs.py: _num and _frac for each sample."""

from dataclasses import replace

from phylobcg.errors import InputError
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.names import keyword
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import find_grid, row_near_top
from phylobcg.formats.tables.measures import with_one_measure
from phylobcg.formats.tables.table import Reading, TableFile
from phylobcg.formats.tools.taxpasta import named_by_taxid


def recognise(sheet: Sheet) -> int | None:
    def is_header(row: list[str]) -> bool:
        has_labels = {"name", "taxonomylvl"} <= set(map(keyword, row[:4] + row[-4:]))
        endings = ("num", "frac", "newestreads")
        return has_labels and any(keyword(cell).endswith(endings) for cell in row)

    return row_near_top(sheet, is_header)


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    if "new_est_reads" in sheet.rows[top]:
        raise InputError(
            f"{sheet.name}: is Bracken's output for one sample. Join those of all your samples "
            "with combine_bracken_outputs.py."
        )
    grid = named_by_taxid(find_grid(sheet, top, reading.notes))
    grid = with_one_measure(grid, ["num", "frac"], [], reading)
    return replace(table_of_grid(grid, reading), taxa_in="rows")
