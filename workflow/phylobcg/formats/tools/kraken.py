"""Kraken or Bracken reports, as joined by combine_kreports.py of KrakenTools.

Each sample has the reads of a whole clade (_all) and those that went no further (_lvl). Clades
come depth first, and their names are indented by two spaces a level.
"""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.headings import rank_of_code
from phylobcg.formats.names import keyword, shown
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import Grid, find_grid, row_near_top
from phylobcg.formats.tables.measures import with_one_measure, without_file_endings
from phylobcg.formats.tables.table import Reading, TableFile
from phylobcg.formats.taxonomy.lineages import TRUE_DOMAINS, with_prefixes
from phylobcg.formats.tools.taxpasta import named_by_taxid
from phylobcg.notes import Note

_TOTALS = ("perc", "totall", "totlvl")
_LEGEND = re.compile(r"#(?!(?:Total )?Number of )(.+(?=\t)|S\d+)\s(.+)")


def recognise(sheet: Sheet) -> int | None:
    return row_near_top(sheet, lambda row: {"lvltype", "taxid", "name"} <= _words_at_ends(row))


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    grid = named_by_taxid(find_grid(sheet, top, reading.notes))
    kept = [column for column, name in enumerate(grid.header) if keyword(name) not in _TOTALS]
    grid = with_one_measure(grid.with_columns(kept), ["all"], ["lvl"], reading)
    grid = _with_domains(_with_sample_names(grid, reading.notes))
    if lineages := _lineages(grid):
        grid = grid.with_side_column("lineage", lineages)
    else:
        reading.notes.append(
            Note(
                "kraken_no_lineages", "its names are not indented, so it gives no lineages."
            ).about(sheet.name)
        )
    return replace(table_of_grid(grid, reading), taxa_in="rows")


def _words_at_ends(row: list[str]) -> set[str]:
    return {keyword(cell) for cell in row[:8] + row[-8:]}


def _with_sample_names(grid: Grid, notes: list[Note]) -> Grid:
    """Name numbered columns from the comments above them, which give each one's name and file."""
    above = grid.sheet.rows[: grid.header_row]
    lines = ("\t".join(filter(None, row)) for row in above)
    legend = [(match[1], match[2]) for line in lines if (match := _LEGEND.fullmatch(line))]
    if not legend:
        return grid
    names = [name for name, _ in legend]
    if all(re.fullmatch(r"S\d+", name) for name in names):
        files = without_file_endings([PurePosixPath(path).name for _, path in legend])
        names = files if len(set(files)) == len(files) else names
        notes.append(
            Note(
                "samples_named_after_files",
                f"samples are named after their files, as {shown(names[0])}.",
            ).about(grid.sheet.name)
        )
    name_of = {str(number): name for number, name in enumerate(names, 1)}
    name_of |= {given: name for (given, _), name in zip(legend, names, strict=True)}
    return replace(grid, header=[name_of.get(heading, heading) for heading in grid.header])


def _with_domains(grid: Grid) -> Grid:
    """Give domains the code D. Since 2025 they are R1 or R2, or blank in Kraken 2.1.3."""
    column = grid.find("lvltype") or 0
    cells = [
        [*row[:column], "D", *row[column + 1 :]]
        if re.fullmatch(r"R?\d*", row[column]) and name.casefold() in TRUE_DOMAINS
        else row
        for row, name in zip(grid.cells, grid.headed("name"), strict=True)
    ]
    return replace(grid, cells=cells)


def _lineages(grid: Grid) -> list[str]:
    """Return each row's lineage, or none if the indentation was lost or the rows were reordered."""
    sheet = grid.sheet
    lines = sheet.text.split("\n")
    names, ranks = grid.headed("name"), list(map(rank_of_code, grid.headed("lvltype")))
    taxids, lineages, path = grid.headed("taxid"), [], list[int]()
    for row, (index, name) in enumerate(zip(grid.body, names, strict=True)):
        before = lines[sheet.lines[index] - 1].rpartition(name or "\n")[0] if sheet.text else ""
        depth = (len(before) - len(before.rstrip(" "))) // 2
        if depth > len(path) or (depth == 0) != (taxids[row].removesuffix(".0") in ("0", "1")):
            return []
        path[depth:] = [row]
        lineages.append(with_prefixes((names[step] for step in path), (ranks[s] for s in path)))
    return lineages
