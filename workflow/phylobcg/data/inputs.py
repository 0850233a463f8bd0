"""Each argument of `load`, read by the reader that its content calls for."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from phylobcg.data.dataset import Provenance
from phylobcg.errors import InputError
from phylobcg.formats.biom_tables import read_biom_hdf5, read_biom_json
from phylobcg.formats.lineages import Taxonomy
from phylobcg.formats.names import tidy
from phylobcg.formats.newick import read_tree_text
from phylobcg.formats.numerals import is_number
from phylobcg.formats.phylogeny import Phylogeny
from phylobcg.formats.r_tables import read_r_sheet, read_r_table, read_r_tree
from phylobcg.formats.sheets import Sheet, read_sheets
from phylobcg.formats.source import Source, read_source
from phylobcg.formats.table import TableFile
from phylobcg.formats.taxonomy import names_ranks, read_taxonomy
from phylobcg.formats.text_tables import table_of_sheet

Result = TypeVar("Result")

# With or without a byte-order mark, and with the zero bytes of UTF-16.
_JSON_OBJECT = re.compile(rb'[\xef\xbb\xbf\xfe\xff\0\s]*\{[\0\s]*"')


def name_of(argument: Any, role: str) -> str:
    return str(argument) if _is_path(argument) else f"the {role}"


def read_table(
    table: Any, taxonomy_name: str, provenance: Provenance, continuous: bool = False
) -> TableFile:
    file = _read_table(table, taxonomy_name, provenance, continuous)
    if not continuous:
        file.table.refuse_negative(file.name)
    return file


def _read_table(
    table: Any, taxonomy_name: str, provenance: Provenance, continuous: bool
) -> TableFile:
    notes = provenance.notes
    if not _is_path(table):
        return table_of_sheet(_sheet_of_frame(table, "table"), notes, continuous=continuous)
    source = _open(table, "table", provenance)
    if source.is_hdf5:
        return read_biom_hdf5(source)
    if source.is_r:
        return read_r_table(source, notes, continuous)
    if _JSON_OBJECT.match(source.content):
        return read_biom_json(source, notes)
    sheets = read_sheets(source, notes)
    sheet = sheets[0]
    if len(sheets) > 1:
        sheet = max(sheets, key=lambda s: sum(is_number(cell) for row in s.rows for cell in row))
        notes.append(f"{sheet.name} was read: of {len(sheets)} sheets it has the most numbers.")
    return table_of_sheet(sheet, notes, taxonomy_name, continuous)


def read_tree(tree: Any, provenance: Provenance) -> Phylogeny:
    if not _is_path(tree):
        if not hasattr(tree, "preorder_node_iter"):
            raise InputError(f"tree: is a {type(tree).__name__}. Give a path or a DendroPy tree.")
        return Phylogeny.from_dendropy(tree)
    source = _open(tree, "tree", provenance)
    if source.is_r:
        return read_r_tree(source)
    phylogeny = read_tree_text(source.text(provenance.notes), source.name, provenance.notes)
    declared = {"Phylogeny[Rooted]": True, "Phylogeny[Unrooted]": False}
    return replace(phylogeny, rooted=declared.get(source.artifact_type, phylogeny.rooted))


def tips_by_name(tree: Phylogeny) -> dict[str, list[int]]:
    tips: dict[str, list[int]] = {}
    for tip in tree.tips():
        tips.setdefault(tidy(tree.labels[tip]), []).append(tip)
    return tips


def read_taxonomy_file(taxonomy: Any, provenance: Provenance) -> Taxonomy:
    sheets = annotation_sheets(taxonomy, "taxonomy", provenance)
    # Any sheet of text can pass for ranks, so one that says it has them goes first.
    sheets.sort(key=lambda sheet: not names_ranks(sheet))
    return from_first_usable(sheets, read_taxonomy, provenance.notes)


def annotation_sheets(argument: Any, role: str, provenance: Provenance) -> list[Sheet]:
    if not _is_path(argument):
        return [_sheet_of_frame(argument, role)]
    source = _open(argument, role, provenance)
    return [read_r_sheet(source, role)] if source.is_r else read_sheets(source, provenance.notes)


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
