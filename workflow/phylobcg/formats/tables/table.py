"""An abundance table as its non-zero cells, since most cells of a large one are zero."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from phylobcg.arrays import Floats, Integers
from phylobcg.errors import InputError
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.names import shown, tidy
from phylobcg.formats.trees.phylogeny import Phylogeny
from phylobcg.notes import Note
from phylobcg.support.order import in_order

Axis = Literal["rows", "columns"]
_MAX_AMOUNT = 1e290
"""The limit on a cell's value. Below it, the sum of any table that fits in memory is finite."""


@dataclass(frozen=True)
class Table:
    """A sparse table in coordinate form. Once oriented, rows are samples and columns are taxa."""

    rows: Sequence[str]
    columns: Sequence[str]
    row_of: Integers
    column_of: Integers
    amounts: Floats

    @classmethod
    def of_cells(
        cls,
        name: str,
        rows: Sequence[str],
        columns: Sequence[str],
        cells: tuple[ArrayLike, ArrayLike, ArrayLike],
    ) -> Self:
        """Build a table from each cell's row, column and amount, refusing what is too large.

        NaN is missing, and −∞ is below a limit of detection.
        """
        rows, columns = _distinct(rows, name, "row"), _distinct(columns, name, "column")
        row_of, column_of = np.asarray(cells[0], np.int64), np.asarray(cells[1], np.int64)
        for index, given, names in ((row_of, cells[0], rows), (column_of, cells[1], columns)):
            if not ((index == given) & (index >= 0) & (index < len(names))).all():
                raise ValueError("a cell lies outside its rows and columns")
        amounts = np.asarray(cells[2], float)
        present = amounts != 0
        table = cls(rows, columns, row_of[present], column_of[present], amounts[present])
        is_too_large = (np.abs(table.amounts) >= _MAX_AMOUNT) & (table.amounts > -np.inf)
        for cell in np.flatnonzero(is_too_large)[:1]:
            raise InputError(
                f"{name}, {table.place(cell)}: {table.amounts[cell]:g} is too large. Give a number "
                "in every cell, with 0 for an absent taxon."
            )
        return table

    @classmethod
    def of_matrix(
        cls, name: str, rows: Sequence[str], columns: Sequence[str], matrix: Floats
    ) -> Self:
        row_of, column_of = np.nonzero(matrix)
        return cls.of_cells(name, rows, columns, (row_of, column_of, matrix[row_of, column_of]))

    @classmethod
    def of_compressed(
        cls,
        name: str,
        rows: Sequence[str],
        columns: Sequence[str],
        arrays: tuple[ArrayLike, ArrayLike, ArrayLike],
    ) -> Self:
        """Build a table from compressed sparse rows: their starts, the columns and the amounts."""
        starts, column_of, amounts = arrays
        row_of = np.repeat(np.arange(len(rows)), np.diff(starts).astype(np.int64))
        return cls.of_cells(name, rows, columns, (row_of, column_of, amounts))

    @classmethod
    def side_by_side(cls, tables: Sequence[Self]) -> Self:
        """Join tables that have the same rows."""
        starts = np.cumsum([0, *(len(table.columns) for table in tables[:-1])])
        return cls(
            tables[0].rows,
            [column for table in tables for column in table.columns],
            np.concatenate([table.row_of for table in tables]),
            np.concatenate([t.column_of + start for t, start in zip(tables, starts, strict=True)]),
            np.concatenate([table.amounts for table in tables]),
        )

    def place(self, cell: int) -> str:
        row, column = self.rows[self.row_of[cell]], self.columns[self.column_of[cell]]
        return f"row {shown(row)}, column {shown(column)}"

    def refuse_all_but_abundances(self, name: str, scale_flag: str) -> None:
        for cell in np.flatnonzero(np.isnan(self.amounts))[:1]:
            raise InputError(
                f"{name}, {self.place(cell)}: the value is missing. Give a number in every cell, "
                "with 0 for an absent taxon."
            )
        for cell in np.flatnonzero(self.amounts < 0)[:1]:
            raise InputError(
                f"{name}, {self.place(cell)}: {self.amounts[cell]:g} is negative. Give counts or "
                "proportions that are not transformed. For metabolites, traits or log-ratios, "
                f"pass {scale_flag} continuous."
            )

    def transposed(self) -> Self:
        return type(self)(self.columns, self.rows, self.column_of, self.row_of, self.amounts)

    def regrouped(self, new_names: Mapping[str, str]) -> Self:
        """Rename the columns, summing those that share a new name and leaving out those with none.

        Rows, columns and cells come out sorted, so that no later sum depends on a file's order.
        """
        rows, columns = in_order(self.rows), in_order(set(new_names.values()))
        row_of = _positions(self.rows, rows)[self.row_of]
        column_of = _positions([new_names.get(c) for c in self.columns], columns)[self.column_of]
        kept = column_of >= 0
        places = (row_of * len(columns) + column_of)[kept]
        # Files are nearly in order, by row or by column, and a stable sort makes use of that.
        order = np.argsort(places, kind="stable")
        places = places[order]
        is_first = np.diff(places, prepend=-1) > 0
        amounts = np.bincount(np.cumsum(is_first) - 1, self.amounts[kept][order]).astype(float)
        return type(self)(
            rows, columns, *np.divmod(places[is_first], max(len(columns), 1)), amounts
        )

    def only(self, columns: Sequence[str]) -> Self:
        """Return the table of these columns, in this order."""
        column_of = _positions(self.columns, columns)[self.column_of]
        kept = column_of >= 0
        return type(self)(
            self.rows, columns, self.row_of[kept], column_of[kept], self.amounts[kept]
        )

    def sorted(self) -> Self:
        return self.regrouped({column: column for column in self.columns})

    def row_totals(self) -> Floats:
        return np.bincount(self.row_of, self.amounts, len(self.rows)).astype(float)

    def column_totals(self) -> Floats:
        return self.transposed().row_totals()

    def dense(self, values: Floats, rows: Sequence[str], columns: Sequence[str]) -> Floats:
        """Return the named rows and columns as a matrix, with `values` in the non-zero cells."""
        row_of = _positions(self.rows, rows)[self.row_of]
        column_of = _positions(self.columns, columns)[self.column_of]
        kept = (row_of >= 0) & (column_of >= 0)
        matrix = np.zeros((len(rows), len(columns)))
        matrix[row_of[kept], column_of[kept]] = values[kept]
        return matrix


