"""AnnData's .h5ad files, by its on-disk specification: samples in `obs`, taxa in `var`."""

from typing import Any, NamedTuple

import numpy as np

from phylobcg.errors import InputError
from phylobcg.formats.cells import hdf5
from phylobcg.formats.cells.hdf5 import text_of
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.cells.source import Source
from phylobcg.formats.tables.measures import matrix_of_counts
from phylobcg.formats.tables.table import Reading, Table, TableFile

_RAW = "raw.X"


class _Frame(NamedTuple):
    ids: list[str]
    columns: dict[str, list[str]]
    categorical: list[str]

    def sheet(self, name: str) -> Sheet:
        return Sheet.of_columns(name, self.ids, list(self.columns.items()), self.categorical)


def is_anndata(file: Any) -> bool:
    return "obs" in file and "mod" not in file


def read_anndata(file: Any, source: Source, reading: Reading) -> TableFile:
    name = source.name
    with hdf5.refusing_damage(source, "AnnData file"):
        samples, taxa = _frame(file["obs"], name), _frame(file["var"], name)
        stored = {"X": file.get("X"), **_members(file.get("layers", {}), "keys", "item")}
        if hasattr(file.get("raw"), "keys"):
            stored[_RAW] = file["raw"].get("X")
        keys = [key for key, item in stored.items() if _encoding(item) != "null"]
        if not keys:
            raise InputError(f"{name}: has neither X nor a layer. Save it with its counts.")

        def read(key: str) -> tuple[Table, _Frame]:
            columns = _raw_taxa(_frame(file["raw/var"], name), taxa) if key == _RAW else taxa
            hdf5.admit(name, stored[key])
            return _table(stored[key], samples.ids, columns.ids, name), columns

        table, taxa = read(matrix_of_counts(keys, lambda key: read(key)[0], name, reading))
        return TableFile(
            name, table, "columns", "", samples.sheet(name), taxa.sheet(name), format="AnnData"
        )


def _raw_taxa(raw: _Frame, later: _Frame) -> _Frame:
    """Add the later annotations to the taxa of `.raw`, which are those from before any filter."""
    columns = dict(raw.columns)
    for heading in (heading for heading in later.columns if heading not in columns):
        known = dict(zip(later.ids, later.columns[heading], strict=True))
        columns[heading] = [known.get(taxon, "") for taxon in raw.ids]
    return raw._replace(columns=columns)


def _encoding(item: Any) -> str:
    if item is None:
        return "null"
    return text_of(item.attrs.get("encoding-type", item.attrs.get("h5sparse_format")))


def _table(matrix: Any, samples: list[str], taxa: list[str], name: str) -> Table:
    if _encoding(matrix).startswith("csr"):
        return Table.of_compressed(name, samples, taxa, hdf5.compressed_arrays(matrix))
    if _encoding(matrix).startswith("csc"):
        return Table.of_compressed(name, taxa, samples, hdf5.compressed_arrays(matrix)).transposed()
    if matrix.shape != (len(samples), len(taxa)):
        raise ValueError("its matrix has another shape than obs and var")
    return Table.of_matrix(name, samples, taxa, matrix[()])


def _members(group: Any, names: str, prefix: str) -> dict[str, Any]:
    """Return a group's members by name. The latest encodings number them, and list their names."""
    if names in group and f"{prefix}_0" in group:
        return {text_of(key): group[f"{prefix}_{i}"] for i, key in enumerate(group[names][()])}
    return dict(group)


def _frame(group: Any, name: str) -> _Frame:
    if not hasattr(group, "keys"):
        raise InputError(f"{name}: was written by anndata 0.6 or older. Save it with a newer one.")
    hdf5.admit(name, group, as_text=True)
    if "_index" in group.attrs:
        keys = [text_of(group.attrs["_index"]), *map(text_of, group.attrs.get("column-order", ()))]
        members = [(key, group[key]) for key in keys]
    else:
        members = list(_members(group, "columns", "column").items())
        members.insert(0, members.pop(int(group.attrs["df:index"])))
    (_, ids), *columns = ((key, _column(item)) for key, item in members)
    categorical = [key for key, item in members if _categories(item) is not None]
    return _Frame(ids, dict(columns), categorical)


def _categories(item: Any) -> Any:
    """Return a column's categories, if any. Before anndata 0.8, an attribute referred to them."""
    if "categories" in item.attrs:
        return item.file[item.attrs["categories"]]
    return item["categories"] if _encoding(item) == "categorical" else None


def _column(item: Any) -> list[str]:
    is_group = hasattr(item, "keys")
    if (categories := _categories(item)) is not None:
        levels = [*_column(categories), ""]  # The code -1 is a missing value.
        return [levels[code] for code in (item["codes"] if is_group else item)[()]]
    if is_group:
        gaps = item["mask"][()]
        return [
            "" if gap else text for text, gap in zip(_column(item["values"]), gaps, strict=True)
        ]
    values = item[()]
    if values.dtype.kind == "f":
        return ["" if np.isnan(x) else str(x).removesuffix(".0") for x in values]
    return list(map(text_of, values))
