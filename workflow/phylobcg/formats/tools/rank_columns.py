"""Tables without IDs, whose rows are told apart by a column for each rank."""

from dataclasses import replace
from itertools import pairwise

from phylobcg.formats import headings
from phylobcg.formats.layout import (
    Layout,
    find_layout,
    is_in_series,
    is_wordy,
    preview,
    row_near_top,
)
from phylobcg.formats.sheets import Sheet
from phylobcg.formats.table import Reading, TableFile
from phylobcg.formats.taxon_names import is_no_taxon
from phylobcg.formats.text_tables import table_of_layout

_MOST_RANKS = 20


def recognise(sheet: Sheet) -> int | None:
    """As in STAMP's profiles."""

    def is_header(row: list[str]) -> bool:
        ends = row[:_MOST_RANKS] + row[_MOST_RANKS:][-_MOST_RANKS:]
        return sum(map(headings.is_rank, ends)) > 1 and not any(map(headings.is_id, ends))

    top = row_near_top(sheet, is_header)
    layout = None if top is None else preview(sheet, top)
    if layout is None or not layout.header[0]:
        return None
    if headings.is_rank(layout.header[0]):
        return top
    # The ranks may come last, but a first column that is not clearly a sample holds IDs.
    return top if is_in_series(layout.header) and not is_wordy(layout.column(0)) else None


def read(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    return table_of_layout(_named(find_layout(sheet, top, reading.notes)), reading)


def recognise_emu(sheet: Sheet) -> int | None:
    """Its combine-outputs has the ranks from the lowest up."""
    top = recognise(sheet)
    if top is None:
        return None
    lowest, above = map(headings.rank_name, sheet.rows[top][:2])
    return top if (above, lowest) in pairwise(headings.RANKS) else None


def read_emu(sheet: Sheet, top: int, reading: Reading) -> TableFile:
    """It leaves a cell empty where a taxon is absent, and writes 0 only where it rounds."""
    layout = _named(find_layout(sheet, top, reading.notes))
    layout = replace(layout, empty_is_zero=True)
    return replace(table_of_layout(layout, reading), taxa_in="rows")


def _named(layout: Layout) -> Layout:
    """By the first rank that tells all rows apart, or else by the whole lineage.

    A row with no name at any rank holds the unassigned reads.
    """
    ranks = headings.rank_columns(layout.header)
    ranks = [
        column
        for column in ranks
        if is_wordy(layout.column(column)) or not any(layout.column(column))
    ]
    layout = replace(layout, side_columns=frozenset(ranks))
    assigned = [row for row in layout.cells if any(row[column] for column in ranks)]
    for column in ranks:
        names = {row[column] for row in assigned}
        if len(names) == len(assigned) and "" not in names and not any(map(is_no_taxon, names)):
            return layout.named_by(column, [name or "unassigned" for name in layout.column(column)])
    from_top = [ranks[place] for place in headings.from_top([layout.header[c] for c in ranks])]
    names_in_full = [";".join(row[column] for column in from_top) for row in layout.cells]
    ids = [name.rstrip(";") or "unassigned" for name in names_in_full]
    return layout.with_side_column("", ids).named_by(len(layout.header))
