"""The selected edges as GraphML, for Cytoscape, Gephi, igraph and NetworkX."""

from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from phylobcg.render.contents import Contents
from phylobcg.render.summary import file_attributes
from phylobcg.support.wording import printable

_OF_EACH_GROUP = ["prevalence", "degree", "community", "strength", "hub_probability"]


def selected_graph(contents: Contents) -> nx.Graph:
    """Return every taxon with its columns, and each selected edge with its sign and weight too."""
    if contents.comparison:
        edges, nodes = _joint_tables(contents)
    else:
        edges, nodes = contents["edges.tsv"], contents["nodes.tsv"]
    attributes = file_attributes(contents)
    graph = nx.Graph(id=attributes["generator"], **attributes)
    for node in nodes.to_dict("records"):
        columns = _known(node)
        # igraph knows a vertex by its `name`, and Cytoscape labels a node with it.
        graph.add_node(columns["taxon"], **columns, name=columns["taxon"])
    chosen = edges[edges["selected"]].drop(columns="selected")
    for edge in map(_known, chosen.to_dict("records")):
        ends = edge.pop("source"), edge.pop("target")
        value = edge["partial_correlation"]
        # Layouts and clusterings take `weight` for a strength, and fail on a negative one.
        graph.add_edge(
            *ends, sign="negative" if value < 0 else "positive", weight=abs(value), **edge
        )
    return graph


def _joint_tables(contents: Contents) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the pairs that a group has or that differ, and the taxa.

    A pair has its strongest group's value.
    Keys have the groups' numbers, not their names, so that one style serves every comparison.
    """
    pairs, nodes = contents["differences.tsv"], contents.each("nodes.tsv")
    marks = {
        f"selected_{number}": network.selection.selected[pairs.index]
        for number, network in enumerate(contents.networks, start=1)
    }
    linked = np.any([pairs["selected"], *marks.values()], axis=0)
    edges = pairs.assign(**marks, consensus=contents["consensus.tsv"]["selected"])
    if "departs" in edges:
        linked |= edges["consensus"].to_numpy()
        edges["departs"] = edges["departs"].where(edges["selected"])
    edges = edges[linked]
    values = edges.filter(like="partial_correlation_").to_numpy()
    edges = edges.assign(
        selected=True,
        differs=edges["selected"],
        partial_correlation=values[np.arange(len(edges)), np.nanargmax(np.abs(values), axis=1)],
    )
    of_groups = (
        table[_OF_EACH_GROUP].add_suffix(f"_{n}") for n, table in enumerate(nodes, start=1)
    )
    return edges, pd.concat([nodes[0][["taxon", "lineage", "table"]], *of_groups], axis=1)


def write_graphml(graph: nx.Graph, path: Path) -> None:
    writer = nx.GraphMLWriter(graph, named_key_ids=True)
    # Cytoscape gives data to the last node or edge that it has met, so the graph's own go first.
    element = writer.xml.find("graph")
    element[:] = sorted(element, key=lambda child: child.tag != "data")
    with path.open("wb") as stream:
        writer.dump(stream)


def _known(row: dict[Any, Any]) -> dict[str, Any]:
    """Return the row without its gaps, and with text that XML can hold."""
    return {
        name: printable(value) if isinstance(value, str) else value
        for name, value in row.items()
        if pd.notna(value)
    }
