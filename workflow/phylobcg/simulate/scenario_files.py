"""The CSV files of a scenario: numbers, with a name for each row and a taxon for each column."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats
from phylobcg.errors import InputError
from phylobcg.support.order import in_order
from phylobcg.support.storage import write_text


def write_matrix(path: Path, values: NDArray, rows: Sequence[str], taxa: Sequence[str]) -> None:
    """Write a matrix with its numbers in full, so that reading them back changes no bit."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["", *taxa])
    writer.writerows([name, *row] for name, row in zip(rows, values.tolist(), strict=True))
    write_text(path, text.getvalue())


def read_columns(path: Path, taxa: Sequence[str]) -> Floats:
    """Return the file's rows, with its columns in the order of `taxa`."""
    _, columns, values = _read(path)
    return values[:, _order(path, "column", columns, taxa)]


def read_square(path: Path, taxa: Sequence[str] | None = None) -> tuple[tuple[str, ...], Floats]:
    """Return the taxa and a matrix of taxa by taxa, in the order of `taxa` or else sorted."""
    rows, columns, values = _read(path)
    taxa = tuple(in_order(columns) if taxa is None else taxa)
    order = np.ix_(_order(path, "row", rows, taxa), _order(path, "column", columns, taxa))
    return taxa, values[order]


def _read(path: Path) -> tuple[list[str], list[str], Floats]:
    remedy = (
        "Give a comma-separated UTF-8 table of numbers, with names in its first row and column."
    )
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            lines = [line for line in csv.reader(stream) if line]
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: cannot be read ({error}). {remedy}") from error
    if len(lines) < 2 or len(lines[0]) < 3:
        raise InputError(f"{path}: has no rows, or fewer than two taxa. {remedy}")
    header, *body = lines
    values = np.empty((len(body), len(header) - 1))
    for row, (name, *cells) in zip(values, body, strict=True):
        if len(cells) != len(row):
            raise InputError(f"{path}: row {name!r} is not as long as the header. {remedy}")
        try:
            row[:] = np.asarray_chkfinite(cells, dtype=float)
        except ValueError as error:
            raise InputError(f"{path}: row {name!r}: {error}. {remedy}") from error
    return [line[0] for line in body], header[1:], values


def _order(path: Path, axis: str, names: list[str], taxa: Sequence[str]) -> list[int]:
    for name in (*taxa, *names):
        if names.count(name) != 1 or name not in taxa:
            raise InputError(
                f"{path}: {name!r} names {names.count(name)} of its {axis}s. Give one {axis} for "
                "each taxon of graph.csv, and no others."
            )
    return [names.index(name) for name in taxa]
