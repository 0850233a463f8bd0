"""A frame's numbered categories, such as a factor of plots, whose numbers are no abundances."""

from dataclasses import replace

from phylobcg.formats.cells.numerals import is_word
from phylobcg.formats.cells.sheets import TYPES_ROW, Sheet
from phylobcg.formats.tables.table import TableFile


def numbered_categories(sheet: Sheet) -> list[str]:
    """Return the headings of the categorical columns that hold only numbers.

    If most columns are such, R made factors of numbers that it read as text. They are then the
    table itself, and none is returned.
    """
    if len(sheet.rows) < 2 or sheet.rows[1][0] != TYPES_ROW:
        return []
    header, types, *body = sheet.rows
    headings = [
        heading
        for column, (heading, kind) in enumerate(zip(header, types, strict=False))
        if kind == "categorical"
        and not any(is_word(row[column]) for row in body if column < len(row))
    ]
    return headings if len(headings) < len(header) / 2 else []


def with_categories(file: TableFile, headings: list[str]) -> TableFile:
    """Declare these columns categorical among the annotations of the table's rows."""
    annotations = file.row_annotations
    if annotations is None or not set(headings) & set(annotations.rows[0]):
        return file
    header, *body = annotations.rows
    types = [TYPES_ROW, *("categorical" * (heading in headings) for heading in header[1:])]
    declared = replace(annotations, rows=[header, types, *body], lines=[1, *annotations.lines])
    return replace(file, row_annotations=declared)
