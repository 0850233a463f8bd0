"""What all groups of a comparison share, as a table."""

from typing import Any

import numpy as np
import pandas as pd

from phylobcg.arrays import to_pairs
from phylobcg.network.comparison import Comparison
from phylobcg.render.difference_tables import group_values, selection_columns, with_levels

_SIGNS = ("negative", "", "positive")


def ranked_consensus(comparison: Comparison) -> pd.DataFrame:
    """Every pair by falling probability, then by size, shaped as `ranked_differences` is."""
    probability, values = to_pairs(comparison.consensus_confidence), group_values(comparison)
    total = np.sum(list(values.values()), axis=0)
    signs = np.sign(np.nan_to_num(total) * (probability > 0)).astype(int)
    columns = selection_columns(
        comparison.taxa, to_pairs(comparison.consensus_selected), probability, ~np.isnan(total)
    )
    columns["sign"] = pd.Categorical.from_codes(signs + 1, _SIGNS)
    order = np.lexsort((-np.abs(total), -probability))
    return pd.DataFrame(columns | values, copy=False).take(order)


def consensus_table(comparison: Comparison) -> pd.DataFrame:
    """As consensus.tsv, with its names as plain text."""
    table = ranked_consensus(comparison).astype(dict.fromkeys(("source", "target", "sign"), str))
    return with_levels(table, comparison.levels).reset_index(drop=True)


def summarise_consensus(ranked: pd.DataFrame) -> dict[str, Any]:
    """Its part of summary.json."""
    chosen = ranked[ranked["selected"]]
    return {
        "edges_selected": len(chosen),
        "edges_positive": (chosen["sign"] == "positive").sum(),
        "edges_negative": (chosen["sign"] == "negative").sum(),
        "expected_fdr": 1 - chosen["probability"].mean() if len(chosen) else None,
        "pairs_estimated": ranked["probability"].count(),
    }
