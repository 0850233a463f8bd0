"""A result's description as the JSON values that the controls and all graphics of taxa read."""

from typing import Any

import numpy as np
import pandas as pd

from phylobcg.render.contents import Contents
from phylobcg.render.drawing.colourings import Colouring, by_loading, by_name
from phylobcg.render.drawing.layers import DIRECT, LAYER_KINDS
from phylobcg.render.report.environment_section import condition_data
from phylobcg.render.report.group_pair_lists import difference_layer, layer_without_pairs
from phylobcg.render.report.opening import opens_on_cooccurrence
from phylobcg.render.report.pair_lists import cooccurrence_layer, edge_layer
from phylobcg.render.report.rounding import rounded
from phylobcg.support import palette
from phylobcg.support.wide_tables import WIDE_TABLE

_LISTED_COLOUR = "#f5e27a"
"""The band behind an edge that a reference lists."""


def graph_data(contents: Contents) -> dict[str, Any]:
    """Return the taxa, layers and colourings. Of taxa of one degree, the greater `weight` leads."""
    taxa = contents.description.taxa
    nodes = contents.each("nodes.tsv")
    if not contents.has_edges:
        weight = pd.concat([table["cooccurrence_degree"] for table in nodes], axis=1).sum(axis=1)
        layers = [(layer_without_pairs if contents.comparison else cooccurrence_layer)(contents)]
    elif comparison := contents.comparison:
        selection = comparison.selection
        sums = comparison.estimates.pairs.sum_by_taxon(selection.confidence * selection.selected)
        weight, layers = pd.Series(sums), [difference_layer(contents, comparison)]
    else:
        weight = nodes[0]["strength"].fillna(0)
        layers = [edge_layer(contents), cooccurrence_layer(contents)]
    for layer in layers:
        layer["colouring"] = _opening_colouring(contents, layer["name"])
    prevalences = [table["prevalence"] for table in nodes]
    sizes = [len(network.dataset.samples) for network in contents.networks]
    return {
        "taxa": {
            "name": taxa.names,
            "label": taxa.labels,
            "lineage": taxa.lineages,
            "table": taxa.tables,
            "prevalence": rounded(np.average(prevalences, axis=0, weights=sizes), 2),
            "weight": rounded(weight, 4),
        },
        "wide": taxa.count > WIDE_TABLE,
        "layers": layers,
        "conditions": condition_data(contents.description.first_layer.conditions),
        "opens_on_cooccurrence": opens_on_cooccurrence(contents),
        "colourings": [colouring.to_json() for colouring in _colourings(contents, layers)],
        "colours": {
            "positive": palette.POSITIVE,
            "negative": palette.NEGATIVE,
            "listed": _LISTED_COLOUR,
            "chains": palette.CHAINS,
        },
    }


def _opening_colouring(contents: Contents, layer_name: str) -> str:
    """Return the layer's colouring in print, unless that is by community.

    A reader meets the modules first, and would take a second kind of cluster for the same.
    """
    description = contents.description
    name = description.usual_colouring(description.layer(LAYER_KINDS.get(layer_name, DIRECT)))
    name = "module" if name == "community" else name
    return name if name in _offered_colourings(contents) else "none"


def _offered_colourings(contents: Contents) -> list[str]:
    description = contents.description
    empty = [name for name, numbers in description.modules.items() if not numbers.any()]
    return [name for name in description.colouring_names if name not in empty]


def _colourings(contents: Contents, layers: list[dict[str, Any]]) -> list[Colouring]:
    """Return the description's colourings and, for a fit, one for each hidden factor."""
    description = contents.description
    colourings = [description.colouring(name) for name in _offered_colourings(contents)]
    if any(layer["colouring"] == "none" for layer in layers):
        colourings.insert(0, by_name("none", [""] * description.taxa.count, "all taxa"))
    if not contents.comparison:
        loadings = contents["nodes.tsv"].filter(regex="^loading_").to_numpy().T
        for number, column in enumerate(loadings, start=1):
            colourings.append(by_loading(f"loading on factor {number}", column))
    return colourings
