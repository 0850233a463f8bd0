"""A sample's metadata in rows above its taxa, as in PCL files and LEfSe's input.

In PCL the samples' IDs come first. In LEfSe they may follow the classes, or be missing.
"""

import re
from dataclasses import replace

from phylobcg.formats import headings
from phylobcg.formats.cells.sheets import Sheet, extent
from phylobcg.formats.names import keyword
from phylobcg.formats.tables.embedded_metadata import is_surely_taxon, metadata_among
from phylobcg.formats.tables.general_reader import table_of_grid
from phylobcg.formats.tables.grid import find_grid, header_row, is_comment, is_wordy, preview
from phylobcg.formats.tables.table import Reading, TableFile
from phylobcg.formats.taxonomy.taxon_names import are_lineages
from phylobcg.notes import Note

_SAMPLE_IDS = re.compile(r"(sample|subject)(id|name)?s?|id")
_CLASSES = ("class", "label", "group")
_MAX_ROWS_ABOVE = 200
"""How many rows are searched for the IDs, as a generous guess at the rows of metadata."""


def recognise(sheet: Sheet) -> int | None:
    top = _row_of_ids(sheet)
    has_metadata = _rows_above(sheet, top) or _lacks_ids(sheet, top) or _rows_below(sheet, top)
    return top if has_metadata else None


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    if _lacks_ids(sheet, top):
        reading.notes.append(
            Note("samples_numbered", "has no row of IDs, so its samples were numbered.").about(
                sheet.name
            )
        )
        ids = ["ID", *(f"sample {number}" for number in range(1, extent(sheet.rows[top])))]
        rows = [*sheet.rows[: top + 1], ids, *sheet.rows[top + 1 :]]
        lines = [*sheet.lines[: top + 1], *sheet.lines[top:]]
        sheet, top = replace(sheet, rows=rows, lines=lines), top + 1
    grid = find_grid(sheet, top, reading.notes, _rows_above(sheet, top))
    below = _rows_below(sheet, top)
    side = grid.side_rows | {place for place, row in enumerate(grid.body) if row in below}
    return table_of_grid(replace(grid, side_rows=side), reading)


def _row_of_ids(sheet: Sheet) -> int:
    usual = header_row(sheet)
    header = sheet.rows[usual]
    if _names_each_column(header) and _SAMPLE_IDS.fullmatch(keyword(header[0])):
        return usual
    for index, row in enumerate(sheet.rows[:_MAX_ROWS_ABOVE]):
        is_headed = _SAMPLE_IDS.fullmatch(keyword(row[0])) and extent(row) >= extent(header)
        # Below a proper header, such a row is one more piece of metadata.
        if is_headed and _names_each_column(row) and not _is_proper_header(header):
            return index
    return usual


def _is_proper_header(row: list[str]) -> bool:
    return _names_each_column(row) and is_wordy(row[1:])


def _names_each_column(row: list[str]) -> bool:
    names = row[1 : extent(row)]
    return len(names) > 1 and len(set(names) - {""}) == len(names)


def _lacks_ids(sheet: Sheet, top: int) -> bool:
    """Return whether the first row holds classes, which repeat, in place of IDs."""
    name, *labels = sheet.rows[top]
    if len(set(labels)) > len(labels) / 2 or not all(labels[: extent(labels)]):
        return False
    is_heading = not name or headings.is_id(name) or headings.is_annotation(name)
    return keyword(name) in _CLASSES or (
        not (is_heading or is_surely_taxon(name)) and are_lineages([row[0] for row in sheet.rows])
    )


def _rows_above(sheet: Sheet, top: int) -> list[int]:
    """Return the rows above the IDs with a name and a value for most samples, unlike titles."""
    least = max(extent(sheet.rows[top]) / 2, 2)
    rows = enumerate(sheet.rows[:top])
    return [
        i for i, row in rows if row[0] and not is_comment(row) and len(row) - row.count("") > least
    ]


def _rows_below(sheet: Sheet, top: int) -> set[int]:
    """Return the rows of metadata below the IDs."""
    grid = preview(sheet, top)
    if grid is None:
        return set()
    below = [row for row in range(top + 1, len(sheet.rows)) if not is_comment(sheet.rows[row])]
    names = ["".join(sheet.rows[row][grid.id_column : grid.id_column + 1]) for row in below]
    indices = metadata_among(names, lambda index: is_wordy(sheet.rows[below[index]][1:]))
    return {below[index] for index in indices}
