"""CoverM's coverage of genomes or contigs: a column for each sample and method."""

from dataclasses import replace

from phylobcg.formats.layout import find_layout, row_near_top
from phylobcg.formats.measures import split_measure, with_one_measure
from phylobcg.formats.numerals import is_missing
from phylobcg.formats.sheets import Sheet
from phylobcg.formats.table import Reading, TableFile
from phylobcg.formats.taxon_names import is_no_taxon
from phylobcg.formats.text_tables import table_of_layout

ABUNDANCES = (
    "Read Count",
    "Relative Abundance (%)",
    "TPM",
    "RPKM",
    "Trimmed Mean",
    "Mean",
    "Reads per base",
)
"""The best first."""
_OTHER_MEASURES = ("Covered Fraction", "Covered Bases", "Variance", "Length", "ANIr")
_ID_HEADINGS = ("genome", "contig")


def recognise(sheet: Sheet) -> int | None:
    def is_header(row: list[str]) -> bool:
        if not any(cell.casefold() in _ID_HEADINGS for cell in row[:2] + row[-2:]):
            return False
        measured = [split_measure(cell, ABUNDANCES + _OTHER_MEASURES) for cell in row if cell]
        return sum(map(bool, measured)) > len(measured) / 2

    return row_near_top(sheet, is_header)


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    layout = find_layout(sheet, top, reading.notes)
    layout = layout.named_by(layout.find(*_ID_HEADINGS) or 0)
    layout = with_one_measure(layout, ABUNDANCES, _OTHER_MEASURES, reading)
    # The unmapped reads have a relative abundance, and NA for every other measure.
    cells = [
        ["0" if is_missing(cell) else cell for cell in row] if is_no_taxon(name) else row
        for name, row in zip(layout.ids, layout.cells, strict=True)
    ]
    return replace(table_of_layout(replace(layout, cells=cells), reading), taxa_in="rows")
