"""The classes that hold a whole study: where each keeps its table, taxonomy, metadata and tree."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from phylobcg.formats.r.objects import RObject
from phylobcg.formats.tables.table import Axis


@dataclass(frozen=True)
class Bundle:
    format: str
    tables: dict[str, RObject]
    """The tables by name, since an experiment can have several assays."""
    taxa_in: Axis | None = "rows"
    taxonomy: RObject | None = None
    metadata: RObject | None = None
    tree: RObject | None = None
    names: tuple[list[str], list[str]] = field(default_factory=lambda: ([], []))
    """The names of the table's rows and columns, where they are kept apart from it."""


def _phyloseq(item: RObject) -> Bundle | None:
    table = item if "taxa_are_rows" in item.attributes else item.attribute("otu_table")
    if table is None:
        return None
    taxa_in: Axis = "rows" if table.attributes["taxa_are_rows"].numbers()[0] else "columns"
    taxonomy, metadata, tree = map(item.attribute, ("tax_table", "sam_data", "phy_tree"))
    return Bundle("phyloseq", {"otu_table": table}, taxa_in, taxonomy, metadata, tree)


def _with_fields(format: str, table: str, *others: str) -> Callable[[RObject], Bundle | None]:
    """Return a reader of a list or R6 object with this table, taxonomy, metadata and tree."""

    def recognise(item: RObject) -> Bundle | None:
        counts = item.part(table) if item.kind in ("list", "environment") else None
        if counts is None or not (counts.is_frame() or counts.is_matrix()):
            return None
        taxonomy, metadata, tree = map(item.part, others)
        return Bundle(format, {table: counts}, "rows", taxonomy, metadata, tree)

    return recognise


def _experiment(item: RObject) -> Bundle | None:
    """Read a SummarizedExperiment, or any class that extends it."""
    assays, samples = item.attribute("assays"), item.attribute("colData")
    if assays is None or samples is None:
        return None
    # Older versions keep the assays in an environment.
    tables = assays.part("data", "listData") or assays.part(".xData", ".->data", "listData")
    tables = tables or assays.part(".xData", "data", "listData")
    named = [
        (name or f"assay {i}", t) for i, (name, t) in enumerate((tables or assays).elements(), 1)
    ]
    labels = (
        item.part("NAMES")
        or item.part("rowRanges", "partitioning", "NAMES")
        or item.part("rowRanges", "ranges", "NAMES")
    )
    taxa = labels.strings() if labels else []
    row_data = item.part("rowRanges", "elementMetadata") or item.part("elementMetadata")
    return Bundle(
        item.classes[0],
        dict(named),
        taxonomy=row_data if row_data and row_data.frame_columns() else None,
        metadata=samples,
        tree=_linked_tree(item, taxa),
        names=(taxa, samples.dimension_names()[0]),
    )


def _linked_tree(item: RObject, taxa: list[str]) -> RObject | None:
    """Return the tree that has most of the rows, with its tips named after their rows."""
    trees = item.part("rowTree")
    by_name = {n: t for n, t in trees.elements() if "phylo" in t.classes} if trees else {}
    if not by_name:
        return None
    which, nodes = (item.part("rowLinks", "listData", name) for name in ("whichTree", "nodeNum"))
    owners = which.strings() if which else [next(iter(by_name))] * len(taxa)
    uses = Counter(owners)
    chosen = max(by_name, key=uses.__getitem__)
    tree = by_name[chosen]
    if nodes is None or not taxa:
        return tree
    links = zip(nodes.numbers().tolist(), taxa, owners, strict=True)
    taxon_at = {node: taxon for node, taxon, owner in links if owner == chosen}
    count = len(dict(tree.elements())["tip.label"].value)
    tips = RObject("character", [taxon_at.get(node, "") for node in range(1, count + 1)])
    return tree.with_element("tip.label", tips)


_CLASSES = (
    _phyloseq,
    _experiment,
    _with_fields("microeco", "otu_table", "tax_table", "sample_table", "phylo_tree"),
    _with_fields("ampvis2", "abund", "tax", "metadata", "tree"),
)


def as_bundle(item: RObject) -> Bundle | None:
    return next(filter(None, (recognise(item) for recognise in _CLASSES)), None)
