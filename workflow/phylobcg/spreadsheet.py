"""Tab-separated tables in which no name can be taken for a formula."""

import re
from pathlib import Path

import pandas as pd

# Apostrophes in front are matched too, so that the protection can be undone without ambiguity.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?[0-9]*\.?[0-9]+")


def as_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would evaluate."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def write_tsv(table: pd.DataFrame, path: Path) -> None:
    """UTF-8 without the index: `true` and `false`, six significant digits, empty if missing."""
    cells = table.copy(deep=False)
    for name, column in table.items():
        if pd.api.types.is_bool_dtype(column):
            cells[name] = column.map({True: "true", False: "false"})
        elif not pd.api.types.is_numeric_dtype(column):
            cells[name] = column.map({cell: as_text(cell) for cell in column.unique()})
    cells.rename(columns=as_text).to_csv(
        path, sep="\t", index=False, float_format="%.6g", lineterminator="\n"
    )
