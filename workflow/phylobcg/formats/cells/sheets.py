"""Delimited text, workbooks and data frames in one form: rows of text cells."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import TYPE_CHECKING, Any, Self

from phylobcg.errors import InputError
from phylobcg.formats.cells.source import Source
from phylobcg.formats.headings import is_id
from phylobcg.formats.names import listed, match_names, shown, tidy
from phylobcg.formats.row_numbers import are_in_sequence, may_number_rows
from phylobcg.notes import Note

if TYPE_CHECKING:
    import pandas as pd

MAX_CELLS = 100_000_000
"""The limit on a sheet's cells. At this size, the references to them alone take 800 MB."""
TYPES_ROW = "#q2:types"
"""The label of QIIME 2's row that declares each column numeric or categorical."""


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[str]]
    """The rows that are not blank, with their cells tidied."""
    lines: list[int]
    """Each row's number in its file."""
    delimiter: str = ""
    stores_decimals: bool = False
    """Whether the source holds decimals as numbers, so that any point is a decimal point."""
    text: str = field(default="", repr=False)
    """The whole text of a text file, for a reader to which the spaces around a cell matter."""
    title: str = ""
    """The sheet's name in its workbook."""
    is_turned: bool = False
    """Whether the sheet was transposed, so that its rows are the file's columns."""

    @classmethod
    def of_rows(
        cls, name: str, rows: Iterable[tuple[int, Iterable[str]]], delimiter: str = ""
    ) -> Self:
        sheet, cells = cls(name, [], [], delimiter), 0
        for line, raw in rows:
            row = list(raw)
            # Most rows of a table need no tidying, and one look at the whole row shows it.
            if " " in (whole := "".join(row)) or not (whole.isascii() and whole.isprintable()):
                row = list(map(tidy, row))
            cells += len(row)
            refuse_if_too_many(cells, name)
            if any(row) and not row[0].startswith("```"):
                sheet.rows.append(row)
                sheet.lines.append(line)
        return sheet

    @classmethod
    def of_columns(
        cls,
        name: str,
        ids: Sequence[str],
        columns: Sequence[tuple[str, Sequence[str]]],
        categorical: Collection[str] = (),
        corner: str = "ID",
    ) -> Self:
        rows: list[Sequence[str]] = [[corner, *(heading for heading, _ in columns)]]
        if categorical:
            rows.append([TYPES_ROW, *("categorical" * (h in categorical) for h, _ in columns)])
        rows += zip(ids, *(cells for _, cells in columns), strict=True)
        return replace(cls.of_rows(name, enumerate(rows, 1)), stores_decimals=True)

    @classmethod
    def of_frame(cls, frame: "pd.DataFrame", name: str) -> Self:
        columns = [(str(heading), _texts(column)) for heading, column in frame.items()]
        categorical = [str(heading) for heading, kind in frame.dtypes.items() if kind == "category"]
        ids = list(map(_text, frame.index))
        return cls.of_columns(name, ids, columns, categorical, str(frame.index.name or ""))

    def place(self, row: int) -> str:
        """Return the file's name and the row's position, to open a message."""
        return f"{self.name}, {self.position(row)}"

    def position(self, row: int) -> str:
        """Return where the row is in its file, such as "line 4"."""
        unit = "column" if self.is_turned else "line" if self.delimiter else "row"
        return f"{unit} {self.lines[row]}"

    def turned(self, top: int) -> Self:
        """Return the transpose of the rows from `top` on, without comments."""
        body = [row for row in self.rows[top + 1 :] if not row[0].startswith("#")]
        columns = zip_longest(self.header(top), *body, fillvalue="")
        turned = self.of_rows(self.name, enumerate(columns, 1))
        return replace(self, rows=turned.rows, lines=turned.lines, is_turned=True)

    def header(self, row: int) -> list[str]:
        """Return that row as headings, adding the corner cell that R's write.table leaves out."""
        header, below = self.rows[row], self.rows[row + 1 : row + 50]
        longer = [r for r in below if len(r) == len(header) + 1 and extent(r) > extent(header)]
        if not header[0] or len(longer) <= len(below) / 2:
            return header
        # Under a heading of IDs, a cell too many is rather a stray separator in every row.
        first, second = ([row[column] for row in longer] for column in (0, 1))
        has_row_names = first == second or (
            may_number_rows("", first) and (are_in_sequence(first) or len({*second}) == len(second))
        )
        return ["", *header] if has_row_names or not is_id(header[0]) else header

    def first_full_row(self) -> int:
        """Return the first row below any titles and comments, which fill fewer cells."""
        return self._first_full_row

    @cached_property
    def _first_full_row(self) -> int:
        filled = [len(row) - row.count("") for row in self.rows]
        least = max(_usual_width(filled) - 1, 2)
        return next((row for row, count in enumerate(filled) if count >= least), 0)


def cells_of(sheets: Iterable[Sheet]) -> set[str]:
    return {cell for sheet in sheets for row in sheet.rows for cell in row}


def extent(row: Sequence[str]) -> int:
    """Return the length of a row without its trailing empty cells."""
    if row and row[-1]:
        return len(row)
    return next((end for end in range(len(row), 0, -1) if row[end - 1]), 0)


