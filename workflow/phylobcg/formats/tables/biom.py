"""BIOM tables: version 1 is JSON and version 2 is HDF5. Both have taxa in rows.

Both are read directly. The biom-format package refuses what other writers leave out, and closes
up the blank ranks of a lineage.
"""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from phylobcg.formats.cells import hdf5
from phylobcg.formats.cells.hdf5 import text_of
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.cells.source import Source
from phylobcg.formats.headings import is_lineage
from phylobcg.formats.names import keyword
from phylobcg.formats.tables.table import Reading, Table, TableFile
from phylobcg.formats.taxonomy.lineages import with_prefixes

# With or without a byte-order mark, and with the zero bytes of UTF-16.
_JSON_OBJECT = re.compile(rb'[\xef\xbb\xbf\xfe\xff\0\s]*\{[\0\s]*"')


def is_biom_json(source: Source) -> bool:
    return _JSON_OBJECT.match(source.content) is not None


def is_biom_hdf5(file: Any) -> bool:
    return "observation" in file


def read_biom_json(source: Source, reading: Reading) -> TableFile:
    with hdf5.refusing_damage(source, "BIOM table"):
        document = json.loads(source.text(reading.notes))
        rows, columns = (
            [text_of(entry["id"]) for entry in document[axis]] for axis in ("rows", "columns")
        )
        data = np.array(document["data"], dtype=float)
        kind = text_of(document["matrix_type"])
        if keyword(kind) not in ("dense", "sparse"):
            raise ValueError(f"its matrix_type is {kind!r}, not dense or sparse")
        if keyword(kind) == "dense":
            matrix = data.reshape(len(rows), len(columns))
            if data.ndim == 2 and data.shape != matrix.shape:
                raise ValueError("its data have another shape than its rows and columns")
            table = Table.of_matrix(source.name, rows, columns, matrix)
        else:
            row_of, column_of, amounts = data.reshape(len(data), 3).T
            table = Table.of_cells(source.name, rows, columns, (row_of, column_of, amounts))
        of_rows, of_columns = (
            [entry.get("metadata") for entry in document[axis]] for axis in ("rows", "columns")
        )
        return _table_file(source.name, table, of_rows, of_columns)


def read_biom_hdf5(file: Any, source: Source, reading: Reading) -> TableFile:
    name = source.name
    with hdf5.refusing_damage(source, "BIOM table"):
        hdf5.admit(name, file)
        taxa, samples = file["observation"], file["sample"]
        texts = (axis.get(part) for axis in (taxa, samples) for part in ("ids", "metadata"))
        hdf5.admit(name, *texts, as_text=True)
        rows, columns = (list(map(text_of, axis["ids"][()])) for axis in (taxa, samples))
        # The matrix is stored twice, by row and by column.
        if "matrix" in taxa:
            table = Table.of_compressed(name, rows, columns, hdf5.compressed_arrays(taxa["matrix"]))
        else:
            arrays = hdf5.compressed_arrays(samples["matrix"])
            table = Table.of_compressed(name, columns, rows, arrays).transposed()
        of_rows = _records(taxa)
        if "group-metadata/ranks" in taxa:
            ranks = re.split("[;,]", text_of(taxa["group-metadata/ranks"][()]))
            for record in of_rows:
                for key in filter(is_lineage, record):
                    record[key] = with_prefixes(text_of(record[key]).split(";"), ranks)
        return _table_file(name, table, of_rows, _records(samples))


def _records(axis: Any) -> list[Any]:
    """Return each ID's metadata. Version 2.1 has an array for each key, and 2.0 one JSON text."""
    stored = axis.get("metadata", {})
    if not hasattr(stored, "keys"):
        return json.loads(text_of(stored[()])) or []
    keys = [key.replace("@@SLASH@@", "/") for key in stored]
    values = zip(*(array[()].tolist() for array in stored.values()), strict=True)
    return [dict(zip(keys, record, strict=True)) for record in values]


def _table_file(name: str, table: Table, of_rows: list[Any], of_columns: list[Any]) -> TableFile:
    return TableFile(
        name,
        table,
        "rows",
        row_annotations=_annotations(name, table.rows, of_rows, unnamed="taxonomy"),
        column_annotations=_annotations(name, table.columns, of_columns, unnamed="metadata"),
        format="BIOM",
    )


def _annotations(name: str, ids: Sequence[str], entries: list[Any], unnamed: str) -> Sheet:
    records = [
        entry if isinstance(entry, Mapping) else {unnamed: entry} if entry else {}
        for entry in entries
    ]
    keys = dict.fromkeys(key for record in records for key in record)
    columns = [(key, [text_of(record.get(key)) for record in records]) for key in keys]
    return Sheet.of_columns(name, ids, columns)
