"""What a figure shows of a result's folder: its taxa, and the edges of one layer at one level."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.analysis.graph.communities import communities
from phylobcg.arrays import Booleans, Integers
from phylobcg.data.dataset import Dataset, Part
from phylobcg.errors import InputError
from phylobcg.figure_options import FigureOptions
from phylobcg.formats.result_folder import ResultFolder
from phylobcg.methods import METHODS
from phylobcg.render.drawing.labels import taxon_labels
from phylobcg.render.printed.colours import Classes, taxon_classes
from phylobcg.render.printed.groups import Level, in_every_group, read_consensus, read_differences
from phylobcg.render.style import OWN_LABELS

# For each layer: the stem of its files, and its columns of values and of levels.
_LAYERS = {
    "direct": ("edges", "partial_correlation", "expected_fdr"),
    "cooccurrence": ("cooccurrence", "correlation", "q_value"),
}
CONSENSUS = "Consensus"
_NEWER = "Run the fit again with this version of phylobcg"


@dataclass(frozen=True, eq=False)
class Graph:
    """Of a fit, or of one group."""

    level: str
    samples: int
    edges: pd.DataFrame
    """`source` and `target`, which are places among the taxa, and `value`."""
    selected: Booleans
    partition: Integers
    """Each taxon's community, or its module in the layer of co-occurrence. 0 is none."""
    unseen: Booleans
    """The taxa that are too rare in this group to have edges."""


@dataclass(frozen=True, eq=False)
class Content:
    taxa: tuple[str, ...]
    labels: list[str]
    names: int | None
    """How many taxa to name at most, if the user has said so."""
    graphs: list[Graph]
    differences: pd.DataFrame | None
    """Of a comparison, best first: `source`, `target` and a partial correlation for each group."""
    departs: Booleans | None
    """Of three groups or more, `differences` x groups: which stand apart."""
    differs: Booleans
    common: Graph | None
    """Of a comparison: its consensus or, without one, the pairs that every group selects."""
    union: Booleans
    """The pairs that any graph has, that differ, or that are `common`."""
    partition: Integers
    """Of `union`."""
    noun: str
    """What a line is called. A co-occurring pair must not pass for an edge."""
    part: str
    """What the partitions are into: community or module."""
    classes: Classes
    column: str
    """Whence the edges' values come."""
    measure: str
    """What they are."""
    rule: str
    """Completes "Edges are selected …"."""
    caveats: list[str]
    """What the figure's readers must know."""
    notes: list[str]

    @property
    def linked(self) -> Booleans:
        return np.asarray(self.union.any(axis=0))

    @property
    def short_noun(self) -> str:
        """For a legend, or the title of a panel."""
        return self.noun.split()[-1]


def read_content(folder: ResultFolder, options: FigureOptions) -> Content:
    summary, direct = folder.summary, options.layer == "direct"
    stem, column, deciding = _LAYERS[options.layer]
    endings = [f"_{number}.tsv" for number in range(1, len(folder.levels) + 1)] or [".tsv"]
    nodes = [folder.nodes(f"nodes{ending}") for ending in endings]
    _check(folder, options, nodes[0])
    dataset = _taxa_alone(nodes[0])

    # At the result's own level, `selected` decides: the other column is rounded.
    own = summary.get("fdr") if direct else summary["settings"].get("fdr")
    fdr = options.fdr or own
    level = (deciding, fdr) if fdr and fdr != own else None
    has_modules = "module" in nodes[0] and not folder.levels
    part = "module" if not direct and has_modules else "community"
    is_stored = part == "module" or (direct and not level)
    graphs = []
    for ending, table, group in zip(
        endings, nodes, summary.get("groups") or [summary], strict=True
    ):
        edges = folder.pairs(stem + ending, dataset.taxa, [column], level)
        selected = _as_matrix(edges, len(table))
        stored = table.set_index("taxon")[part].reindex(dataset.taxa, fill_value=0).to_numpy()
        graphs.append(
            Graph(
                level=group.get("level", ""),
                samples=group["kept"]["samples"],
                edges=edges.rename(columns={column: "value"}),
                selected=selected,
                partition=stored if is_stored else communities(selected),
                unseen=np.isin(dataset.taxa, group.get("unseen_taxa", [])),
            )
        )

    differences, departs, differs = None, None, np.zeros_like(graphs[0].selected)
    if folder.levels and direct:
        differences, departs = read_differences(folder, dataset.taxa, level)
        differs = _as_matrix(differences, len(differs))
    common = _common(folder, dataset.taxa, graphs, direct, level) if folder.levels else None
    union = np.logical_or.reduce([differs, *(own.selected for own in [*graphs, common] if own)])
    partition = communities(union) if folder.levels else graphs[0].partition
    # A comparison's groups number their communities and modules each for itself.
    columns = [] if folder.levels else nodes[0].columns.intersection(["module", "community"])
    numbered = {name: nodes[0][name].to_numpy() for name in columns} | {part: partition}
    classes = taxon_classes(dataset, numbered, options.colour_by, part, union, _ranks(summary))

    notes, noun = [], "edge" if direct else "co-occurring pair"
    if not union.any() and fdr:
        more = " or --layer cooccurrence" if direct else ""
        notes.append(f"No {noun} is selected. A higher --fdr{more} may show some.")
    if not is_stored and (classes.name == "community" or options.plot == "zi-pi"):
        notes.append(f"The communities are those of the {noun}s drawn, not those of nodes.tsv.")
    measure, rule = _wording(summary["method"], column, fdr)
    return Content(
        taxa=dataset.taxa,
        labels=taxon_labels(dataset),
        names=options.names,
        graphs=graphs,
        differences=differences,
        departs=departs,
        differs=differs,
        common=common,
        union=union,
        partition=partition,
        noun=noun,
        part=part,
        classes=classes,
        column=column,
        measure=measure,
        rule=rule,
        caveats=["The chains had not converged."] * (direct and summary.get("converged") is False)
        + ["Generated data."] * bool(summary.get("generated_data")),
        notes=notes,
    )