def fitted(row: list[str], width: int) -> list[str]:
    """Return the row cut or padded with empty cells to that width."""
    return row if len(row) == width else row[:width] + [""] * (width - len(row))


def read_sheets(source: Source, notes: list[Note]) -> list[Sheet]:
    """Return the one sheet of a text file, or a workbook's visible sheets that hold anything."""
    sheets = _worksheets(source) if source.is_workbook else [_delimited(source, notes)]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError(f"{source.name}: has only empty cells. Export it again.")
    return sheets


def titled(sheets: Sequence[Sheet], title: str, name: str) -> Sheet:
    """Return the sheet that the user named, among the sheets of the workbook `name`."""
    by_title = {sheet.title: sheet for sheet in sheets}
    if not (partners := match_names([title], by_title).partners):
        raise InputError(
            f"{name}: has no sheet {shown(title)} that is visible and holds anything. Choose "
            f"--sheet from {listed(by_title, 20)}."
        )
    return by_title[partners[title]]


def refuse_if_too_many(cells: int, name: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{name}: has over {MAX_CELLS:,} cells, the limit. Remove rare taxa first, or save "
            "the table as BIOM, which leaves out the zeros."
        )


def _usual_width(widths: Iterable[int]) -> int:
    """Return the width of the rows that hold most of the cells."""
    counts = Counter(widths)
    return max(counts, key=lambda width: (counts[width] * (width - 1), width))


def _delimited(source: Source, notes: list[Note]) -> Sheet:
    text = source.text(notes)
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _find_delimiter(text)
    if delimiter != " ":
        refuse_if_too_many(text.count(delimiter), source.name)
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)

    def numbered() -> Iterable[tuple[int, list[str]]]:
        line = 1
        for row in reader:
            if reader.line_num > line and text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            yield line, row
            line = reader.line_num + 1

    try:
        return replace(Sheet.of_rows(source.name, numbered(), delimiter), text=text)
    except csv.Error as error:
        opening = text.count("\n", 0, text.rfind('"')) + 1
        raise InputError(
            f"{source.name}, line {opening}: {error}. Check the quotation marks, and that this "
            "file is a table."
        ) from error


def _lines(text: str) -> Iterable[str]:
    """Yield the lines. StringIO would copy the whole text, at four bytes a character."""
    return (line[0] for line in re.finditer(r"[^\n]+\n?|\n", text))


def _find_delimiter(text: str) -> str:
    """Return a tab if the lines have tabs, or else the delimiter that splits them most evenly.

    Lineages hold semicolons and decimals hold commas, but not equally many in each line.
    """
    unquoted = (re.sub(r'"[^"]*"', "x", line) for line in _lines(text))
    lines = list(islice((line for line in unquoted if line.strip(" \t\n,;")), 200))
    lines = [line for line in lines if not line.startswith("#")] or lines or [""]

    def evenness(delimiter: str) -> tuple[int, int]:
        counts = [line.count(delimiter) for line in lines]
        usual = _usual_width(count + 1 for count in counts) - 1
        if usual == 0 or sum(map(bool, counts)) < min(len(lines) / 2, 5):
            return 0, 0
        short_header = 0 < counts[0] == usual - 1
        return counts.count(usual) + short_header, -lines[counts.index(usual)].find(delimiter)

    if evenness("\t")[0]:
        return "\t"
    best = max(",;", key=evenness)
    return best if evenness(best)[0] or not evenness(" ")[0] else " "


def _worksheets(source: Source) -> list[Sheet]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(
                io.BytesIO(source.content), read_only=True, data_only=True
            )
            visible = (page for page in book.worksheets if page.sheet_state == "visible")
            return [_worksheet(page, f"{source.name}, sheet {page.title!r}") for page in visible]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on the errors of zipfile and of its XML parser.
        raise InputError(
            f"{source.name}: is a damaged workbook ({error}). Save it again, or as CSV."
        ) from error


def _worksheet(page: Any, name: str) -> Sheet:
    types: set[type] = set()

    def texts(row: Sequence[Any]) -> Iterable[str]:
        types.update(type(cell.value) for cell in row)
        return map(_cell_text, row)

    # Some writers state a wrong size, and openpyxl would cut the rows to it.
    page.reset_dimensions()
    sheet = Sheet.of_rows(name, enumerate(map(texts, page.iter_rows()), 1))
    width = max(map(len, sheet.rows), default=0)
    refuse_if_too_many(width * len(sheet.rows), name)
    rows = [fitted(row, width) for row in sheet.rows]
    return replace(sheet, rows=rows, stores_decimals=float in types, title=tidy(page.title))


def _cell_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    # A spreadsheet shows the ID 007 as the number 7 in the format 000.
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return _text(cell.value).removesuffix(" 00:00:00")


def _texts(column: "pd.Series") -> list[str]:
    if column.dtype.kind not in "iuf":
        return list(map(_text, column.astype(object).where(column.notna(), "")))
    codes, values = column.factorize()
    texts = [*map(_text, values.tolist()), ""]  # The code -1 is a missing value.
    return list(map(texts.__getitem__, codes.tolist()))


def _text(value: Any) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
