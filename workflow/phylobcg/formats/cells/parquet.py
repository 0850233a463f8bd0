"""Reading a Parquet file as a sheet."""

import base64
import io
from dataclasses import replace
from typing import Any

from phylobcg.formats.cells.hdf5 import refusing_damage
from phylobcg.formats.cells.sheets import Sheet, refuse_if_too_many
from phylobcg.formats.cells.source import Source, refuse_if_too_large


def read_parquet(source: Source) -> Sheet:
    import pandas as pd
    import pyarrow.parquet

    with refusing_damage(source, "Parquet file"):
        file = pyarrow.parquet.ParquetFile(
            io.BytesIO(source.content), page_checksum_verification=True
        )
        metadata = file.metadata
        refuse_if_too_many(metadata.num_rows * metadata.num_columns, source.name)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        refuse_if_too_large(sum(group.total_byte_size for group in groups), source.name)
        frame = file.read(use_threads=False).to_pandas(use_threads=False, integer_object_nulls=True)
        declared = _categories(file)
        frame = frame.astype({name: "category" for name in frame if str(name) in declared})
        if frame.index.nlevels > 1:
            frame = frame.reset_index()
        sheet = Sheet.of_frame(frame, source.name)
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        # The file has no such column: pandas numbered the rows. A row of types keeps its label.
        rows = [[row[0], *row[2:]] if row[0].startswith("#") else row[1:] for row in sheet.rows]
        return replace(sheet, rows=rows)
    return sheet


def _categories(file: Any) -> set[str]:
    """Return the names of the categorical columns. pyarrow restores only those that hold text."""
    import pyarrow

    described = (file.schema_arrow.pandas_metadata or {}).get("columns", [])
    names = {
        str(column["name"]) for column in described if column.get("pandas_type") == "categorical"
    }
    if stored := (file.metadata.metadata or {}).get(b"ARROW:schema"):
        schema = pyarrow.ipc.read_schema(pyarrow.py_buffer(base64.b64decode(stored)))
        names |= {field.name for field in schema if pyarrow.types.is_dictionary(field.type)}
    return names
