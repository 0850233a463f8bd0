"""mothur's .shared file of OTUs, and its .tax.summary of every clade."""

from dataclasses import replace

from phylobcg.errors import InputError
from phylobcg.formats.cells.sheets import Sheet, extent
from phylobcg.formats.names import keyword, listed, shown
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import find_grid, is_comment, row_near_top
from phylobcg.formats.tables.table import Reading, TableFile
from phylobcg.notes import Note

_SUMMARY_COLUMNS = ["taxlevel", "rankid", "taxon", "daughterlevels", "total"]


def recognise_shared(sheet: Sheet) -> int | None:
    return next((top for top, row in enumerate(sheet.rows[:50]) if _heads_shared(row)), None)


def read_shared(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    """Read one of the file's clusterings, whose OTUs share names but nothing else.

    mothur puts a clustering's label in the name of its taxonomy file, so that decides.
    """
    blocks = _rows_by_label(sheet, top)
    named = [label for label in blocks if f".{label}.cons." in reading.taxonomy_name]
    label = (named or list(blocks))[0]
    if len(blocks) > 1:
        reading.notes.append(
            Note(
                "mothur_label_chosen",
                f"has the labels {listed(blocks, 6)}, of which {shown(label)} was "
                "read. For another, pass its .cons.taxonomy file as mothur named it.",
            ).about(sheet.name)
        )
    block = blocks[label]
    end = max(extent(sheet.rows[index]) for index in block[1:])
    rows = [[sheet.rows[index][1], *sheet.rows[index][3:end]] for index in block]
    rows[0][0] = "sample"
    plain = Sheet(sheet.name, rows, [sheet.lines[index] for index in block], sheet.delimiter)
    return replace(table_of_grid(find_grid(plain, 0, reading.notes), reading), taxa_in="columns")


def recognise_summary(sheet: Sheet) -> int | None:
    return row_near_top(sheet, lambda row: list(map(keyword, row[:5])) == _SUMMARY_COLUMNS)


def read_summary(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    """Read every clade with its lineage. A rankID, such as 0.1.4, extends that of its parent."""
    grid = find_grid(sheet, top, reading.notes)
    places = grid.headed("rankid")
    name_at = dict(zip(places, grid.headed("taxon"), strict=True))
    lineages = []
    for row, place in zip(grid.body, places, strict=True):
        steps = place.split(".")
        above = [".".join(steps[:end]) for end in range(2, len(steps) + 1)]
        if not name_at.keys() >= set(above):
            raise InputError(
                f"{sheet.place(row)}: the parent of rankID {shown(place)} has no row. Give the "
                "file as mothur wrote it."
            )
        lineages.append(";".join(map(name_at.__getitem__, above)) or name_at[place])
    samples = range(len(_SUMMARY_COLUMNS), len(grid.header))
    grid = grid.named_by(2, lineages).with_columns([2, *samples])
    return replace(table_of_grid(grid, reading), taxa_in="rows")


def _heads_shared(row: list[str]) -> bool:
    first = [keyword(cell) for cell in row[:3]]
    return len(row) > 3 and first[:2] == ["label", "group"] and first[2].startswith("num")


def _rows_by_label(sheet: Sheet, top: int) -> dict[str, list[int]]:
    """Return the rows of each clustering, with its header first."""
    blocks: dict[str, list[int]] = {}
    for index, row in enumerate(sheet.rows[top:], top):
        if _heads_shared(row):
            top = index
        elif not is_comment(row):
            if len(row) < 3 or not row[2].isdecimal() or int(row[2]) != extent(row) - 3:
                raise InputError(
                    f"{sheet.place(index)}: does not have the number of counts that its third "
                    "column states. Export the .shared file again."
                )
            blocks.setdefault(row[0], [top]).append(index)
    if not blocks:
        raise InputError(f"{sheet.name}: has a header but no samples. Export it again.")
    return blocks
