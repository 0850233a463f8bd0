"""From a sheet to a table: which cells are abundances, and which only describe them."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import numpy as np

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.errors import InputError
from phylobcg.formats import headings
from phylobcg.formats.layout import Layout, find_layout, one_mothur_label
from phylobcg.formats.names import listed, shown
from phylobcg.formats.numerals import is_missing, is_number, read_numbers
from phylobcg.formats.sheets import Sheet
from phylobcg.formats.table import Table, TableFile

# A row or column of nothing but these is a failed measurement, not an annotation.
_NO_READING = re.compile(r"[-–—.?]+|n\.?d\.?|none|[-+]?inf(inity)?|<.*", re.IGNORECASE)


def table_of_sheet(
    sheet: Sheet, notes: list[str], taxonomy_name: str = "", continuous: bool = False
) -> TableFile:
    if shared := one_mothur_label(sheet, taxonomy_name, notes):
        return replace(table_of_sheet(shared, notes), taxa_in="columns", format="mothur shared")
    layout = find_layout(sheet, notes)
    rows, columns, matrix = _read_cells(sheet, layout, continuous)
    if _ends_in_totals(matrix):
        rows, matrix = rows[:-1], matrix[:-1]
    if _ends_in_totals(matrix.T):
        columns, matrix = columns[:-1], matrix[:, :-1]
    header, ids, cells = layout.header, layout.ids, layout.cells
    row_names, column_names = [ids[row] for row in rows], [header[column] for column in columns]
    table = Table.of_matrix(sheet.name, row_names, column_names, matrix)

    side_columns = [
        (header[column] or f"column {column + 1}", [cells[row][column] for row in rows])
        for column in np.setdiff1d(range(len(header)), [*columns, layout.id_column])
        if header[column] or any(row[column] for row in cells)
    ]
    side_rows = [
        (ids[row] or f"row {sheet.lines[layout.body[row]]}", [cells[row][c] for c in columns])
        for row in np.setdiff1d(range(len(cells)), rows)
    ]
    for kind, side in (("columns", side_columns), ("rows", side_rows)):
        if side:
            names = listed([name for name, _ in side], 10)
            notes.append(f"{sheet.name}: {kind} not read as abundances: {names}.")
    corner = header[layout.id_column]
    if headings.is_rank(corner) and any(headings.is_rank(name) for name, _ in side_columns):
        side_columns.append((corner, row_names))
    return TableFile(
        sheet.name,
        table,
        corner=corner,
        about_rows=Sheet.of_columns(sheet.name, row_names, side_columns),
        about_columns=Sheet.of_columns(sheet.name, column_names, side_rows),
    )


def _read_cells(
    sheet: Sheet, layout: Layout, continuous: bool
) -> tuple[Integers, Integers, Floats]:
    """The layout's rows and columns that hold abundances, and their values."""
    # Each distinct text is examined once: a table of counts has few.
    texts = list(dict.fromkeys(chain.from_iterable(layout.cells)))
    code_of = {text: code for code, text in enumerate(texts)}
    codes = np.array([[code_of[cell] for cell in row] for row in layout.cells], dtype=np.int32)
    numeric = np.array([is_number(text) for text in texts])
    wordy = ~numeric
    wordy[wordy] = [_is_word(texts[code]) for code in np.flatnonzero(wordy)]

    rows, columns = _abundance_cells(layout, numeric[codes], wordy[codes])
    _refuse_bad_names(sheet, layout, rows, columns)
    block = codes[np.ix_(rows, columns)]

    def place(text: str) -> str:
        down, across = np.argwhere(block == code_of[text])[0]
        row, heading = rows[down], layout.header[columns[across]]
        return (
            f"{sheet.place(layout.body[row])} ({shown(layout.ids[row])}), column {shown(heading)}"
        )

    if not numeric[block].all():
        raise _bad_cell(texts[block[~numeric[block]][0]], place)
    used = np.unique(block)
    values = np.zeros(len(texts))
    values[used] = read_numbers([texts[code] for code in used], sheet, place)
    if not continuous and (values < 0).any():
        raise _bad_cell(texts[block[values[block] < 0][0]], place)
    return rows, columns, values[block]


def _ends_in_totals(matrix: Floats) -> bool:
    """Whatever it is called, a last row that sums the others. It takes some cells to be sure."""
    if len(matrix) < 4 or np.count_nonzero(matrix[-1]) < 4 or not np.isfinite(matrix).all():
        return False
    return np.allclose(matrix[:-1].sum(axis=0), matrix[-1], rtol=1e-6, atol=0)


def _is_word(text: str) -> bool:
    return not is_missing(text) and not _NO_READING.fullmatch(text)


def _abundance_cells(
    layout: Layout, numeric: Booleans, wordy: Booleans
) -> tuple[Integers, Integers]:
    """All rows and columns but the IDs, totals, known annotations and those that are all words."""
    columns = np.array([not headings.is_annotation(name) for name in layout.header])
    columns[layout.id_column] = False
    rows = np.array([not headings.is_annotation(name) for name in layout.ids])
    mostly_numbers = columns & (numeric.sum(axis=0) >= wordy.sum(axis=0))
    rows &= numeric[:, mostly_numbers].any(axis=1) | ~wordy[:, mostly_numbers].any(axis=1)
    rows &= numeric.any(axis=1) | np.array([bool(name) for name in layout.ids])
    is_named = np.array([bool(name) for name in layout.header])
    if layout.id_column == 1 and not is_named[0]:
        columns[0] = False  # It only numbers the rows.
    columns &= numeric[rows].any(axis=0) | (is_named & ~wordy[rows].any(axis=0))
    return np.flatnonzero(rows), np.flatnonzero(columns)


def _refuse_bad_names(sheet: Sheet, layout: Layout, rows: Integers, columns: Integers) -> None:
    first_column: dict[str, int] = {}
    for column in columns:
        name = layout.header[column]
        if not name:
            row = next(row for row in rows if layout.cells[row][column])
            raise InputError(
                f"{sheet.place(layout.body[row])}: has a value in column {column + 1}, which has "
                f"no name in the header. Name the column, or look for a stray separator."
            )
        if first_column.setdefault(name, column) != column:
            raise InputError(
                f"{sheet.place(layout.header_row)}: columns {first_column[name] + 1} and "
                f"{column + 1} have the duplicate ID {shown(name)}. Rename or merge them, or add "
                "a header if this row is not one."
            )
    first_row: dict[str, int] = {}
    for row in rows:
        name, place = layout.ids[row], sheet.place(layout.body[row])
        if not name:
            raise InputError(f"{place}: has no ID. Name it, or remove it if it holds totals.")
        if first_row.setdefault(name, row) != row:
            earlier = sheet.place(layout.body[first_row[name]]).rpartition(", ")[2]
            raise InputError(
                f"{place}: {shown(name)} is a duplicate of the ID in {earlier}. "
                "Rename or merge them."
            )


def _bad_cell(text: str, place: Callable[[str], str]) -> InputError:
    if is_missing(text):
        fault = f"the value is missing ({shown(text) if text else 'the cell is empty'})"
        remedy = "Write 0 if the taxon is absent, or remove the sample."
    elif is_number(text):
        fault, remedy = f"{text} is negative", "Give counts or proportions, not transformed values."
    else:
        fault, remedy = f"{shown(text)} is not a number", "Correct it, or remove its row or column."
    return InputError(f"{place(text)}: {fault}. {remedy}")
