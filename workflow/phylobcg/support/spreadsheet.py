"""Tab-separated tables in which no name can be taken for a formula."""

import csv
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# Apostrophes in front are matched too, so that the protection can be undone without ambiguity.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?[0-9]*\.?[0-9]+")
_ROWS_AT_ONCE = 50_000
"""How many rows are formatted at a time. It bounds the memory, and changes no output."""


def as_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would evaluate."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def as_given(cell: str) -> str:
    """Remove the apostrophe that `as_text` has added."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_tsv(table: pd.DataFrame, path: Path) -> None:
    """Write UTF-8 with no index, `TRUE` and `FALSE`, six significant digits, and empty gaps."""
    with Path(path).open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
        writer.writerow(map(as_text, table.columns))
        for start in range(0, len(table), _ROWS_AT_ONCE):
            rows = table.iloc[start : start + _ROWS_AT_ONCE]
            writer.writerows(zip(*(_cells(column) for _, column in rows.items()), strict=True))


def _cells(column: pd.Series) -> list[object]:
    """Format each distinct value once, which is several times as fast as `to_csv`."""
    places, distinct = pd.factorize(column)
    spell: Callable[[Any], object] = as_text
    # A logical column with gaps may have the type `object`.
    if pd.api.types.infer_dtype(distinct) == "boolean":
        # R and pandas both read these as logical. R reads `true` as text.
        spell = {True: "TRUE", False: "FALSE"}.get
    elif pd.api.types.is_float_dtype(column):
        # Adding zero keeps a "-0" from standing for every zero.
        distinct, spell = distinct + 0.0, "%.6g".__mod__
    # A missing value has the place −1.
    return np.array([*map(spell, distinct.tolist()), ""], dtype=object)[places].tolist()
