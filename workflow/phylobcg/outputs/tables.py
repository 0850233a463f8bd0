"""A network as two tables: its pairs and its taxa."""

import numpy as np
import pandas as pd

from phylobcg.arrays import Integers, to_pairs
from phylobcg.network.communities import communities
from phylobcg.network.result import Network
from phylobcg.network.selection import expected_fdr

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
)
NODE_COLUMNS = ("taxon", "lineage", "prevalence", "degree", "community")
"""Followed by position_1, position_2, ... for a method with latent positions."""


def edge_table(network: Network) -> pd.DataFrame:
    """Every pair: the selected ones first, then by falling probability, then by strength."""
    probability = to_pairs(network.probability)
    partial_correlation = to_pairs(network.partial_correlation)
    selected = to_pairs(network.selected)
    order = np.lexsort((-np.abs(partial_correlation), -probability, ~selected))
    names = np.array(network.taxa, dtype=object)
    sources, targets = np.triu_indices(len(names), 1)
    columns = {
        "source": names[sources],
        "target": names[targets],
        "selected": selected,
        "probability": probability,
        "partial_correlation": partial_correlation,
    }
    if posterior := network.posterior:
        for name in ("lower", "upper", "monte_carlo_error"):
            columns[name] = to_pairs(getattr(posterior, name))
    if network.graph is None:
        columns["expected_fdr"] = expected_fdr(probability)
    table = pd.DataFrame({name: values[order] for name, values in columns.items()})
    return table.reindex(columns=EDGE_COLUMNS)


def node_table(network: Network) -> pd.DataFrame:
    """Every taxon, in the order of the data set."""
    dataset = network.dataset
    columns = (
        dataset.taxa,
        dataset.lineages or "",
        (dataset.abundance > 0).mean(axis=0),
        network.selected.sum(axis=0),
        communities(network.selected),
    )
    table = pd.DataFrame(dict(zip(NODE_COLUMNS, columns, strict=True)))
    if network.posterior and network.posterior.positions is not None:
        for axis, values in enumerate(network.posterior.positions.T, start=1):
            table[f"position_{axis}"] = values
    return table


def edge_ends(edges: pd.DataFrame, taxa: tuple[str, ...]) -> tuple[Integers, Integers]:
    """The places in `taxa` of each row's source and target."""
    index = pd.Index(taxa)
    return index.get_indexer(edges["source"]), index.get_indexer(edges["target"])
