"""A network as tables: of its pairs, its taxa and its samples."""

from typing import Any

import numpy as np
import pandas as pd

from phylobcg.analysis.factor_traits import factor_names
from phylobcg.analysis.graph import topology
from phylobcg.analysis.graph.communities import communities
from phylobcg.analysis.graph.hubs import Strengths, strengths
from phylobcg.arrays import Floats, to_pairs
from phylobcg.data.dataset import Dataset
from phylobcg.estimates.selection import expected_fdr
from phylobcg.network.result import Network
from phylobcg.render.associations import modules_of
from phylobcg.render.drawing.origins import table_names
from phylobcg.render.unseen import without_estimates

EDGE_COLUMNS = (
    "source",
    "target",
    "selected",
    "probability",
    "partial_correlation",
    "lower",
    "upper",
    "monte_carlo_error",
    "expected_fdr",
    "sign_probability",
)
NODE_COLUMNS = ("taxon", "lineage", "prevalence", "degree", "community")
"""Followed by any position_1, ..., table, `HUB_COLUMNS`, any loading_1, ..., and module."""
HUB_COLUMNS = (
    "strength",
    "strength_lower",
    "strength_upper",
    "hub_probability",
    "selected_betweenness",
    "selected_zi",
    "selected_pi",
    "selected_clustering",
)


def ranked_pairs(network: Network) -> pd.DataFrame:
    """Every pair: the selected ones first, then by falling confidence, then by strength.

    `source` and `target` are categories whose codes are the places of the taxa, since a million
    copies of long names would outweigh all the numbers.
    """
    probability, confidence = to_pairs(network.probability), to_pairs(network.confidence)
    partial_correlation = to_pairs(network.partial_correlation)
    selected = to_pairs(network.selected)
    unknown = ~to_pairs(network.estimated)
    order = np.lexsort((-np.abs(partial_correlation), -confidence, unknown, ~selected))
    sources, targets = np.triu_indices(len(network.taxa), 1)
    columns = {
        "source": pd.Categorical.from_codes(sources, network.taxa),
        "target": pd.Categorical.from_codes(targets, network.taxa),
        "selected": selected,
        "probability": probability,
        "partial_correlation": partial_correlation,
    }
    if posterior := network.posterior:
        for name in ("lower", "upper", "monte_carlo_error"):
            columns[name] = to_pairs(getattr(posterior, name))
    if network.graph is None:
        columns["expected_fdr"] = expected_fdr(confidence)
    if network.sign_probability is not None:
        columns["sign_probability"] = to_pairs(network.sign_probability)
    table = pd.DataFrame({name: values[order] for name, values in columns.items()}, copy=False)
    return without_estimates(table.reindex(columns=EDGE_COLUMNS), network.dataset)


def edge_table(network: Network) -> pd.DataFrame:
    """The `ranked_pairs` with their names as plain text."""
    return ranked_pairs(network).astype({"source": str, "target": str})


def node_table(network: Network) -> pd.DataFrame:
    """Every taxon, in the order of the data set."""
    dataset, posterior, selected = network.dataset, network.posterior, network.selected
    community = communities(selected)
    first = (
        dataset.taxa,
        dataset.lineages or "",
        prevalence(dataset),
        selected.sum(axis=0),
        community,
    )
    columns: dict[str, Any] = dict(zip(NODE_COLUMNS, first, strict=True))
    if posterior and posterior.positions is not None:
        columns |= _numbered("position", posterior.positions)
    columns["table"] = table_names(dataset)
    draws = posterior.strength_draws if posterior else None
    hubs = (
        *((np.nan,) * len(Strengths._fields) if draws is None else strengths(draws)),
        topology.betweenness(selected),
        *topology.community_roles(selected, community),
        topology.local_clustering(selected),
    )
    columns |= zip(HUB_COLUMNS, hubs, strict=True)
    if posterior and (factors := posterior.factors):
        columns |= _numbered("loading", factors.loadings[:, factors.scales :])
    if dataset.unseen:
        gaps = (name for name in columns if name.startswith(("degree", "loading_", *HUB_COLUMNS)))
        columns |= {name: np.where(network.seen, columns[name], np.nan) for name in gaps}
    return pd.DataFrame(columns | {"module": modules_of(dataset).membership})


def sample_table(network: Network) -> pd.DataFrame | None:
    """Every sample, with its score on each scale and hidden factor. None without any."""
    dataset, factors = network.dataset, network.posterior and network.posterior.factors
    if not factors:
        return None
    scores = dict(zip(factor_names(dataset, factors), factors.scores.T, strict=True))
    return pd.DataFrame({"sample": dataset.samples} | scores)


def prevalence(dataset: Dataset) -> Floats:
    """The share of the samples that have each taxon. NaN for a continuous measurement."""
    shares = (dataset.abundance > 0).mean(axis=0)
    for part in dataset.tables:
        if part.scale == "continuous":
            shares[part.start : part.stop] = np.nan
    return shares


def _numbered(name: str, matrix: Floats) -> dict[str, Floats]:
    return {f"{name}_{number}": column for number, column in enumerate(matrix.T, start=1)}
