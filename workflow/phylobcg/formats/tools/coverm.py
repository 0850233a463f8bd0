"""CoverM's coverage of genomes or contigs: a column for each sample and method."""

from collections.abc import Sequence
from dataclasses import replace

from phylobcg.formats.cells.numerals import is_missing
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import find_grid, row_near_top
from phylobcg.formats.tables.measures import split_measure, with_one_measure
from phylobcg.formats.tables.table import Reading, TableFile
from phylobcg.formats.taxonomy.taxon_names import is_no_taxon

ABUNDANCES = (
    "Read Count",
    "Relative Abundance (%)",
    "TPM",
    "RPKM",
    "Trimmed Mean",
    "Mean",
    "Reads per base",
)
"""The measures that can serve as abundances, in order of preference."""
_OTHER_MEASURES = ("Covered Fraction", "Covered Bases", "Variance", "Length", "ANIr")
ID_HEADINGS = ("genome", "contig")


def recognise(sheet: Sheet) -> int | None:
    def is_header(row: list[str]) -> bool:
        if not any(cell.casefold() in ID_HEADINGS for cell in row[:2] + row[-2:]):
            return False
        measured = [split_measure(cell, ABUNDANCES + _OTHER_MEASURES) for cell in row if cell]
        return sum(map(bool, measured)) > len(measured) / 2

    return row_near_top(sheet, is_header)


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    grid = find_grid(sheet, top, reading.notes)
    grid = grid.named_by(grid.find(*ID_HEADINGS) or 0)
    grid = with_one_measure(grid, ABUNDANCES, _OTHER_MEASURES, reading)
    is_unmapped = list(map(is_no_taxon, grid.ids))
    columns = (with_zeros(list(cells), is_unmapped) for cells in zip(*grid.cells, strict=True))
    cells = [list(row) for row in zip(*columns, strict=True)]
    return replace(table_of_grid(replace(grid, cells=cells), reading), taxa_in="rows")


def with_zeros(cells: list[str], is_unmapped: Sequence[bool]) -> list[str]:
    """Return one sample's cells, with 0 where CoverM's way of saying "nothing" is no abundance.

    The unmapped reads have NA for all but their relative abundance, which is negative if reads
    mapped twice. If no read mapped, each genome has 0 divided by 0.
    """
    genomes = {cell for cell, flag in zip(cells, is_unmapped, strict=True) if not flag}
    rest = {cell for cell, flag in zip(cells, is_unmapped, strict=True) if flag}
    # R and pandas save a NaN as they would any missing value.
    if genomes == {"NaN"} or (all(map(is_missing, genomes)) and rest & {"100", "100.0"}):
        return ["0"] * len(cells)
    return [
        "0" if flag and (is_missing(cell) or cell.startswith("-")) else cell
        for cell, flag in zip(cells, is_unmapped, strict=True)
    ]
