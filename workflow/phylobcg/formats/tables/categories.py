"""A frame's numbered categories, such as a factor of plots, whose numbers are no abundances."""

from dataclasses import replace

from phylobcg.formats.cells.numerals import is_word
from phylobcg.formats.cells.sheets import TYPES_ROW, Sheet
from phylobcg.formats.tables.table import TableFile


def numbered_categories(sheet: Sheet) -> list[str]:
    """Their headings. If most columns are such, R made factors of text, and they are the table."""
    if len(sheet.rows) < 2 or sheet.rows[1][0] != TYPES_ROW:
        return []
    header, types, *body = sheet.rows
    found = [
        heading
        for column, (heading, kind) in enumerate(zip(header, types, strict=False))
        if kind == "categorical"
        and not any(is_word(row[column]) for row in body if column < len(row))
    ]
    return found if len(found) < len(header) / 2 else []


def with_categories(file: TableFile, headings: list[str]) -> TableFile:
    """They stay categories among what is known of its rows."""
    about = file.row_annotations
    if about is None or not set(headings) & set(about.rows[0]):
        return file
    header, *body = about.rows
    types = [TYPES_ROW, *("categorical" * (heading in headings) for heading in header[1:])]
    declared = replace(about, rows=[header, types, *body], lines=[1, *about.lines])
    return replace(file, row_annotations=declared)
