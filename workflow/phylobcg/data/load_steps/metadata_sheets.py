"""Choosing the sheets that hold the samples' metadata."""

from collections.abc import Sequence
from contextlib import suppress

from phylobcg.data.load_steps.input_files import (
    from_first_usable,
    sheet_chosen_note,
)
from phylobcg.data.options import Options
from phylobcg.errors import InputError
from phylobcg.formats.cells.numerals import is_number
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.metadata import Metadata
from phylobcg.formats.names import listed
from phylobcg.formats.sample_sheets import SampleSheet, read_sample_sheet
from phylobcg.notes import Note, warning


def find_metadata(
    given: list[Sheet],
    embedded: list[Sheet],
    table_name: str,
    samples: Sequence[str],
    options: Options,
    notes: list[Note],
) -> Metadata | None:
    """Return the metadata from the sheets `given` as such, or else `embedded` in the tables' files.

    Metadata of which no flag names a column only describe the samples, and so cannot stop a fit.
    """
    named, sheets = options.named_columns(), given or embedded[:1]
    if named and not sheets:
        raise InputError(f"{named[0][1]}: {table_name} holds no sample metadata. Pass --metadata.")
    if not sheets or not samples:
        return None
    if named:
        fallbacks = embedded if given else embedded[1:]
        return _metadata_of(_sheets_with_columns(sheets, fallbacks, samples, named, notes), notes)

    def read(sheet: Sheet) -> SampleSheet:
        return read_sample_sheet(sheet, samples, ())

    try:
        # In a workbook, the abundances name the samples too.
        chosen = from_first_usable(sorted(sheets, key=_share_of_numbers), read, notes)
    except InputError as error:
        text = f"the metadata were left out. {error}"
        notes.append(warning("metadata_left_out", text).naming(sheets[0].name))
        return None
    metadata = _metadata_of([chosen], notes)
    if options.metadata is not None:
        text = "The fit adjusts for no treatment or batch until --covariates names it."
        notes.append(Note("no_covariates", text))
    return metadata


def _metadata_of(parts: Sequence[SampleSheet], notes: list[Note]) -> Metadata:
    notes += [note for part in parts for note in part.notes]
    return Metadata(tuple(parts))


def _sheets_with_columns(
    sheets: list[Sheet],
    fallbacks: list[Sheet],
    samples: Sequence[str],
    named: Sequence[tuple[str, str]],
    notes: list[Note],
) -> list[SampleSheet]:
    """Return one sheet that has all named columns and samples, or else all that have a column.

    The `fallbacks` serve only for a column that the other sheets lack.
    """
    names, usable, errors = [name for name, _ in named], list[SampleSheet](), []
    for sheet in sheets:
        try:
            usable.append(read_sample_sheet(sheet, samples, names))
        except InputError as error:
            errors.append(str(error))
    if not usable:
        raise InputError("\n".join(errors))
    with_all_columns = [part for part in usable if all(map(part.heading, names))]
    parts = [part for part in with_all_columns if len(part.row_of) == len(samples)][:1]
    parts = parts or [part for part in usable if any(map(part.heading, names))]
    for sheet in fallbacks:
        lacking = [name for name in names if not any(part.heading(name) for part in parts)]
        with suppress(InputError):
            extra = read_sample_sheet(sheet, samples, names)
            if any(map(extra.heading, lacking)):
                parts = [*(parts or usable[:1]), extra]
    for name, flag in named:
        if not any(part.heading(name) for part in parts):
            refusals = [part.lacks_column(name, flag) for part in usable]
            raise InputError("\n".join(refusals + errors))
    if len(parts) > 1:
        titles = [part.sheet.title or part.sheet.name for part in parts]
        text = f"The metadata were joined by ID from {listed(titles, 10)}."
        notes.append(Note("metadata_joined", text))
    elif len(sheets) > 1:
        notes.append(sheet_chosen_note(parts[0].sheet, len(sheets)))
    return parts


def _share_of_numbers(sheet: Sheet) -> float:
    """Return the share of numbers among the cells of the sheet's first rows."""
    cells = [cell for row in sheet.rows[:50] for cell in row]
    return sum(map(is_number, cells)) / len(cells)
