"""Where a sheet of abundances has its header and its row names."""

from collections.abc import Sequence
from dataclasses import dataclass

from phylobcg.errors import InputError
from phylobcg.formats import headings
from phylobcg.formats.names import keyword, listed, shown
from phylobcg.formats.numerals import is_number
from phylobcg.formats.sheets import Sheet, extent, fitted


@dataclass(frozen=True)
class Layout:
    header_row: int
    header: list[str]
    body: list[int]
    """The sheet's rows below the header, less comments."""
    cells: list[list[str]]
    """Those rows, each as long as the header."""
    id_column: int
    ids: list[str]


def find_layout(sheet: Sheet, notes: list[str]) -> Layout:
    top = _header_row(sheet)
    if titles := [next(filter(None, row)) for row in sheet.rows[:top] if row[0][:1] != "#"]:
        notes.append(f"{sheet.place(top)} is the header. Skipped above it: {listed(titles)}.")
    body = [row for row in range(top + 1, len(sheet.rows)) if not _is_comment(sheet.rows[row])]
    header = sheet.header(top)
    if not body or len(header) - header.count("") < 2:
        raise InputError(
            f"{sheet.name}: has no table of abundances. Give a header, then one row for each "
            "taxon or sample, with tabs, commas or semicolons between the cells."
        )
    width = max(extent(header), *(extent(sheet.rows[row]) for row in body))
    cells = [fitted(sheet.rows[row], width) for row in body]
    header = fitted(header, width)
    id_column = _id_column(header, cells)
    return Layout(top, header, body, cells, id_column, [row[id_column] for row in cells])


def one_mothur_label(sheet: Sheet, taxonomy_name: str, notes: list[str]) -> Sheet | None:
    """A mothur .shared file as a plain table. None if the sheet is something else.

    The file may stack several clusterings, whose OTUs share names but nothing else. mothur puts
    the label in the name of the taxonomy file, so that decides.
    """

    def is_header(row: list[str]) -> bool:
        first = [keyword(cell) for cell in row[:3]]
        return len(row) > 3 and first[:2] == ["label", "group"] and first[2].startswith("num")

    top = next((index for index, row in enumerate(sheet.rows[:50]) if is_header(row)), None)
    if top is None:
        return None
    blocks: dict[str, list[int]] = {}
    for index, row in enumerate(sheet.rows[top:], top):
        if is_header(row):
            top = index
        elif not _is_comment(row):
            if len(row) < 3 or not row[2].isdecimal() or int(row[2]) != extent(row) - 3:
                raise InputError(
                    f"{sheet.place(index)}: does not have the number of counts that its third "
                    "column states. Export the .shared file again."
                )
            blocks.setdefault(row[0], [top]).append(index)
    if not blocks:
        raise InputError(f"{sheet.name}: has a header but no samples. Export it again.")
    named = [label for label in blocks if f".{label}.cons." in taxonomy_name]
    label = (named or list(blocks))[0]
    if len(blocks) > 1:
        notes.append(
            f"{sheet.name}: has the labels {listed(blocks, 6)}, of which {shown(label)} was read. "
            "For another, pass its .cons.taxonomy file as mothur named it."
        )
    block = blocks[label]
    end = max(extent(sheet.rows[index]) for index in block[1:])
    rows = [[sheet.rows[index][1], *sheet.rows[index][3:end]] for index in block]
    rows[0][0] = "sample"
    return Sheet(sheet.name, rows, [sheet.lines[index] for index in block], sheet.delimiter)


def _is_wordy(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return sum(map(is_number, filled)) * 2 < len(filled)


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not any(map(is_number, row[1:]))


def _header_row(sheet: Sheet) -> int:
    """Of the rows of words above the numbers, the first that names each column differently."""
    first, rows = sheet.first_full_row(), sheet.rows
    for index in range(first, len(rows)):
        labels = [cell for cell in rows[index][1:] if cell]
        if not _is_wordy(labels):
            break
        if len(set(labels)) == len(labels) and not headings.is_annotation(rows[index][0]):
            return index
    # Rather refuse a header with gaps than take the first row of numbers for it.
    above = rows[first - 1]
    has_gaps = first > 0 and len(above) - above.count("") > 2 and not above[0].startswith("#")
    is_data = not _is_wordy(rows[first][1:]) and not headings.is_id(rows[first][0])
    return first - 1 if has_gaps and is_data else first


def _id_column(header: list[str], cells: list[list[str]]) -> int:
    """The first column, unless it holds something else and another has the names."""
    first, *others = (i for i, name in enumerate(header) if name or any(row[i] for row in cells))
    column = [row[first] for row in cells]

    def has_names(index: int) -> bool:
        names = [row[index] for row in cells]
        return _is_wordy(names) and len(set(names)) == len(names)

    def is_headed_id(index: int) -> bool:
        return headings.is_id(header[index]) and not headings.is_annotation(header[index])

    if not header[first]:
        # pandas and R number the rows in an extra first column.
        numbered = column in ([str(start + i) for i in range(len(cells))] for start in (0, 1))
        second = others[0]
        named = has_names(second) and not headings.is_annotation(header[second])
        return second if numbered and (named or is_headed_id(second)) else first
    if is_headed_id(first) or (has_names(first) and not headings.is_annotation(header[first])):
        return first
    if headed := [index for index in others if is_headed_id(index)]:
        return headed[0]
    if headings.is_rank(header[first]):
        ranks = [index for index in (first, *others) if headings.is_rank(header[index])]
        return next((index for index in ranks if has_names(index)), first)
    is_measured = not _is_wordy(column) and not (
        all(map(str.isdecimal, column)) and len(set(column)) == len(column)
    )
    return others[-1] if (is_measured or not header[-1]) and has_names(others[-1]) else first
