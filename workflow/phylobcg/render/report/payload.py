"""What the controls and every graphic of taxa need, as JSON values. A section adds its own."""

from typing import Any

import numpy as np

from phylobcg.analysis.graph.communities import communities
from phylobcg.render.contents import Contents
from phylobcg.render.drawing.labels import taxon_labels
from phylobcg.render.drawing.origins import table_names
from phylobcg.render.network_tables import prevalence
from phylobcg.render.report.colourings import by_loading, by_number, taxon_colourings
from phylobcg.render.report.group_layers import difference_layer
from phylobcg.render.report.layers import cooccurrence_layer, edge_layer
from phylobcg.render.report.numbers import rounded
from phylobcg.support import palette


def graph_data(contents: Contents) -> dict[str, Any]:
    """Of taxa with as many edges, the one with the larger `weight` is named first."""
    dataset = contents.first.dataset
    if comparison := contents.comparison:
        linked = comparison.selected | comparison.consensus_selected
        linked |= np.any([each.selected for each in contents.networks], axis=0)
        community = communities(linked)
        weight = (comparison.probability * comparison.selected).sum(axis=0)
        layers = [difference_layer(contents, comparison, linked, community)]
        colourings = taxon_colourings(dataset, community)
    else:
        nodes = contents["nodes.tsv"]
        weight = nodes["strength"].fillna(0)
        layers = [edge_layer(contents), cooccurrence_layer(contents)]
        colourings = taxon_colourings(dataset, nodes["community"].to_numpy())
        if nodes["module"].any():
            colourings.insert(1, by_number("module", nodes["module"].to_numpy(), "no module"))
        for number, (_, loadings) in enumerate(nodes.filter(like="loading_").items(), start=1):
            colourings.append(by_loading(f"loading on factor {number}", loadings))
    shares = [prevalence(each.dataset) for each in contents.networks]
    sizes = [len(each.dataset.samples) for each in contents.networks]
    return {
        "taxa": {
            "name": dataset.taxa,
            "label": taxon_labels(dataset),
            "lineage": dataset.lineages or [""] * len(dataset.taxa),
            "table": table_names(dataset) if dataset.combined else None,
            "prevalence": rounded(np.average(shares, axis=0, weights=sizes), 2),
            "weight": rounded(weight, 4),
        },
        "layers": layers,
        "colourings": colourings,
        "colours": {
            "positive": palette.POSITIVE,
            "negative": palette.NEGATIVE,
            "chains": palette.CHAINS,
        },
    }
