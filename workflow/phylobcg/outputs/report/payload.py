"""The numbers that the page's scripts draw, as compact JSON values."""

import base64
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from phylobcg import palette
from phylobcg.arrays import to_pairs
from phylobcg.model.posterior import Posterior
from phylobcg.network.labels import taxon_labels
from phylobcg.network.layout import arrange_taxa, spring_layout
from phylobcg.network.result import Network
from phylobcg.network.selection import select_edges
from phylobcg.outputs.tables import edge_ends

MOST_PAIRS = 50_000
"""The page lists this many of the best pairs, or all selected ones: every pair up to 316 taxa."""
_TRACE_POINTS = 400
_FDR_LEVELS = (0.001, 0.002, 0.005, *(step / 100 for step in range(1, 31)))


def page_data(network: Network, edges: pd.DataFrame, nodes: pd.DataFrame) -> dict[str, Any]:
    community = nodes["community"].to_numpy()
    order, tree = arrange_taxa(network.dataset, community)
    selected = int(edges["selected"].sum())
    listed = edges.head(max(MOST_PAIRS, selected))
    sources, targets = edge_ends(listed, network.taxa)
    numbers = listed.select_dtypes("float").dropna(axis=1, how="all")
    thousandths = np.round(1000 * to_pairs(network.partial_correlation)).clip(-32000, 32000)
    posterior = network.posterior
    positions = None if posterior is None else posterior.positions
    return {
        "taxa": {
            "name": network.taxa,
            "label": taxon_labels(network.dataset),
            "lineage": nodes["lineage"].tolist(),
            "prevalence": _rounded(nodes["prevalence"]),
            "community": community.tolist(),
            "colour": [palette.community_colour(number) for number in community],
            "layout": _rounded(spring_layout(network.selected, community)),
            "position": None if positions is None else _rounded(positions),
        },
        "pairs": {"source": sources.tolist(), "target": targets.tolist()}
        | {name: _rounded(column) for name, column in numbers.items()},
        "selected": selected,
        "fdr": network.settings.fdr,
        "levels": None if network.graph is not None else _levels(network, len(listed)),
        "order": order.tolist(),
        "branches": None if tree is None else _rounded(tree.branches),
        "depths": None if tree is None else _rounded(tree.depths),
        "thousandths": base64.b64encode(thousandths.astype("<i2").tobytes()).decode(),
        "traces": None if posterior is None else _traces(posterior),
        "colours": {
            "positive": palette.POSITIVE,
            "negative": palette.NEGATIVE,
            "chains": palette.CHAINS,
        },
    }


def _levels(network: Network, listed: int) -> list[tuple[float, int]]:
    """The slider's stops with their edge counts, so that the page need not select edges itself."""
    # One pair more than is listed shows which levels would select more than that.
    best = np.sort(to_pairs(network.probability))[::-1][: listed + 1]
    levels = sorted({*_FDR_LEVELS, network.settings.fdr})
    counts = {level: int(select_edges(best, level).sum()) for level in levels}
    return [(level, count) for level, count in counts.items() if count <= listed]


def _traces(posterior: Posterior) -> dict[str, Any]:
    kept = posterior.traces["edge_count"].shape[1]
    stride = max(1, -(-kept // _TRACE_POINTS))
    return {
        "step": stride * posterior.trace_step,
        "values": {
            name: [[float(f"{value:.5g}") for value in chain] for chain in trace[:, ::stride]]
            for name, trace in posterior.traces.items()
        },
    }


def _rounded(values: ArrayLike) -> list:
    return np.round(np.asarray(values, dtype=float), 3).tolist()
