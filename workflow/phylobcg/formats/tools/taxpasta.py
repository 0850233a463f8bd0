"""taxpasta's merged profiles: a taxonomy_id, what its --add options ask for, and the samples."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from phylobcg.formats import headings
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.names import keyword
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import Grid, find_grid, row_near_top
from phylobcg.formats.tables.table import Reading, TableFile

_ADDED = ("taxonomyid", "name", "rank", "lineage", "idlineage", "ranklineage")


def recognise(sheet: Sheet) -> int | None:
    def is_header(row: list[str]) -> bool:
        ends = [cell for cell in row[:7] + row[-7:] if cell]
        other_ids = [cell for cell in ends if headings.is_id(cell) and keyword(cell) != "name"]
        return "taxonomyid" in map(keyword, ends) and not other_ids

    return row_near_top(sheet, is_header)


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    grid = named_by_taxid(find_grid(sheet, top, reading.notes))
    added = frozenset(i for i, heading in enumerate(grid.header) if keyword(heading) in _ADDED)
    return replace(table_of_grid(replace(grid, side_columns=added), reading), taxa_in="rows")


def named_by_taxid(grid: Grid) -> Grid:
    """Name the rows of a table that has NCBI's taxids, and perhaps its names."""
    taxid = grid.find("taxonomyid", "taxid")
    column = grid.find("name", "taxonomyid", "taxid") or 0
    taxids = grid.column(column if taxid is None else taxid)
    return grid.named_by(column, taxon_names(grid.column(column), taxids))


def taxon_names(names: Sequence[str], taxids: Sequence[str]) -> list[str]:
    """Return distinct names, adding the taxid to one that recurs. The taxid 0 is "unclassified"."""
    uses = Counter(name for name, _ in set(zip(names, taxids, strict=True)))

    def named(name: str, taxid: str) -> str:
        if taxid == "0":
            return "unclassified"
        return f"{name} ({taxid})" if name and uses[name] > 1 else name or taxid

    return [
        named(name, taxid.removesuffix(".0")) for name, taxid in zip(names, taxids, strict=True)
    ]
