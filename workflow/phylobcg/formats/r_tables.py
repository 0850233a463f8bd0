"""Tables, trees and annotations saved from R: phyloseq objects, matrices and data frames."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from phylobcg.errors import InputError
from phylobcg.formats.names import listed
from phylobcg.formats.phylogeny import Phylogeny
from phylobcg.formats.robjects import RObject, read_r_objects
from phylobcg.formats.sheets import Sheet
from phylobcg.formats.source import Source
from phylobcg.formats.table import Axis, Table, TableFile
from phylobcg.formats.text_tables import table_of_sheet

_SLOTS = {"table": "otu_table", "tree": "phy_tree", "taxonomy": "tax_table", "metadata": "sam_data"}
_FITS: dict[str, Callable[[RObject], bool]] = {
    "table": lambda item: _is_frame(item) or _is_matrix(item, "INT", "REAL"),
    "tree": lambda item: "phylo" in item.classes,
    "taxonomy": lambda item: _is_frame(item) or _is_matrix(item, "STR"),
    "metadata": lambda item: _is_frame(item),
}


def read_r_table(source: Source, notes: list[str], continuous: bool) -> TableFile:
    name = source.name
    with _as_input_error(source):
        item, phyloseq = _find(source, "table")
        if _is_frame(item):
            return table_of_sheet(_sheet(item, name), notes, continuous=continuous)
        rows, columns = item.dimension_names()
        if not rows or not columns:
            raise InputError(f"{name}: the matrix lacks row or column names. Set its dimnames.")
        table = Table.of_matrix(name, rows, columns, item.matrix())
        taxa_in: Axis | None = None
        if flag := item.attribute("taxa_are_rows"):
            taxa_in = "rows" if flag.numbers()[0] else "columns"
        taxonomy, metadata, tree = (
            phyloseq and phyloseq.attribute(_SLOTS[role])
            for role in ("taxonomy", "metadata", "tree")
        )
        about_samples = _sheet(metadata, name) if metadata else None
        return TableFile(
            name,
            table,
            taxa_in,
            about_rows=about_samples if taxa_in == "columns" else None,
            about_columns=about_samples if taxa_in == "rows" else None,
            taxonomy=_sheet(taxonomy, name) if taxonomy else None,
            tree=tree.phylogeny() if tree else None,
            format="phyloseq" if phyloseq else "R matrix",
        )


def read_r_tree(source: Source) -> Phylogeny:
    with _as_input_error(source):
        return _find(source, "tree")[0].phylogeny()


def read_r_sheet(source: Source, role: str) -> Sheet:
    with _as_input_error(source):
        return _sheet(_find(source, role)[0], source.name)


@contextmanager
def _as_input_error(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise InputError(
            f"{source.name}: its R object is not laid out as its class says ({error!r}). "
            "Export it as text."
        ) from error


def _find(source: Source, role: str) -> tuple[RObject, RObject | None]:
    """The one object that can play `role`, and the phyloseq object that holds it, if one does."""
    objects = read_r_objects(source)
    bundles: dict[str, tuple[RObject, RObject | None]] = {
        name: (slot, item)
        for name, item in objects.items()
        if "phyloseq" in item.classes and (slot := item.attribute(_SLOTS[role]))
    }
    found = bundles or {name: (item, None) for name, item in objects.items() if _FITS[role](item)}
    if len(found) > 1:
        raise InputError(
            f"{source.name}: several objects could be the {role} ({listed(found, 6)}). "
            "Save the one you mean with saveRDS."
        )
    if not found:
        raise InputError(
            f"{source.name}: holds no {role}. Save a phyloseq object that has one, or export the "
            f"{role} as text."
        )
    return next(iter(found.values()))


def _is_frame(item: RObject) -> bool:
    return item.kind == "VEC" and item.attribute("row.names") is not None


def _is_matrix(item: RObject, *kinds: str) -> bool:
    shape = item.attribute("dim")
    return item.kind in kinds and shape is not None and len(shape.numbers()) == 2


def _sheet(item: RObject, name: str) -> Sheet:
    ids, headings = item.dimension_names()
    if _is_frame(item):
        vectors = item.elements()
        columns = [(heading, vector.strings()) for heading, vector in vectors]
        factors = [heading for heading, vector in vectors if "factor" in vector.classes]
    else:
        cells, factors = item.strings(), []
        columns = [(h, cells[i * len(ids) : (i + 1) * len(ids)]) for i, h in enumerate(headings)]
    count = max((len(cells) for _, cells in columns), default=0)
    ids = ids or [str(row + 1) for row in range(count)]
    # A column that is itself a list or a matrix has no single value for a row.
    columns = [(heading, cells) for heading, cells in columns if len(cells) == len(ids)]
    return Sheet.of_columns(name, ids, columns, factors, corner="")
