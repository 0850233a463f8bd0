"""BIOM tables: version 1 is JSON and version 2 is HDF5. Both have taxa in rows."""

import io
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from phylobcg.errors import InputError
from phylobcg.formats.names import keyword
from phylobcg.formats.sheets import Sheet
from phylobcg.formats.source import Source, refuse_if_too_large
from phylobcg.formats.table import Table, TableFile


def read_biom_json(source: Source, notes: list[str]) -> TableFile:
    """Read directly: R's writer strays from the specification in ways that biom-format refuses."""
    with _as_input_error(source):
        document = json.loads(source.text(notes))
        rows, columns = (
            [_text(entry["id"]) for entry in document[axis]] for axis in ("rows", "columns")
        )
        data = np.array(document["data"], dtype=float)
        layout = _text(document["matrix_type"])
        if keyword(layout) not in ("dense", "sparse"):
            raise ValueError(f"its matrix_type is {layout!r}, not dense or sparse")
        if keyword(layout) == "dense":
            matrix = data.reshape(len(rows), len(columns))
            if data.ndim == 2 and data.shape != matrix.shape:
                raise ValueError("its data have another shape than its rows and columns")
            table = Table.of_matrix(source.name, rows, columns, matrix)
        else:
            row_of, column_of, amounts = data.reshape(len(data), 3).T
            for index, names in ((row_of, rows), (column_of, columns)):
                if not np.isin(index, np.arange(len(names))).all():
                    raise ValueError("a cell lies outside its rows and columns")
            table = Table.of_cells(source.name, rows, columns, (row_of, column_of, amounts))
        about = [[e.get("metadata") for e in document[axis]] for axis in ("rows", "columns")]
        return _table_file(source.name, table, *about)


def read_biom_hdf5(source: Source) -> TableFile:
    import biom
    import h5py

    with _as_input_error(source), h5py.File(io.BytesIO(source.content)) as file:
        sizes: list[int] = []
        file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
        refuse_if_too_large(sum(sizes), source.name)
        # Duplicates are refused below, where the message can name them.
        with biom.err.errstate(obsdup="ignore", sampdup="ignore"):
            stored = biom.Table.from_hdf5(file)
        cells = stored.matrix_data.tocoo()
        rows, columns = stored.ids("observation"), stored.ids("sample")
        table = Table.of_cells(source.name, rows, columns, (cells.row, cells.col, cells.data))
        about = stored.metadata(axis="observation"), stored.metadata(axis="sample")
        return _table_file(source.name, table, *about)


@contextmanager
def _as_input_error(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Damage shows as almost any error of json, h5py or biom.
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        if isinstance(error, RecursionError):
            cause = "it is nested too deeply"
        raise InputError(
            f"{source.name}: is not a whole BIOM table ({cause}). Export it again."
        ) from error


def _table_file(name: str, table: Table, of_rows: Any, of_columns: Any) -> TableFile:
    about_rows = _annotations(name, table.rows, of_rows, unnamed="taxonomy")
    about_columns = _annotations(name, table.columns, of_columns, unnamed="metadata")
    return TableFile(
        name, table, "rows", about_rows=about_rows, about_columns=about_columns, format="BIOM"
    )


def _annotations(name: str, ids: Sequence[str], entries: Any, unnamed: str) -> Sheet:
    records = [
        entry if isinstance(entry, Mapping) else {unnamed: entry} if entry else {}
        for entry in entries or ()
    ]
    keys = dict.fromkeys(key for record in records for key in record)
    columns = [(key, [_text(record.get(key)) for record in records]) for key in keys]
    return Sheet.of_columns(name, ids, columns)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return "; ".join(map(_text, value))
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    return "" if value is None else str(value)
