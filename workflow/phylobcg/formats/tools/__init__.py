"""The tables of particular tools. A new one is a module here and a line in `TOOLS`.

Its `recognise(sheet)` gives the row of its header, or None. Its `read(sheet, top, reading)` says
which rows and columns are what, and leaves the cells to `general_reader`.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.tables.categories import numbered_categories, with_categories
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import find_grid, header_row
from phylobcg.formats.tables.table import Reading, TableFile
from phylobcg.formats.tools import (
    barplot,
    bracken,
    count_table,
    coverm,
    emu,
    kraken,
    long_table,
    metaphlan,
    mothur,
    paired,
    pcl,
    rank_columns,
    taxpasta,
)


class Tool(NamedTuple):
    format: str
    recognise: Callable[[Sheet], int | None]
    read: Callable[[Sheet, int, Reading], TableFile]


# The first that recognises a sheet reads it, so the surest signs come first.
TOOLS = (
    Tool("mothur shared file", mothur.recognise_shared, mothur.read_shared),
    Tool("mothur tax.summary", mothur.recognise_summary, mothur.read_summary),
    Tool("mothur count table", count_table.recognise, count_table.read),
    Tool("combined Kraken reports", kraken.recognise, kraken.read),
    Tool("Bracken", bracken.recognise, bracken.read),
    Tool("long table", long_table.recognise, long_table.read),
    Tool("CoverM", coverm.recognise, coverm.read),
    Tool("counts beside proportions", paired.recognise, paired.read),
    Tool("taxpasta", taxpasta.recognise, taxpasta.read),
    Tool("Emu", emu.recognise, emu.read),
    Tool("STAMP or other rank columns", rank_columns.recognise, rank_columns.read),
    Tool("PCL or LEfSe", pcl.recognise, pcl.read),
    Tool("MetaPhlAn", metaphlan.recognise, metaphlan.read),
    Tool("QIIME 2 bar plot, or taxa beside metadata", barplot.recognise, barplot.read),
)


def table_of_sheet(sheet: Sheet, reading: Reading) -> TableFile:
    categories = numbered_categories(sheet)
    file = _read(sheet, replace(reading, design=[*reading.design, *categories]))
    return with_categories(file, categories)


def _read(sheet: Sheet, reading: Reading) -> TableFile:
    for tool in TOOLS:
        if (top := tool.recognise(sheet)) is not None:
            return replace(tool.read(sheet, top, reading), format=tool.format)
    return table_of_grid(find_grid(sheet, header_row(sheet), reading.notes), reading)
