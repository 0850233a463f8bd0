"""The samples' metadata as columns, from one sheet or from several that are joined by ID."""

import shlex
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from phylobcg.errors import InputError
from phylobcg.formats.cells.numerals import is_missing, is_number, read_numbers
from phylobcg.formats.cells.sheets import TYPES_ROW
from phylobcg.formats.names import match_names, plain_spelling, shown
from phylobcg.formats.sample_sheets import SampleSheet


@dataclass(frozen=True)
class Column:
    """One column of the metadata, for some of the samples."""

    name: str
    values: dict[str, str]
    """Each sample's value, which is "" if it is missing or the sample has no row."""
    declared: str
    """The type that the file declares: numeric, categorical, or "" for none."""
    sources: tuple[SampleSheet, ...]
    """The sheets that have the column."""

    def has_row(self, sample: str) -> bool:
        return any(sample in sheet.row_of for sheet in self.sources)

    def all_cells(self) -> list[str]:
        """Return the cells of every row, including the rows of samples that are left out."""
        return [cell for sheet in self.sources for cell in sheet.cells(sheet.index(self.name))]

    def is_anywhere(self, value: str) -> bool:
        """Return whether any row has the value, even that of a sample which the table lacks."""
        return not is_missing(value) and bool(match_names([value], self.all_cells()).partners)

    def place(self, value: str) -> str:
        """Return the place where the value first occurs, to open a message."""
        sample = next(sample for sample, cell in self.values.items() if cell == value)
        source = next(sheet for sheet in self.sources if sample in sheet.row_of)
        row, across = source.sheet.place(source.row_of[sample]), source.sheet.is_turned
        return f"{row} ({shown(sample)}), {'row' if across else 'column'} {shown(self.name)}"

    def is_numeric(self) -> bool:
        if self.declared:
            return self.declared == "numeric"
        given = [value for value in self.values.values() if value]
        return sum(map(is_number, given)) > len(given) / 2

    def numbers(self) -> dict[str, float]:
        """Return the number that each distinct value stands for."""
        given = [value for value in dict.fromkeys(self.values.values()) if value]
        if word := next((value for value in given if not is_number(value)), None):
            raise InputError(
                f"{self.place(word)}: {shown(word)} is not a number, but the column is "
                f"numeric. Correct it, or declare the column categorical in a {TYPES_ROW} row."
            )
        return dict(zip(given, read_numbers(given, self.sources[0].sheet, self.place), strict=True))

    def refuse_misspelt_levels(self, chosen: Collection[str] | None = None) -> None:
        """Raise `InputError` if two levels differ only by a slip of typing.

        With `chosen`, only a pair of which one level is chosen and the other is not matters.
        """
        if self.declared == "categorical":
            return
        spellings: dict[str, str] = {}
        for level, _ in Counter(self.values.values()).most_common():
            commoner = spellings.setdefault(plain_spelling(level), level)
            if commoner != level and (chosen is None or (level in chosen) != (commoner in chosen)):
                raise InputError(
                    f"{self.place(level)}: {shown(level)} looks like another spelling of "
                    f"{shown(commoner)}. Correct it or, if they differ, declare the column "
                    f"categorical in a {TYPES_ROW} row."
                )

    def twins(self) -> list[str]:
        """Return the values that spell the same number as another, as the plots 1.1 and 1.10 do."""
        numbers = {} if self.declared == "numeric" else self.numbers()
        spellings = Counter(numbers.values())
        return [text for text, number in numbers.items() if spellings[number] > 1]

    def as_text(self) -> tuple[str, ...]:
        """Return the values with numbers written as `float` reads them. Twins stay distinct."""
        plain: dict[str, str] = {}
        with suppress(InputError):  # A column that no fit uses may hold anything.
            numbers = self.numbers() if self.is_numeric() else {}
            plain = {text: f"{x:.15g}" for text, x in numbers.items() if not text.isdigit()}
            for text in self.twins() if numbers else ():
                with suppress(ValueError):
                    if float(pointed := text.replace(",", ".")) == numbers[text]:
                        plain[text] = pointed
        return tuple(plain.get(value, value) for value in self.values.values())


@dataclass(frozen=True)
class Metadata:
    sheets: tuple[SampleSheet, ...]

    def column(self, name: str, flag: str, samples: Sequence[str]) -> Column:
        """Return the column that the user named with `flag`."""
        holders = [(sheet, sheet.index(name)) for sheet in self.sheets if sheet.heading(name)]
        if not holders:
            raise InputError("\n".join(sheet.lacks_column(name, flag) for sheet in self.sheets))
        column = _joined(holders, samples)
        for sheet, index in holders[1:]:
            for sample, value in sheet.values(index, samples).items():
                if value not in ("", first := column.values[sample]):
                    raise InputError(
                        f"{sheet.sheet.place(sheet.row_of[sample])} ({shown(sample)}): has "
                        f"{column.name} {shown(value)}, but an earlier sheet has {shown(first)}. "
                        "Correct one, or name a sheet with --sheet metadata=NAME."
                    )
        return column

    def as_text(self, samples: Sequence[str]) -> dict[str, tuple[str, ...]]:
        """Return every named column but the IDs. A heading that a sheet repeats is numbered."""
        holders: dict[str, list[tuple[SampleSheet, int]]] = {}
        for sheet in self.sheets:
            seen: set[str] = set()
            for index, heading in enumerate(sheet.header):
                if heading and index != sheet.id_column:
                    known = match_names([heading], holders.keys() - seen).partners
                    name = known.get(heading, heading)
                    name = f"{heading} (column {index + 1})" if name in seen else name
                    holders.setdefault(name, []).append((sheet, index))
                    seen.add(name)
        return {name: _joined(columns, samples).as_text() for name, columns in holders.items()}


def where_flags(column: str, sign: str, values: Iterable[str]) -> str:
    """Return the flags that keep or leave out these values, quoted for a shell."""
    return " ".join(f"--where {shlex.quote(column + sign + value)}" for value in values)


def _joined(holders: Sequence[tuple[SampleSheet, int]], samples: Sequence[str]) -> Column:
    """Join the columns that these sheets have at their indices. The first value given counts."""
    values = dict.fromkeys(samples, "")
    for sheet, index in holders[::-1]:
        values |= {sample: cell for sample, cell in sheet.values(index, samples).items() if cell}
    first, index = holders[0]
    sources = tuple(sheet for sheet, _ in holders)
    return Column(first.header[index], values, first.declared(TYPES_ROW, index), sources)
