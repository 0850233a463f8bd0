"""A row for each taxon in each sample: psmelt, taxpasta's --long, CoverM's sparse output."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Integers
from phylobcg.errors import InputError
from phylobcg.formats import headings
from phylobcg.formats.cells.sheets import Sheet, refuse_if_too_many
from phylobcg.formats.names import keyword, listed, plain_spelling, shown
from phylobcg.formats.tables.general_reader import read_amounts, side_sheet
from phylobcg.formats.tables.grid import Grid, find_grid, row_near_top
from phylobcg.formats.tables.table import Reading, Table, TableFile
from phylobcg.formats.taxonomy.taxon_names import is_no_taxon
from phylobcg.formats.tools import coverm
from phylobcg.formats.tools.taxpasta import taxon_names
from phylobcg.notes import Note

# For each role, the keywords that can head its column, the best first.
_SAMPLE = ("sample", "sample(id|name)", "(sample)?file|query(name)?|group|variable|var2")
_TAXON = (
    "(z?otu|asv|esv|feature)(id)?|genome|contig|genomefile",
    "tax(onomy)?id",
    "taxon(name)?|taxa|cladename|name|lineage|taxonomy",
    *reversed(headings.RANKS),
    "metabolite|compound|var1",
)
_AMOUNT = (
    "(read)?counts?|n?reads|newestreads|estimatedcounts",
    "abundance|freq(uency)?|value|n",
    "rel(ative)?abund(ance)?|taxonomicabundance|proportion|fraction|percent(age)?",
    "tpm|rpkm|trimmedmean|mean",
)
_MAX_COLUMNS = 2_000
"""How many headings are searched. This is a judgement, which spares a wide table the search."""


class _Roles(NamedTuple):
    sample: int
    taxon: int
    amount: int


def recognise(sheet: Sheet) -> int | None:
    top = row_near_top(sheet, lambda row: _roles(row) is not None)
    roles = None if top is None else _roles(sheet.header(top))
    if top is None or roles is None:
        return None
    # A wide table can have these headings too, but there one of the two names each row.
    rows = [row for row in sheet.rows[top + 1 :] if len(row) > max(roles)]
    repeats = (len({row[column] for row in rows}) < len(rows) for column in roles[:2])
    return top if all(repeats) else None


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    grid = find_grid(sheet, top, reading.notes)
    roles = _roles(grid.header)
    assert roles is not None
    names = grid.column(roles.taxon)
    if re.fullmatch(_TAXON[1], keyword(grid.header[roles.taxon])):
        names = taxon_names(grid.headed("name"), names)
    taxa, taxon_of = _numbered(grid, names, roles.taxon)
    samples, sample_of = _numbered(grid, grid.column(roles.sample), roles.sample)
    _refuse_repeats(grid, roles, taxon_of * len(samples) + sample_of)
    amounts = _amounts(grid, roles, names, sample_of, reading)
    table = Table.of_cells(sheet.name, taxa, samples, (taxon_of, sample_of, amounts))
    if reading.continuous:  # A pair without a row is a gap.
        refuse_if_too_many(len(taxa) * len(samples), sheet.name)
        matrix = np.full((len(taxa), len(samples)), np.nan)
        matrix[taxon_of, sample_of] = amounts
        table = Table.of_matrix(sheet.name, taxa, samples, matrix)
    elif absent := len(taxa) * len(samples) - len(amounts):
        reading.notes.append(
            Note(
                "absent_rows_as_zero",
                f"a taxon without a row is 0 in that sample ({absent:,} times).",
            ).about(sheet.name)
        )

    of_taxa, of_samples, unread = _annotations(grid, roles, taxon_of, sample_of)
    sample, taxon, amount = (shown(grid.header[column]) for column in roles)
    reading.notes.append(
        Note(
            "long_table",
            f"has a row for each {taxon} in each {sample}, whose {amount} was read"
            + (f", and not {listed(unread, 6)}." if unread else "."),
        ).about(sheet.name)
    )
    return TableFile(
        sheet.name,
        table,
        "rows",
        row_annotations=side_sheet(sheet, taxa, of_taxa),
        column_annotations=side_sheet(sheet, samples, of_samples),
    )


def _roles(header: list[str]) -> _Roles | None:
    keys = list(map(keyword, header[:_MAX_COLUMNS]))
    columns = [
        next(
            (i for pattern in role for i, key in enumerate(keys) if re.fullmatch(pattern, key)), -1
        )
        for role in (_SAMPLE, _TAXON, _AMOUNT)
    ]
    return None if -1 in columns else _Roles(*columns)


def _numbered(grid: Grid, names: Sequence[str], column: int) -> tuple[list[str], Integers]:
    """Return the distinct names, and the index among them of each row's name."""
    if "" in names:
        raise InputError(
            f"{grid.sheet.place(grid.body[names.index('')])}: has no "
            f"{shown(grid.header[column])}. Name it, or remove the row if it holds totals."
        )
    number = {name: index for index, name in enumerate(dict.fromkeys(names))}
    return list(number), np.array([number[name] for name in names])


