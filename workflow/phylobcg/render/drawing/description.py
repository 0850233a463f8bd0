"""The one description of a result, from which the page and the printed figures are drawn.

`describe` builds it from the documented tables and summary alone. The page has those in memory,
and a printed figure reads them from a folder, which an earlier release may have written.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import compress, product
from typing import Any, Protocol

import numpy as np
import pandas as pd

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.errors import InputError
from phylobcg.formats.result_folder import has_edges
from phylobcg.methods import METHODS
from phylobcg.render.drawing.colourings import (
    Colouring,
    by_columns,
    by_name,
    by_number,
    separates_taxa,
)
from phylobcg.render.drawing.conditions import ConditionLines
from phylobcg.render.drawing.layers import COOCCURRENCE, DIRECT, Layer, LayerKind
from phylobcg.render.drawing.links import Differences, Graph, union
from phylobcg.render.drawing.taxa import Taxa

_ENDS = ["source", "target"]
_Level = tuple[str, float] | None
"""A column and its upper limit, for selecting at another FDR than the result did."""


class ResultTables(Protocol):
    """A result's summary and tables, by the names of their files. See `ResultFolder`."""

    @property
    def summary(self) -> dict[str, Any]: ...

    def nodes(self, name: str) -> pd.DataFrame: ...

    def table(
        self, name: str, texts: Sequence[str] = (), numbers: Sequence[str] = ()
    ) -> pd.DataFrame: ...

    def pairs(
        self,
        name: str,
        taxa: Sequence[str],
        values: Sequence[str],
        level: _Level = None,
        *,
        texts: Sequence[str] = (),
        gaps: bool = False,
    ) -> pd.DataFrame: ...


@dataclass(frozen=True, eq=False)
class Description:
    """What is drawn of a fit or a comparison."""

    taxa: Taxa
    has_edges: bool
    """Whether edges were estimated. If not, there is only the layer of co-occurrence."""
    modules: dict[str, Integers]
    """Each taxon's module, by the name of that colouring. A fit has "module", unless it is from
    before there were modules, and a comparison without edges has "module in" each group."""
    layer: Callable[[LayerKind], Layer]
    """Returns a layer, which is read when it is first asked for."""
    environment: list[pd.DataFrame]
    """Each graph's rows of environment.tsv, with the taxa as indices. Empty without conditions."""

    @property
    def first_layer(self) -> Layer:
        """The layer that is drawn unless another is asked for."""
        return self.layer(DIRECT if self.has_edges else COOCCURRENCE)

    @property
    def colouring_names(self) -> list[str]:
        """The ways in which the taxa can be coloured."""
        return [
            *["community"] * self.has_edges,
            *self.modules,
            *["table"] * (self.taxa.tables is not None),
            *(rank for rank, clades in self.taxa.clades.items() if separates_taxa(clades)),
            *self.column_colourings,
        ]

    @cached_property
    def column_colourings(self) -> dict[str, Colouring]:
        """The colourings by the taxonomy's columns that are no ranks."""
        taken = "community", "module", "table", *self.modules, *self.taxa.clades
        return {colouring.name: colouring for colouring in by_columns(self.taxa.columns, taken)}

    def usual_colouring(self, layer: Layer) -> str:
        """Return the name of the colouring that `layer` has unless another is asked for."""
        if layer.has_modules:
            return "module"
        modules = self.modules
        unasked = "community", *modules, *self.column_colourings
        if named := [name for name in self.colouring_names if name not in unasked]:
            return next(name for name in ("table", "phylum", *named) if name in named)
        if self.has_edges:
            return "community"
        # Of the groups' modules, those that hold most taxa leave the fewest without a colour.
        return max(modules, key=lambda name: np.count_nonzero(modules[name]), default="none")

    def colouring(self, name: str) -> Colouring:
        """Return one of `colouring_names`. Communities are of the edges, whatever is drawn."""
        if name == "community":
            # Each group numbers its communities, so those of all groups' edges have letters.
            layer = self.layer(DIRECT)
            return by_number(name, layer.partition, "stand-alone", lettered=len(layer.graphs) > 1)
        if name in self.modules:
            colouring = by_number("module", self.modules[name], "no module")
            group = name.removeprefix("module")
            return replace(
                colouring, name=name, classes=[text + group for text in colouring.classes]
            )
        if name in self.column_colourings:
            return self.column_colourings[name]
        if name == "table" and self.taxa.tables is not None:
            return by_name(name, self.taxa.tables)
        return by_name(name, self.taxa.clades[name], "unclassified")


