"""The sets of pairs that the page of a fit can draw: edges and co-occurrence.

A layer's pairs are ranked, and it has a stop for each level of the slider, which says how many of
them are selected there. So the page never selects pairs itself.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.analysis.graph.communities import communities
from phylobcg.arrays import Booleans, Integers
from phylobcg.data.dataset import Dataset
from phylobcg.render.contents import Contents
from phylobcg.render.drawing.layout import spring_layout
from phylobcg.render.drawing.origins import in_different_tables, table_places
from phylobcg.render.report.numbers import rounded, significant
from phylobcg.render.report.reference_section import listing_references

MOST_PAIRS = 50_000
"""A layer lists this many of its best pairs, or all its edges: every pair up to 316 taxa."""
_FDR_LEVELS = (0.001, 0.002, 0.005, *(step / 100 for step in range(1, 31)))
_SPRINGS_A_TAXON = 5
SLACK = 1e-12
"""As in `select_edges`."""


def edge_layer(contents: Contents) -> dict[str, Any]:
    network, ranked = contents.first, contents["edges.tsv"]
    listed = ranked.head(max(MOST_PAIRS, ranked["selected"].sum()))
    fdr = network.settings.fdr if network.graph is None else None
    if fdr is None:
        stops = [_stop(network.dataset, ranked[ranked["selected"]], None)]
    else:
        confidence = "sign_probability" if network.select == "sign" else "probability"
        stops = list(stops_by_fdr(network.dataset, ranked, confidence, fdr, len(listed)))
    return {
        "name": "direct",
        "noun": "edge",
        "value": "partial_correlation",
        "measure": "partial correlation" if network.settings.abilities.bayesian else "coefficient",
        "colouring": "community",
        "pairs": pair_columns(listed),
        "references": listing_references(contents, listed),
        "fdr": fdr,
        "stops": stops,
    } | layouts(network.dataset, network.selected, contents["nodes.tsv"]["community"].to_numpy())


def cooccurrence_layer(contents: Contents) -> dict[str, Any]:
    """It can select most of a million pairs, so its stops may count more than it lists."""
    dataset, fdr = contents.first.dataset, contents.first.settings.fdr
    ranked = contents["cooccurrence.tsv"]
    listed, tested = ranked.head(MOST_PAIRS), ranked[ranked["p_value"] < 1]
    stops = [
        _stop(dataset, tested[tested["q_value"] <= level], level) for level in levels_with(fdr)
    ]
    graph = cooccurrence_springs(dataset, listed[listed["selected"]])
    # Modules lie apart, and the taxa that co-occur outside any form one more group.
    module = contents["nodes.tsv"]["module"].to_numpy()
    groups = np.where(graph.any(axis=0) & (module == 0), module.max() + 1, module)
    return {
        "name": "cooccurrence",
        "noun": "co-occurring pair",
        "value": "correlation",
        "measure": "correlation",
        "colouring": "module" if module.any() else "community",
        "pairs": pair_columns(listed)
        | {key: significant(listed[key], 3) for key in ("p_value", "q_value")},
        "fdr": fdr,
        "stops": stops,
    } | layouts(dataset, graph, groups)


def cooccurrence_springs(dataset: Dataset, chosen: pd.DataFrame, groups: int = 1) -> Booleans:
    """The best of the pairs, and one for each taxon. All would pull the taxa into one blob."""
    best = chosen[chosen["correlation"] > 0].head(_SPRINGS_A_TAXON * len(dataset.taxa) // groups)
    firsts = [chosen.drop_duplicates(end) for end in ("source", "target")]
    return _graph(dataset, pd.concat([best, *firsts]))


def levels_with(fdr: float) -> list[float]:
    return sorted({*_FDR_LEVELS, fdr})


def stops_by_fdr(
    dataset: Dataset, ranked: pd.DataFrame, confidence: str, fdr: float, listed: int
) -> Iterator[dict[str, Any]]:
    """Up to the last level at which the page has every selected pair."""
    rates = ranked["expected_fdr"].to_numpy()
    for level in levels_with(fdr):
        if (count := np.count_nonzero(rates <= level + SLACK)) <= listed:
            yield _stop(dataset, ranked.head(count), level, confidence)


def _stop(
    dataset: Dataset, chosen: pd.DataFrame, level: float | None, confidence: str | None = None
) -> dict[str, Any]:
    table = table_places(dataset)
    between = chosen[table[chosen["source"].cat.codes] != table[chosen["target"].cat.codes]]
    own = round(1 - float(between[confidence].mean()), 2) if confidence and len(between) else None
    return {"level": level, "count": len(chosen), "between": len(between), "between_fdr": own}


def pair_columns(pairs: pd.DataFrame) -> dict[str, list]:
    """Rounded as they are shown, so that no number is rounded twice."""
    numbers = pairs.select_dtypes("float").dropna(axis=1, how="all")
    ends = {end: pairs[end].cat.codes.tolist() for end in ("source", "target")}
    return ends | {str(name): rounded(column) for name, column in numbers.items()}


def _graph(dataset: Dataset, pairs: pd.DataFrame) -> Booleans:
    graph = np.zeros((len(dataset.taxa),) * 2, dtype=bool)
    graph[pairs["source"].cat.codes, pairs["target"].cat.codes] = True
    return graph | graph.T


def layouts(dataset: Dataset, graph: Booleans, groups: Integers) -> dict[str, list | None]:
    """Of all the graph's pairs, and of those between tables alone."""
    between = graph & in_different_tables(dataset)
    return {
        "layout": rounded(spring_layout(graph, groups)),
        "layout_between": (
            rounded(spring_layout(between, communities(between))) if dataset.combined else None
        ),
    }
