"""Each argument of `load`, read by the reader that its content calls for."""

import gc
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from phylobcg.data.dataset import Provenance, Scale
from phylobcg.errors import InputError
from phylobcg.formats.cells.numerals import is_number
from phylobcg.formats.cells.sheets import Sheet, titled
from phylobcg.formats.cells.source import Source, read_source
from phylobcg.formats.names import tidy
from phylobcg.formats.r.r_files import read_r_tree
from phylobcg.formats.table_files import read_table_file, sheets_of
from phylobcg.formats.tables.table import Axis, Reading, TableFile
from phylobcg.formats.taxonomy.lineages import Taxonomy
from phylobcg.formats.taxonomy.taxonomy_sheets import names_ranks, read_taxonomy
from phylobcg.formats.tools import table_of_sheet
from phylobcg.formats.trees.newick import read_tree_text
from phylobcg.formats.trees.phylogeny import Phylogeny

Result = TypeVar("Result")


@dataclass(frozen=True)
class Request:
    """One table with its files, and how they are to be read."""

    table: Any
    tree: Any
    taxonomy: Any
    scale: Scale
    rank: str | None
    sheets: Mapping[str, str]
    """For the table, the taxonomy or the metadata, the title of its sheet."""
    design: Sequence[str]
    """The columns that flags such as --subject name."""
    below_limit: bool
    metadata: Any = None
    taxa_in: Axis | None = None
    samples: Collection[str] = ()
    """Those of an earlier table, which help to orient this one."""
    described: Collection[str] = ()
    """The cells of that table's metadata."""
    taken: Sequence[Mapping[str, str]] = ()
    """The files of the earlier tables, as `Provenance.inputs` has them."""


def name_of(argument: Any, role: str) -> str:
    return str(argument) if _is_path(argument) else f"the {role}"


def open_table(table: Any, provenance: Provenance) -> Source | Sheet:
    if _is_path(table):
        return _open(table, "table", provenance)
    with _without_garbage_collection():
        return _sheet_of_frame(table, "table")


def read_table(opened: Source | Sheet, request: Request, reading: Reading) -> TableFile:
    title = request.sheets.get("table")
    _refuse_idle_title(opened, title)
    with _without_garbage_collection():
        if isinstance(opened, Sheet):
            file = table_of_sheet(opened, reading)
        elif opened.is_workbook:
            sheets = sheets_of(opened, "table", reading.notes)
            taken = {own.get("sheet") for own in request.taken if own["sha256"] == opened.sha256}
            sheet = (
                titled(sheets, title, opened.name) if title else _fullest(sheets, taken, reading)
            )
            file = replace(table_of_sheet(sheet, reading), sheet=sheet.title * (len(sheets) > 1))
        else:
            file = read_table_file(opened, reading)
    if not reading.continuous:
        file.table.refuse_all_but_abundances(file.name)
    return file


def _fullest(sheets: list[Sheet], taken: Collection[str | None], reading: Reading) -> Sheet:
    """The sheet with the most numbers, of those that no earlier table has taken."""
    if len(sheets) == 1:
        return sheets[0]
    free = [sheet for sheet in sheets if sheet.title not in taken] or sheets
    sheet = max(free, key=lambda s: sum(is_number(cell) for row in s.rows for cell in row))
    reading.notes.append(
        f"{sheet.name} was read: of {len(sheets)} sheets it has the most numbers"
        f"{', but for those of earlier tables' if taken else ''}. --sheet chooses another."
    )
    return sheet


def _refuse_idle_title(opened: Source | Sheet, title: str | None) -> None:
    if title and not (isinstance(opened, Source) and opened.is_workbook):
        raise InputError(
            f"--sheet: {opened.name} is no workbook, so it has no sheets. Leave it out."
        )


def read_tree(tree: Any, provenance: Provenance) -> Phylogeny:
    if not _is_path(tree):
        if not hasattr(tree, "preorder_node_iter"):
            raise InputError(f"tree: is a {type(tree).__name__}. Give a path or a DendroPy tree.")
        return Phylogeny.from_dendropy(tree)
    source = _open(tree, "tree", provenance)
    if source.is_r:
        return read_r_tree(source, provenance.notes)
    phylogeny = read_tree_text(source.text(provenance.notes), source.name, provenance.notes)
    declared = {"Phylogeny[Rooted]": True, "Phylogeny[Unrooted]": False}
    return replace(phylogeny, rooted=declared.get(source.artifact_type, phylogeny.rooted))


def tips_by_name(tree: Phylogeny) -> dict[str, list[int]]:
    tips: dict[str, list[int]] = {}
    for tip in tree.tips():
        tips.setdefault(tidy(tree.labels[tip]), []).append(tip)
    return tips


def read_taxonomy_file(request: Request, provenance: Provenance) -> Taxonomy:
    sheets = annotation_sheets(request, "taxonomy", provenance)
    # Any sheet of text can pass for ranks, so one that says it has them goes first.
    sheets.sort(key=lambda sheet: not names_ranks(sheet))
    return from_first_usable(sheets, read_taxonomy, provenance.notes)


def annotation_sheets(request: Request, role: str, provenance: Provenance) -> list[Sheet]:
    argument, title = getattr(request, role), request.sheets.get(role)
    if not _is_path(argument):
        _refuse_idle_title(sheet := _sheet_of_frame(argument, role), title)
        return [sheet]
    _refuse_idle_title(source := _open(argument, role, provenance), title)
    sheets = sheets_of(source, role, provenance.notes)
    return [titled(sheets, title, source.name)] if title else sheets


def from_first_usable(
    sheets: list[Sheet], read: Callable[[Sheet], Result], notes: list[str]
) -> Result:
    """One workbook often holds the table, the taxonomy and the metadata."""
    errors = []
    for sheet in sheets:
        try:
            result = read(sheet)
        except InputError as error:
            errors.append(str(error))
        else:
            if len(sheets) > 1:
                notes.append(f"{sheet.name} was read, of {len(sheets)} sheets.")
            return result
    raise InputError("\n".join(errors))


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A table can be millions of rows, none of them garbage, and each pass would visit them all."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


def _is_path(argument: Any) -> bool:
    return isinstance(argument, str | os.PathLike)


def _open(path: Any, role: str, provenance: Provenance) -> Source:
    source = read_source(os.fspath(path), role)
    provenance.inputs[role] = {"path": source.name, "sha256": source.sha256}
    return source


def _sheet_of_frame(frame: Any, role: str) -> Sheet:
    import pandas as pd

    if isinstance(frame, pd.Series):
        frame = frame.to_frame(frame.name or role)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{role}: is a {type(frame).__name__}. Give a path or a pandas DataFrame.")
    if frame.empty:
        raise InputError(f"{role}: the DataFrame is empty. Check how it was made.")
    return Sheet.of_frame(frame, f"the {role}")
