"""Which of the sheets that were given hold the samples' metadata."""

from collections.abc import Sequence
from contextlib import suppress

from phylobcg.data.load_steps.input_files import from_first_usable
from phylobcg.data.options import Options
from phylobcg.errors import InputError
from phylobcg.formats.cells.numerals import is_number
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.metadata import Metadata
from phylobcg.formats.names import listed
from phylobcg.formats.sample_sheets import SampleSheet, read_sample_sheet


def find_metadata(
    given: list[Sheet],
    embedded: list[Sheet],
    table: str,
    samples: Sequence[str],
    options: Options,
    notes: list[str],
) -> Metadata | None:
    """From the sheets `given` as metadata, or else those `embedded` in the tables' files.

    Metadata of which no column is named only describe the samples, and so cannot stop a fit.
    """
    named, sheets = options.named_columns(), given or embedded[:1]
    if named and not sheets:
        raise InputError(f"{named[0][1]}: {table} holds no sample metadata. Pass --metadata.")
    if not sheets or not samples:
        return None
    if named:
        return _with_columns(sheets, embedded if given else embedded[1:], samples, named, notes)

    def read(sheet: Sheet) -> SampleSheet:
        return read_sample_sheet(sheet, samples, ())

    try:
        # In a workbook, the abundances name the samples too.
        found = from_first_usable(sorted(sheets, key=_share_of_numbers), read, notes)
    except InputError as error:
        notes.append(f"Warning: the metadata were left out. {error}")
        return None
    notes += found.notes
    if options.metadata is not None:
        notes.append("The fit adjusts for no treatment or batch until --covariates names it.")
    return Metadata((found,))


def _with_columns(
    sheets: list[Sheet],
    spare: list[Sheet],
    samples: Sequence[str],
    named: Sequence[tuple[str, str]],
    notes: list[str],
) -> Metadata:
    """One sheet that has it all, or else those that have some, joined by ID.

    The `spare` ones serve for a column that the others lack.
    """
    names, usable, errors = [name for name, _ in named], list[SampleSheet](), []
    for sheet in sheets:
        try:
            usable.append(read_sample_sheet(sheet, samples, names))
        except InputError as error:
            errors.append(str(error))
    if not usable:
        raise InputError("\n".join(errors))
    full = [own for own in usable if all(map(own.heading, names))]
    parts = [own for own in full if len(own.row_of) == len(samples)][:1]
    parts = parts or [own for own in usable if any(map(own.heading, names))]
    for sheet in spare:
        lacking = [name for name in names if not any(own.heading(name) for own in parts)]
        with suppress(InputError):
            extra = read_sample_sheet(sheet, samples, names)
            if any(map(extra.heading, lacking)):
                parts = [*(parts or usable[:1]), extra]
    for name, flag in named:
        if not any(own.heading(name) for own in parts):
            raise InputError(
                "\n".join([*(own.lacks_column(name, flag) for own in usable), *errors])
            )
    if len(parts) > 1:
        titles = [own.sheet.title or own.sheet.name for own in parts]
        notes.append(f"The metadata were joined by ID from {listed(titles, 10)}.")
    elif len(sheets) > 1:
        notes.append(f"{parts[0].sheet.name} was read, of {len(sheets)} sheets.")
    notes += [note for own in parts for note in own.notes]
    return Metadata(tuple(parts))


def _share_of_numbers(sheet: Sheet) -> float:
    cells = [cell for row in sheet.rows[:50] for cell in row]
    return sum(map(is_number, cells)) / len(cells)