def _refuse_repeats(grid: Grid, roles: _Roles, pairs: Integers) -> None:
    order = np.argsort(pairs, kind="stable")
    for place in np.flatnonzero(np.diff(pairs[order]) == 0)[:1]:
        first, again = (grid.body[row] for row in order[place : place + 2])
        sample, taxon = (shown(grid.cells[order[place]][column]) for column in roles[:2])
        raise InputError(
            f"{grid.sheet.place(again)}: {taxon} in {sample} is a duplicate of "
            f"{grid.sheet.position(first)}. Keep one row for each pair, or "
            "add a column OTU that tells the taxa apart."
        )


def _amounts(
    grid: Grid, roles: _Roles, names: Sequence[str], sample_of: Integers, reading: Reading
) -> list[float]:
    column = roles.amount
    pairs = zip(grid.column(column), names, strict=True)
    cells = ["0" if cell == "NA" and is_no_taxon(name) else cell for cell, name in pairs]
    if keyword(grid.header[roles.taxon]) in coverm.ID_HEADINGS and not reading.continuous:
        is_unmapped = {name: is_no_taxon(name) for name in set(names)}
        for rows in np.split(np.argsort(sample_of), np.cumsum(np.bincount(sample_of))[:-1]):
            repaired = coverm.with_zeros(
                [cells[r] for r in rows], [is_unmapped[names[r]] for r in rows]
            )
            for row, cell in zip(rows, repaired, strict=True):
                cells[row] = cell

    def place(text: str) -> str:
        row = grid.body[cells.index(text)]
        return f"{grid.sheet.place(row)}, column {shown(grid.header[column])}"

    texts = list(dict.fromkeys(cells))
    value_of = dict(zip(texts, read_amounts(texts, grid.sheet, place, reading), strict=True))
    return [value_of[cell] for cell in cells]


Columns = list[tuple[str, list[str]]]


def _annotations(
    grid: Grid, roles: _Roles, taxon_of: Integers, sample_of: Integers
) -> tuple[Columns, Columns, list[str]]:
    """Return the columns that describe taxa, those that describe samples, and the others' names."""
    of_taxa: Columns = []
    of_samples: Columns = []
    unread = []
    for column, heading in enumerate(grid.header):
        is_rank = headings.is_rank(heading) or headings.is_lineage(heading)
        if not heading or (column in roles and not is_rank):
            continue
        cells = grid.column(column)
        by_taxon, by_sample = _value_per_owner(cells, taxon_of), _value_per_owner(cells, sample_of)
        if by_taxon and (is_rank or not by_sample):
            of_taxa.append((heading, by_taxon))
        elif by_sample:
            of_samples.append((heading, by_sample))
        else:
            unread.append(heading)
    return of_taxa, of_samples, unread


def _value_per_owner(cells: list[str], owners: Integers) -> list[str]:
    """Return the value of each taxon or sample, or none unless the rows of each one agree."""
    value_of: dict[int, str] = {}
    for owner, cell in zip(owners.tolist(), cells, strict=True):
        first = value_of.setdefault(owner, cell)
        if first != cell and plain_spelling(first) != plain_spelling(cell):
            return []
    return list(value_of.values())