def describe(tables: ResultTables, fdr: float | None = None) -> Description:
    """Describe a result, with its pairs selected at `fdr` or else as the result selected them."""
    reader = _Reader(tables, fdr)
    layers = cache(reader.layer)
    return Description(reader.taxa, reader.has_edges, reader.modules, layers, reader.environment)


class _Reader:
    """Turns a result's tables into layers."""

    def __init__(self, tables: ResultTables, fdr: float | None) -> None:
        self._tables, self._summary, self._asked_fdr = tables, tables.summary, fdr
        self._levels: list[str] = self._summary.get("levels") or []
        self._endings = [f"_{number}.tsv" for number in range(1, len(self._levels) + 1)] or [".tsv"]
        self._nodes = [tables.nodes(f"nodes{ending}") for ending in self._endings]
        ranks = {table["name"]: table.get("ranks") for table in self._summary.get("tables", [])}
        self.taxa = Taxa.from_nodes(self._nodes[0], ranks)
        self.has_edges = has_edges(self._summary)
        self.modules: dict[str, Integers] = {}
        if "module" in self._nodes[0] and not (self._levels and self.has_edges):
            names = [f"module in {level}" for level in self._levels] or ["module"]
            self.modules = {
                name: nodes.set_index("taxon")["module"]
                .reindex(self.taxa.names, fill_value=0)
                .to_numpy()
                for name, nodes in zip(names, self._nodes, strict=True)
            }
        has_conditions = (self._summary.get("groups") or [self._summary])[0].get("environment")
        self.environment = [self._links(ending) for ending in self._endings if has_conditions]

    def _links(self, ending: str) -> pd.DataFrame:
        file, texts = f"environment{ending}", ["taxon", "column", "selected", "shape", "highest"]
        links = self._tables.table(file, texts, ["effect", "q_value", "correlation"])
        taxa = pd.Index(self.taxa.names).get_indexer(pd.Index(links["taxon"]))
        cells = set(zip(taxa.tolist(), links["column"], strict=True))
        size = self.taxa.count * links["column"].nunique()
        if (taxa < 0).any() or not 0 < size == len(cells) == len(links):
            raise InputError(
                f"{file}: does not have each taxon once for each condition. Restore the file, or "
                "run the fit again."
            )
        selected = links["selected"].astype(str).str.lower() == "true"
        if self._asked_fdr and self._asked_fdr != self._summary["settings"].get("fdr"):
            selected = links["q_value"] <= self._asked_fdr
        return links.assign(taxon=taxa, selected=selected)

    def layer(self, kind: LayerKind) -> Layer:
        fitted_fdr = (self._summary if kind is DIRECT else self._summary["settings"]).get("fdr")
        fdr = fitted_fdr and (self._asked_fdr or fitted_fdr)
        # At the result's level the column `selected` decides, since the level's column is rounded.
        level = (kind.level_column, fdr) if fdr and fdr != fitted_fdr else None
        by_module = kind is COOCCURRENCE and "module" in self._nodes[0]
        partition_name = "module" if by_module else "community"
        is_stored = by_module or (kind is DIRECT and level is None)
        graphs = [
            self._graph(kind, group, level, partition_name if is_stored else None)
            for group in range(len(self._nodes))
        ]
        has_consensus = kind is DIRECT and "consensus" in self._summary
        common = self._common(graphs, has_consensus, level) if self._levels else None
        differences = self._differences(level) if self._levels and kind is DIRECT else None
        return Layer(
            kind=kind,
            measure=_measure(kind, self._summary["method"], fdr),
            fdr=fdr,
            graphs=graphs,
            common=common,
            has_consensus=has_consensus,
            differences=differences,
            union=union(filter(None, [*graphs, common, differences])),
            partition_name=partition_name,
            stored_partition=None if self._levels else graphs[0].stored_partition,
            conditions=ConditionLines.of(self.environment, self.taxa.count),
        )

    def _graph(self, kind: LayerKind, group: int, level: _Level, partition: str | None) -> Graph:
        """Return one group's graph. `partition` is the column of nodes.tsv that clusters it."""
        names, summary = self.taxa.names, (self._summary.get("groups") or [self._summary])[group]
        file = kind.stem + self._endings[group]
        pairs = self._tables.pairs(file, names, [kind.value_column], level)
        nodes = self._nodes[group].set_index("taxon")
        return Graph(
            self.taxa.count,
            pairs[_ENDS].to_numpy(),
            values=pairs[kind.value_column].to_numpy(),
            title=summary.get("level", ""),
            group=group,
            samples=summary["kept"]["samples"],
            unseen=pd.Index(names).isin(summary.get("unseen_taxa", [])),
            stored_partition=(
                nodes[partition].reindex(names, fill_value=0).to_numpy() if partition else None
            ),
        )

    def _common(self, graphs: list[Graph], has_consensus: bool, level: _Level) -> Graph:
        """Return what all groups have, with the mean of their values."""
        if has_consensus:
            pairs = self._tables.pairs("consensus.tsv", self.taxa.names, self._columns, level)
            ends, means = pairs[_ENDS].to_numpy(), pairs[self._columns].mean(axis=1).to_numpy()
        else:
            ends, means = _selected_in_every_group(graphs)
        return Graph(
            self.taxa.count,
            ends,
            values=means,
            title="Consensus" if has_consensus else "Selected in every group",
            samples=sum(graph.samples for graph in graphs),
            unseen=np.zeros(self.taxa.count, dtype=bool),
        )

    def _differences(self, level: _Level) -> Differences:
        has_many = len(self._levels) > 2
        pairs = self._tables.pairs(
            "differences.tsv",
            self.taxa.names,
            self._columns,
            level,
            texts=["departs"] * has_many,
            gaps=has_many,
        )
        return Differences(
            self.taxa.count,
            pairs[_ENDS].to_numpy(),
            values=pairs[self._columns].to_numpy(),
            departs=_departing_groups(pairs["departs"], self._levels) if has_many else None,
        )

    @property
    def _columns(self) -> list[str]:
        return [f"partial_correlation_{level}" for level in self._levels]


