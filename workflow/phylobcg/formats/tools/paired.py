"""Any table that gives each sample twice, as in gut_reads and gut_percent, or as Pavian does."""

from collections import Counter

from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import find_grid, row_near_top
from phylobcg.formats.tables.measures import split_measure, with_one_measure
from phylobcg.formats.tables.table import Reading, TableFile

_MEASURES = (
    *("cladeReads", "count", "counts", "reads", "num", "read count", "taxonReads"),
    *("frac", "fraction", "proportion", "percent", "percentage", "pct", "%"),
    *("abundance", "relative abundance", "rel abundance", "relab"),
    *("tpm", "rpkm", "cpm"),
)
"""The measures that a heading may end in, in order of preference."""


def recognise(sheet: Sheet) -> int | None:
    def is_header(row: list[str]) -> bool:
        parts = [part for cell in row if (part := split_measure(cell, _MEASURES))]
        measures = Counter(sample for sample, _ in set(parts))
        return (
            len(parts) > len(row) / 2 and sum(n > 1 for n in measures.values()) > len(measures) / 2
        )

    return row_near_top(sheet, is_header)


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    grid = with_one_measure(find_grid(sheet, top, reading.notes), _MEASURES, [], reading)
    return table_of_grid(grid, reading)
