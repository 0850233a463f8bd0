"""A fit's layers as the page holds them, with the further pairs that its slider and tables reach.

A layer's pairs are ranked, and it has a stop for each level of the slider, which says how many of
them are selected there. So the page never selects pairs itself.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.estimates.selection import within_level
from phylobcg.render.contents import Contents
from phylobcg.render.drawing.layers import COOCCURRENCE, DIRECT, Layer
from phylobcg.render.drawing.layout import beside_partners, spring_layout
from phylobcg.render.drawing.taxa import Taxa
from phylobcg.render.report.environment_section import pair_causes
from phylobcg.render.report.reference_section import listing_references
from phylobcg.render.report.rounding import rounded, significant
from phylobcg.support.wide_tables import WIDE_TABLE

MOST_PAIRS = 50_000
"""A layer lists this many of its best pairs, or else all its edges. It is a judgement, which keeps
a page to a few megabytes and lists every pair of up to 316 taxa."""
_SLIDER_LEVELS = (0.001, 0.002, 0.005, *(step / 100 for step in range(1, 31)))
"""The FDR levels of the slider. They end at 0.3, beyond which a selection is of little use."""


def edge_layer(contents: Contents) -> dict[str, Any]:
    taxa, layer = contents.description.taxa, contents.description.layer(DIRECT)
    ranked = contents["edges.tsv"]
    listed = ranked.head(max(MOST_PAIRS, layer.union.count))
    if layer.fdr is None:
        stops = [_stop(taxa, listed.head(layer.union.count), None)]
    else:
        confidence = "sign_probability" if contents.first.select == "sign" else "probability"
        stops = list(stops_by_fdr(taxa, ranked, confidence, layer.fdr, len(listed)))
    return _described(taxa, layer, listed) | {
        "pairs": pair_columns(listed),
        "references": listing_references(contents, listed),
        "stops": stops,
    }


def cooccurrence_layer(contents: Contents) -> dict[str, Any]:
    """Return the layer. It can select a million pairs, so a stop may count more than it lists."""
    taxa, layer = contents.description.taxa, contents.description.layer(COOCCURRENCE)
    ranked = contents["cooccurrence.tsv"]
    listed, levels = ranked.head(MOST_PAIRS), slider_levels(contents.first.settings.fdr)
    return _described(taxa, layer, listed) | {
        "pairs": pair_columns(listed)
        | {column: significant(listed[column], 3) for column in ("p_value", "q_value")},
        "causes": pair_causes(contents.first, listed),
        "stops": [_stop(taxa, ranked.head(count_at(ranked, level)), level) for level in levels],
    }


def _described(taxa: Taxa, layer: Layer, listed: pd.DataFrame) -> dict[str, Any]:
    """Return what the description says of a layer."""
    return {
        "name": layer.kind.name,
        "noun": layer.kind.noun,
        "value": layer.kind.value_column,
        "measure": layer.measure,
        "fdr": layer.fdr,
    } | layouts(taxa, layer, listed)


def layouts(taxa: Taxa, layer: Layer, listed: pd.DataFrame) -> dict[str, list | None]:
    """Return the layer's positions and, with several tables, those for the pairs between them.

    Of a wide table, the slider brings in thousands of taxa with the `listed` pairs. Their lines
    would cross the whole plot from its rim, so they are put beside their partners.
    """
    if "correlation" in listed:
        listed = listed.iloc[np.argsort(listed["correlation"].to_numpy() < 0, kind="stable")]
    further = np.column_stack([listed[end].cat.codes for end in ("source", "target")])

    def completed(positions: Floats, placed: Booleans, ends: Integers) -> list:
        is_wide = taxa.count > WIDE_TABLE
        return rounded(beside_partners(positions, placed, ends) if is_wide else positions)

    def are_between(ends: Integers) -> Booleans:
        first, second = taxa.table_indices[ends].T
        return np.asarray(first != second)

    layout_between = None
    if taxa.tables:
        between = layer.springs.subset(are_between(layer.springs.ends))
        positions = spring_layout(between.adjacency, between.communities)
        layout_between = completed(positions, between.degrees > 0, further[are_between(further)])
    layout = completed(layer.positions, layer.placed, further)
    return {"layout": layout, "layout_between": layout_between}


def count_at(ranked: pd.DataFrame, level: float) -> int:
    """Return how many of the first rows of cooccurrence.tsv this FDR selects."""
    return int(np.count_nonzero(ranked["q_value"].to_numpy() <= level))


def slider_levels(fdr: float) -> list[float]:
    return sorted({*_SLIDER_LEVELS, fdr})


def stops_by_fdr(
    taxa: Taxa, ranked: pd.DataFrame, confidence: str, fdr: float, listed: int
) -> Iterator[dict[str, Any]]:
    """Yield a stop for each level at which the first `listed` pairs hold all selected ones."""
    rates = ranked["expected_fdr"].to_numpy()
    for level in slider_levels(fdr):
        if (count := np.count_nonzero(within_level(rates, level))) <= listed:
            yield _stop(taxa, ranked.head(count), level, confidence)


def _stop(
    taxa: Taxa, selected: pd.DataFrame, level: float | None, confidence: str | None = None
) -> dict[str, Any]:
    """Count the `selected` pairs, and those between tables, whose FDR `confidence` gives."""
    stop = {"level": level, "count": len(selected), "between": 0, "between_fdr": None}
    if taxa.tables:
        ends = (selected[end].cat.codes for end in ("source", "target"))
        between = np.not_equal(*(taxa.table_indices[codes] for codes in ends))
        stop["between"] = int(between.sum())
        if confidence and between.any():
            stop["between_fdr"] = round(1 - float(selected[confidence][between].mean()), 2)
    return stop


def pair_columns(pairs: pd.DataFrame) -> dict[str, list]:
    """Return the ends and the numbers, rounded as they are shown so that none is rounded twice."""
    numbers = pairs.select_dtypes("float")
    if len(pairs):  # A wide table may list no pair, and the scripts still need its columns.
        numbers = numbers.dropna(axis=1, how="all")
    ends = {end: pairs[end].cat.codes.tolist() for end in ("source", "target")}
    return ends | {str(name): rounded(column) for name, column in numbers.items()}