def _measure(kind: LayerKind, method: str, fdr: float | None) -> str:
    """Return what a layer's values are. A stored fit may be by a method that we do not know."""
    if fdr:
        return kind.value_column.replace("_", " ")
    return "lasso coefficient" if method in METHODS and METHODS[method].stars else "weight"


def _selected_in_every_group(graphs: list[Graph]) -> tuple[Integers, Floats]:
    """Return the pairs that all of `graphs` have with one sign, and their mean values."""
    pairs = pd.concat(
        pd.DataFrame(graph.ends, columns=_ENDS).assign(value=graph.values) for graph in graphs
    )
    values = pairs.groupby(_ENDS)["value"].agg(["size", "min", "max", "mean"]).reset_index()
    shared = values[(values["size"] == len(graphs)) & (values["min"] * values["max"] > 0)]
    return shared[_ENDS].to_numpy(), shared["mean"].to_numpy()


def _departing_groups(cells: pd.Series, levels: list[str]) -> Booleans:
    """Return pairs x groups from the column `departs`.

    A group's name may itself hold the " | " that joins them, so a cell is looked up, not split.
    """
    subsets = product((False, True), repeat=len(levels))
    known = {" | ".join(compress(levels, subset)): subset for subset in subsets}
    if unknown := [cell for cell in cells if cell not in known]:
        raise InputError(
            f"differences.tsv, departs: {unknown[0]!r} names no groups of this result. Restore "
            "the file, or run the fit again."
        )
    return np.array([known[cell] for cell in cells], dtype=bool).reshape(len(cells), len(levels))
