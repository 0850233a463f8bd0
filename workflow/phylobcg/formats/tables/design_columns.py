"""What the flags and the other files show of a grid: its IDs, and its columns of metadata."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from phylobcg.formats import headings
from phylobcg.formats.cells.numerals import is_word
from phylobcg.formats.names import keyword, match_samples, shown
from phylobcg.formats.row_numbers import are_in_sequence
from phylobcg.formats.tables.embedded_metadata import design_beside_features
from phylobcg.formats.tables.grid import Grid, row_number_columns
from phylobcg.formats.tables.table import Reading
from phylobcg.formats.taxonomy.taxon_names import is_feature
from phylobcg.notes import Note, warning

_TAXA_COMPARED = 5
"""How many taxa a possible metadata column is compared with. Some taxa have no lineage."""


def with_ids_settled(grid: Grid, reading: Reading) -> Grid:
    """Take apparent row numbers as the IDs after all, if only they occur in the other files."""
    body = [row for place, row in enumerate(grid.cells) if place not in grid.side_rows]
    numbering = row_number_columns(grid.header, body)
    if not numbering or grid.id_column in numbering or not grid.header[grid.id_column]:
        return grid
    name, heading = grid.sheet.name, grid.header[grid.id_column]
    numbers = [row[numbering[0]] for row in body]
    is_plain = are_in_sequence(numbers) and not headings.is_annotation(heading)
    known = set() if is_plain else {*reading.known_taxa, *reading.known_samples}
    is_known = len(known.intersection(numbers)) > len(numbers) / 2
    if is_known and not match_samples(grid.ids, known).partners:
        reading.notes.append(
            warning(
                "row_numbers_as_ids",
                f"the numbers in its first column were taken as the IDs, since the "
                f"other files have them and none of {shown(heading)}. If they only number the "
                "rows, remove that column.",
            ).about(name)
        )
        return replace(
            grid.named_by(numbering[0]), side_columns=grid.side_columns | {grid.id_column}
        )
    reading.notes.append(
        Note(
            "row_numbers_skipped",
            f"the IDs were taken from {shown(heading)}, and its first column as row numbers.",
        ).about(name)
    )
    return replace(grid, side_columns=grid.side_columns | set(numbering))


def with_design_aside(grid: Grid, reading: Reading) -> Grid:
    """Set aside as metadata the rows and columns that a flag names, whatever they hold."""
    places = [i for i in range(len(grid.header)) if i != grid.id_column]
    names = [grid.header[place] for place in places]
    columns = _design(names, lambda index: grid.column(places[index]), reading)
    rows = _design(grid.ids, lambda index: [grid.cells[index][p] for p in places], reading)
    side_columns = grid.side_columns | {places[index] for index in columns}
    return replace(grid, side_columns=side_columns, side_rows=grid.side_rows | rows)


def _design(
    names: Sequence[str], cells_of: Callable[[int], list[str]], reading: Reading
) -> set[int]:
    """Return the indices of the names that are metadata rather than taxa."""

    def is_namesake(index: int) -> bool:
        """Return whether this is a taxon that shares its name with a column of the metadata."""
        if names[index] in reading.known_taxa:
            return True
        cells = [cell for cell in cells_of(index) if cell]
        is_other = sum(cell in reading.described for cell in cells) < 0.9 * len(cells)
        return is_other and keyword(names[index]) in map(keyword, reading.described)

    def is_sign(index: int) -> bool:
        """Return whether a flag names it, or it has words where the taxa have numbers."""
        taxa = [cells_of(i) for i in features[:_TAXA_COMPARED]]
        words = (place for place, cell in enumerate(cells_of(index)) if is_word(cell))
        is_mixed = any(not any(is_word(cells[place]) for cells in taxa) for place in words)
        return index in named or (is_mixed and not headings.is_annotation(names[index]))

    features = [index for index, name in enumerate(names) if is_feature(name)]
    keys = set(map(keyword, reading.design)) - {""}
    named = {i for i, name in enumerate(names if keys else ()) if keyword(name) in keys}
    named = {index for index in named if not is_namesake(index)}
    return named if reading.continuous else named.union(design_beside_features(names, is_sign))