@dataclass(frozen=True)
class Reading:
    """What the reader of a table is told, and where it reports."""

    notes: list[Note]
    continuous: bool = False
    """Whether the table holds measurements of any sign, to which no rule of counts applies."""
    taxonomy_name: str = ""
    below_limit: bool = False
    """Whether its gaps are below the limit of detection, so that ND and <0.01 are gaps too."""
    known_taxa: Collection[str] = ()
    """The taxa that other files name."""
    known_samples: Collection[str] = ()
    """The samples that other files name."""
    design: Collection[str] = ()
    """The columns that flags such as --subject name."""
    described: Collection[str] = ()
    """Every cell of the metadata, if those are given apart and a flag names a column."""
    scale_flag: str = "--abundance"
    """The flag that would declare this table continuous."""


@dataclass(frozen=True)
class TableFile:
    """A table the way round that it was stored, and whatever else its file holds."""

    name: str
    table: Table
    taxa_in: Axis | None = None
    """The axis of the taxa, if the format fixes it."""
    corner: str = ""
    """The heading of the row names."""
    row_annotations: Sheet | None = None
    column_annotations: Sheet | None = None
    taxonomy: Sheet | None = None
    tree: Phylogeny | None = None
    format: str = "plain table"
    sheet: str = ""
    """The title of the table's sheet, in a workbook of several."""


def _positions(names: Sequence[str | None], among: Sequence[str]) -> Integers:
    """Return the position of each name in `among`, or -1 if it is not there."""
    position: dict[str | None, int] = {name: index for index, name in enumerate(among)}
    return np.array([position.get(name, -1) for name in names], dtype=np.int64)


def _distinct(ids: Sequence[str], name: str, kind: str) -> list[str]:
    ids = [tidy(str(label)) for label in ids]
    if not ids:
        raise InputError(f"{name}: has no {kind} of abundances. Check that it is the right file.")
    if "" in ids:
        raise InputError(f"{name}: {kind} {ids.index('') + 1} has no ID. Give it one.")
    label, count = Counter(ids).most_common(1)[0]
    if count > 1:
        first = ids.index(label)
        raise InputError(
            f"{name}: {kind}s {first + 1} and {ids.index(label, first + 1) + 1} have the duplicate "
            f"ID {shown(label)}. Rename or merge them."
        )
    return ids
