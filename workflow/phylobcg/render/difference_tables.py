"""A comparison as tables: of its pairs, and of the taxa that it could not compare."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.arrays import Booleans, Floats, Integers, to_pairs
from phylobcg.data.filters.taxon_filter import groups_needed
from phylobcg.estimates.selection import expected_fdr, within_level
from phylobcg.network.comparison import Comparison

STATES = ("", "shared", "undecided", "only in {0}", "only in {1}", "changed")
_ABSENT, _SHARED, _UNDECIDED, _FIRST_ONLY, _SECOND_ONLY, _CHANGED = range(len(STATES))
_LOOSEST_LEVEL = 0.3
"""The highest FDR on the report's slider, which selects pairs from the top of the list."""


def ranked_differences(comparison: Comparison) -> pd.DataFrame:
    """Every pair, shaped as `tables.ranked_pairs` is.

    Those that a usual level selects come first, in that order. The others follow by falling
    probability and then by size, so a wide gap that fails the test by subjects stays near the top.
    A column that ends in a number is that group's. The index is each pair's place in `to_pairs`.
    """
    probability, values = to_pairs(comparison.probability), group_values(comparison)
    stacked = np.array(list(values.values()))
    comparable = np.isfinite(stacked).sum(axis=0) > 1
    selected = to_pairs(comparison.selected)
    columns = selection_columns(comparison.taxa, selected, probability, comparable) | values
    rates = columns["expected_fdr"] = np.where(comparable, to_pairs(comparison.expected_fdr), 1)
    if len(values) > 2:
        columns["departs"] = _departing(comparison)
    else:
        assert comparison.lower is not None and comparison.upper is not None
        states = [state.format(*comparison.levels) for state in STATES]
        columns |= {
            "difference": to_pairs(comparison.difference),
            "lower": to_pairs(comparison.lower),
            "upper": to_pairs(comparison.upper),
            "state": pd.Categorical.from_codes(_states(comparison), states),
        }
    if comparison.subject_q_value is not None:
        q_values = to_pairs(comparison.subject_q_value)
        columns["subject_q_value"] = np.where(comparable, q_values, np.nan)
    is_selectable = within_level(rates, max(_LOOSEST_LEVEL, comparison.settings.fdr))
    turn = np.where(is_selectable, rates, np.inf)
    order = np.lexsort((-spread(stacked), ~comparable, -probability, turn))
    return pd.DataFrame(columns, copy=False).take(order)


def selection_columns(
    taxa: Sequence[str], selected: Booleans, probability: Floats, estimated: Booleans
) -> dict[str, Any]:
    """The first columns of a table of pairs. No level selects one that is not `estimated`."""
    sources, targets = np.triu_indices(len(taxa), 1)
    return {
        "source": pd.Categorical.from_codes(sources, taxa),
        "target": pd.Categorical.from_codes(targets, taxa),
        "selected": selected,
        "probability": np.where(estimated, probability, np.nan),
        "expected_fdr": np.where(estimated, expected_fdr(probability), 1),
    }


def group_values(comparison: Comparison) -> dict[str, Floats]:
    """Each group's partial correlations by pair, with NaN where it has no estimate."""
    return {
        f"partial_correlation_{number}": to_pairs(
            np.where(network.estimated, network.partial_correlation, np.nan)
        )
        for number, network in enumerate(comparison.networks, start=1)
    }


def spread(values: Floats) -> Floats:
    """Of groups x pairs, each pair's highest known value less its lowest. 0 if it has none."""
    return np.nan_to_num(np.fmax.reduce(values) - np.fmin.reduce(values))


def _departing(comparison: Comparison) -> pd.Categorical:
    """Levels are joined by " | ", since a name may hold commas."""
    bits = sum(to_pairs(own) * (1 << group) for group, own in enumerate(comparison.departs))
    sets, places = np.unique(bits, return_inverse=True)
    names = [
        " | ".join(level for group, level in enumerate(comparison.levels) if own >> group & 1)
        for own in sets
    ]
    return pd.Categorical(names)[places]


def _states(comparison: Comparison) -> Integers:
    return pair_states(
        to_pairs(comparison.selected),
        to_pairs(comparison.probability),
        np.array([to_pairs(network.selected) for network in comparison.networks]),
        np.array([to_pairs(network.probability) for network in comparison.networks]),
    )


def pair_states(
    differs: Booleans, probability: Floats, selects: Booleans, presence: Floats
) -> Integers:
    """Places in `STATES`. `selects` and `presence` are of edges, with a row for each group.

    An edge that just one group selects is `undecided`, unless its difference is selected too.
    """
    first_that_holds = {
        _CHANGED: differs & (presence.min(axis=0) > 0.5),
        _FIRST_ONLY: differs & (presence[0] > presence[1]),
        _SECOND_ONLY: differs,
        _SHARED: selects.all(axis=0) & (probability < 0.5),
        _UNDECIDED: selects.any(axis=0),
    }
    return np.select(list(first_that_holds.values()), list(first_that_holds), _ABSENT)


def one_group_table(comparison: Comparison) -> pd.DataFrame:
    """The taxa that are common in too few groups, those with the widest gap first."""
    provenance, levels = comparison.networks[0].dataset.provenance, comparison.levels
    lineages, least = provenance.one_group_lineages, provenance.options.get("min_prevalence", 1)

    def common_in(shares: Sequence[float]) -> str:
        highest = np.argsort(np.negative(shares), kind="stable")[: groups_needed(len(levels)) - 1]
        return " | ".join(
            levels[k] for k in sorted(highest) if k == highest[0] or shares[k] >= least
        )

    found = sorted(comparison.one_group_taxa.items(), key=lambda item: -np.ptp(item[1]))
    rows = [(taxon, lineages.get(taxon, ""), common_in(shares), *shares) for taxon, shares in found]
    own = (f"prevalence_{number}" for number, _ in enumerate(comparison.levels, start=1))
    return pd.DataFrame(rows, columns=["taxon", "lineage", "common_in", *own])


def with_levels(table: pd.DataFrame, levels: Sequence[str]) -> pd.DataFrame:
    """With the groups' names in the headings, in place of their numbers."""
    return table.rename(
        columns={
            f"{measure}_{number}": f"{measure}_{level}"
            for measure in ("partial_correlation", "prevalence", "strength")
            for number, level in enumerate(levels, start=1)
        }
    )


def difference_table(comparison: Comparison) -> pd.DataFrame:
    """As differences.tsv, with its names as plain text."""
    table = ranked_differences(comparison)
    table = table.astype(dict.fromkeys(table.select_dtypes("category"), str))
    return with_levels(table, comparison.levels).reset_index(drop=True)
