"""The taxa whose strength as a hub differs between groups, as a table."""

import numpy as np
import pandas as pd

from phylobcg.analysis.between_groups.hub_differences import hub_differences
from phylobcg.estimates.selection import expected_fdr, select_edges
from phylobcg.network.comparison import Comparison


def ranked_hubs(comparison: Comparison) -> pd.DataFrame:
    """Every taxon, best first. The index is its place, and a column's number that of a group."""
    found, levels = hub_differences(comparison.networks), np.array(comparison.levels, dtype=object)
    chance = np.nan_to_num(found.probability)
    columns = {
        "taxon": comparison.taxa,
        "selected": select_edges(chance, comparison.settings.fdr) & (chance > 0),
        "probability": found.probability,
        "expected_fdr": np.where(chance > 0, expected_fdr(chance), 1),
        "stronger_in": np.where(chance > 0, levels[found.stronger], ""),
        "weaker_in": np.where(chance > 0, levels[found.weaker], ""),
    }
    columns |= {f"strength_{number}": own for number, own in enumerate(found.strength, start=1)}
    return pd.DataFrame(columns).take(np.argsort(-chance, kind="stable"))
