"""Reading a list of pairs as a reference: source, target and an optional score."""

import math
import re

import numpy as np
import pandas as pd

from phylobcg.arrays import Floats
from phylobcg.errors import InputError
from phylobcg.formats.cells.sheets import Sheet, fitted
from phylobcg.formats.names import keyword, listed, plain_spelling, shown
from phylobcg.inference.references.raw_reference import PairStrengths, RawReference
from phylobcg.notes import Note
from phylobcg.support.spreadsheet import as_given

_SCORE_COLUMNS = ("score", "signprobability", "probability")
"""The first of these that has values is the score. The last two are those of an edges.tsv."""
_STRENGTH_COLUMNS = ("correlation", "partialcorrelation", "score", "rho", "r", "cor", "weight")
"""The first of these that has values gives the `PairStrengths`."""
_TRUTH = {"true": True, "false": False}
_HEADER_ROWS = 50
"""How many rows are searched for the header. A judgement that allows for a long preamble."""


def read_pair_list(sheet: Sheet) -> RawReference:
    top, columns = _find_header(sheet)
    width = len(sheet.header(top))
    body = [row for row in range(top + 1, len(sheet.rows)) if not _is_comment(sheet.rows[row])]
    if not body:
        raise InputError(f"{sheet.name}: has no pair below its headings. List one in each row.")
    rows = [fitted(sheet.rows[row], width) for row in body]
    cells = {key: [row[place] for row in rows] for key, place in columns.items()}
    ends = [[as_given(cell) for cell in cells[key]] for key in ("source", "target")]
    for row, pair in zip(body, zip(*ends, strict=True), strict=True):
        if not all(pair):
            raise InputError(f"{sheet.place(row)}: lacks a source or a target. Name both taxa.")

    key = next((key for key in _SCORE_COLUMNS if any(cells.get(key, ()))), None)
    scores = np.ones(len(body))
    if key:
        scores = np.abs([_score(sheet, *cell) for cell in zip(body, cells[key], strict=True)])
        scores /= scores.max() or 1
    is_listed = scores > 0
    if "selected" in cells:
        flags = zip(body, cells["selected"], strict=True)
        is_listed = np.array([_is_selected(sheet, row, cell) for row, cell in flags])
        scores = scores if key else is_listed.astype(float)

    if "selected" not in cells:  # A list that was typed may spell one taxon in several ways.
        usual = {plain_spelling(name): name for name in sorted({*ends[0], *ends[1]}, reverse=True)}
        ends = [[usual[plain_spelling(name)] for name in names] for names in ends]
    taxa, places = np.unique(np.array(ends, dtype=object), return_inverse=True)
    sources, targets = places.reshape(2, -1)
    is_complete = "selected" in cells and len(body) == len(taxa) * (len(taxa) - 1) // 2
    signed = next((key for key in _STRENGTH_COLUMNS if any(cells.get(key, ()))), None)
    strengths = PairStrengths(sources, targets, _numbers(cells[signed])) if signed else None
    notes = []
    if not (key or "selected" in cells) and width > 2:
        text = "has no column `score`, so all of its pairs count alike."
        notes.append(Note("reference_without_scores", text).about(sheet.name))
    return RawReference(
        sheet.name,
        taxa.tolist(),
        [""] * len(taxa),
        sources,
        targets,
        scores,
        is_listed,
        is_complete,
        strengths=strengths,
        notes=notes,
    )


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not any(row[1:])


def _find_header(sheet: Sheet) -> tuple[int, dict[str, int]]:
    """Return the header's row, and the column of each heading that is used."""
    for row in range(min(len(sheet.rows), _HEADER_ROWS)):
        keys = list(map(keyword, sheet.header(row)))
        if "source" not in keys or "target" not in keys:
            continue
        if "expectedfdr" in keys and "partialcorrelation" not in keys:
            raise InputError(
                f"--reference: {sheet.name} is about several groups, and holds no one network. "
                "Name the edges of a group, such as edges_1.tsv."
            )
        used = [key for key in ("source", "target", "selected", *_SCORE_COLUMNS) if key in keys]
        if twice := [key for key in used if keys.count(key) > 1]:
            raise InputError(f"{sheet.place(row)}: has {twice[0]} twice. Keep one such column.")
        return row, {key: keys.index(key) for key in (*used, *_STRENGTH_COLUMNS) if key in keys}
    raise InputError(
        f"{sheet.name}: has no headings `source` and `target`; it begins with "
        f"{listed(sheet.rows[0])}. Put those above the two columns of taxa, and `score` above any "
        "column that says how sure each pair is."
    )


def _score(sheet: Sheet, row: int, cell: str) -> float:
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell):
        raise InputError(
            f"{sheet.place(row)}: the score {shown(cell)} could be {cell.replace(',', '.')} or "
            f"{cell.replace(',', '')}. Write it in one of those ways."
        )
    try:
        number = float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-").removesuffix("%"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(
            f"{sheet.place(row)}: the score {shown(cell)} is no number. Give each pair one, larger "
            "for a surer pair, or remove the column."
        )
    return number


def _numbers(cells: list[str]) -> Floats:
    """Return the cells as numbers, with NaN for any other text: they only serve a check."""
    plain = pd.Series(cells).str.replace(",", ".").str.replace("\N{MINUS SIGN}", "-")
    return pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float)


def _is_selected(sheet: Sheet, row: int, cell: str) -> bool:
    if cell.lower() not in _TRUTH:
        raise InputError(f"{sheet.place(row)}: selected is {shown(cell)}. Give true or false.")
    return _TRUTH[cell.lower()]