def _ranks(summary: dict[str, Any]) -> list[list[str]] | None:
    """Of each table. The summary of an earlier release has none."""
    ranks = [table.get("ranks") for table in summary.get("tables", [])]
    return None if None in ranks else ranks


def _common(
    folder: ResultFolder, taxa: tuple[str, ...], graphs: list[Graph], direct: bool, level: Level
) -> Graph:
    if direct and "consensus" in folder.summary:
        title, edges = CONSENSUS, read_consensus(folder, taxa, level)
    else:
        title, edges = "Selected in every group", in_every_group([own.edges for own in graphs])
    nobody = np.zeros(len(taxa), dtype=bool)
    samples = sum(graph.samples for graph in graphs)
    return Graph(title, samples, edges, _as_matrix(edges, len(taxa)), nobody.astype(int), nobody)


def _as_matrix(pairs: pd.DataFrame, size: int) -> Booleans:
    matrix = np.zeros((size, size), dtype=bool)
    matrix[pairs["source"], pairs["target"]] = True
    return matrix | matrix.T


def _check(folder: ResultFolder, options: FigureOptions, nodes: pd.DataFrame) -> None:
    """Refuse what this folder cannot show."""
    path, direct = folder.path, options.layer == "direct"
    if options.plot in ("differences", "consensus") and not (folder.levels and direct):
        raise InputError(
            f"--plot: {options.plot} is a plot of the direct edges of a comparison. Give a folder "
            "of `phylobcg compare`, without --layer."
        )
    if options.plot == "consensus" and "consensus" not in folder.summary:
        raise InputError(f"{path}: has no consensus. {_NEWER}, or leave out --plot.")
    by_module = (options.colour_by or "").casefold() == "module"
    if folder.levels and by_module:
        raise InputError(
            f"--colour-by: {path} is a comparison, whose groups each have modules of their own. "
            "Leave it out, or draw a fit of one group, made with --where."
        )
    name = "cooccurrence_1.tsv" if folder.levels else "cooccurrence.tsv"
    if not direct and not (path / name).exists():
        raise InputError(f"{path}: has no {name}. {_NEWER}, or leave out --layer.")
    if by_module and "module" not in nodes:
        raise InputError(f"{path}: its taxa have no module. {_NEWER}, or leave out --colour-by.")
    if direct and options.fdr and not folder.summary.get("fdr"):
        raise InputError(
            f"--fdr: the method {folder.summary['method']} chose the edges in {path} itself, and "
            "gives no FDR. Leave it out."
        )


def _wording(name: str, column: str, fdr: float | None) -> tuple[str, str]:
    """The measure and the rule. A stored fit may be by a method that is not in the table."""
    if fdr:
        return column.replace("_", " ").capitalize(), f"at an FDR of {fdr:g}"
    measure = "Lasso coefficient" if name in METHODS and METHODS[name].stars else "Weight"
    return measure, f"by {OWN_LABELS.get(name, name)}"


def _taxa_alone(nodes: pd.DataFrame) -> Dataset:
    """A data set without samples, from which taxa get the labels and groups of the report."""
    parts: list[Part] = []
    for name, members in groupby(nodes.get("table", ())):
        start = parts[-1].stop if parts else 0
        parts.append(Part(name, "relative", start, start + len(list(members))))
    lineages, nothing = tuple(nodes["lineage"]), np.empty((0, len(nodes)))
    return Dataset(
        samples=(),
        taxa=tuple(nodes["taxon"]),
        abundance=nothing,
        values=nothing,
        lineages=lineages if any(lineages) else (),
        combined=tuple(parts) if len(parts) > 1 else (),
    )
