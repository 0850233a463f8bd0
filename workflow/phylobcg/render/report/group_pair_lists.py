"""A comparison's layers as the page holds them, with a stop for each level as in `pair_lists`."""

from typing import Any

import numpy as np
import pandas as pd

from phylobcg.arrays import Floats
from phylobcg.estimates.selection import within_level
from phylobcg.render.contents import Contents
from phylobcg.render.difference_tables import pair_states, spread
from phylobcg.render.drawing.layers import COOCCURRENCE, DIRECT
from phylobcg.render.report import pair_lists
from phylobcg.render.report.reference_section import listing_references
from phylobcg.results.joint_fit import JointFit


def difference_layer(contents: Contents, comparison: JointFit) -> dict[str, Any]:
    """Return the pairs, ranked as differences. They include the groups' edges and the consensus.

    `group_edges` and `consensus_edges` rank those, and a stop says how many of each it keeps. For
    two groups, a stop also has the pairs' `states`.
    """
    taxa, fdr, networks = contents.description.taxa, comparison.settings.fdr, comparison.networks
    ranked, consensus = contents["differences.tsv"], contents["consensus.tsv"]
    selections = (*(network.selection for network in networks), comparison.consensus_selection)
    rates = np.array([selection.expected_fdr for selection in selections])[:, ranked.index]
    loosest = max(pair_lists.slider_levels(fdr))
    is_drawn = within_level(rates.min(axis=0), loosest) | ranked["selected"].to_numpy()
    room = 2 * pair_lists.MOST_PAIRS // len(networks) - is_drawn.sum()
    is_listed = is_drawn | (np.cumsum(~is_drawn) <= room)
    listed, rates = ranked[is_listed], rates[:, is_listed]
    listed_without_gap = int(np.cumprod(is_listed).sum())

    stops = list(pair_lists.stops_by_fdr(taxa, ranked, "probability", fdr, listed_without_gap))
    presence = np.array([network.estimates.probability[listed.index] for network in networks])
    for stop in stops:
        selects = within_level(rates, stop["level"])
        *stop["edges"], stop["consensus"] = selects.sum(axis=1).tolist()
        if "state" in listed:
            differs = np.arange(len(listed)) < stop["count"]
            states = pair_states(differs, listed["probability"].to_numpy(), selects[:-1], presence)
            stop["states"] = {int(pair): int(states[pair]) for pair in np.flatnonzero(states)}
    # Many groups' columns have room for two decimals. They are rounded here, and so only once.
    decimals = 2 if len(networks) > 4 else 3
    table = _with_groups(listed, comparison, consensus)
    of_groups = table.filter(regex=r"^(partial_correlation|lower|upper)_\d+$").columns
    pairs = pair_lists.pair_columns(table.round(dict.fromkeys(of_groups, decimals)))
    if len(networks) > 2:
        # A pair's groups that stand apart are the bits of one number.
        bits = 1 << np.arange(len(networks))
        pairs["departs"] = (bits @ comparison.departing[:, listed.index]).tolist()
    candidates = consensus.index[within_level(consensus["expected_fdr"].to_numpy(), loosest)]
    return {
        "name": "differences",
        "noun": "differing edge",
        "value": "difference",
        "pairs": pairs,
        "group_decimals": decimals,
        "references": listing_references(contents, listed),
        "fdr": fdr,
        "stops": stops,
        "group_edges": [_selectable(group_rates, loosest) for group_rates in rates[:-1]],
        "consensus_edges": listed.index.get_indexer(candidates).tolist(),
    } | pair_lists.layouts(taxa, contents.description.layer(DIRECT), listed)


def _selectable(rates: Floats, loosest: float) -> list[int]:
    """Return the indices of the pairs that the slider can select, best first."""
    return np.argsort(rates)[: within_level(rates, loosest).sum()].tolist()


def _with_groups(
    listed: pd.DataFrame, comparison: JointFit, consensus: pd.DataFrame
) -> pd.DataFrame:
    """Return `listed` with each group's interval and the evidence of a consensus."""
    evidence = consensus.loc[listed.index]
    columns = {"consensus": evidence["probability"], "consensus_fdr": evidence["expected_fdr"]}
    for number, network in enumerate(comparison.networks, start=1):
        for end in ("lower", "upper"):
            columns[f"{end}_{number}"] = getattr(network.estimates, end)[listed.index]
    if "difference" not in listed:
        columns["difference"] = spread(listed.filter(like="partial_correlation_").to_numpy().T)
    return listed.assign(**columns)


def layer_without_pairs(contents: Contents) -> dict[str, Any]:
    """Return the layer of a comparison without edges. Its pairs are in `group_cooccurrence`."""
    fdr = contents.first.settings.fdr
    return {
        "name": COOCCURRENCE.name,
        "noun": COOCCURRENCE.noun,
        "value": COOCCURRENCE.value_column,
        "in_groups_only": True,
        "pairs": {column: [] for column in ("source", "target", COOCCURRENCE.value_column)},
        "fdr": fdr,
        "stops": [{"level": level, "count": 0} for level in pair_lists.slider_levels(fdr)],
    }


def group_cooccurrence(contents: Contents) -> dict[str, Any]:
    """Return each group's best `pairs` and its `counts` by level, and one layout for all."""
    description, tables = contents.description, contents.each("cooccurrence.tsv")
    levels, groups = pair_lists.slider_levels(contents.first.settings.fdr), []
    all_listed = []
    for ranked in tables:
        counts = [pair_lists.count_at(ranked, level) for level in levels]
        listed = ranked.head(min(counts[-1], pair_lists.MOST_PAIRS // len(tables)))
        pairs = pair_lists.pair_columns(listed[["source", "target", "correlation"]])
        all_listed.append(listed)
        groups.append({"pairs": pairs, "counts": counts})
    layouts = pair_lists.layouts(
        description.taxa, description.layer(COOCCURRENCE), pd.concat(all_listed)
    )
    return {"levels": levels, "groups": groups} | layouts
