"""The pairs that the page of a comparison can draw, with a stop for each level as in `layers`."""

from typing import Any

import numpy as np
import pandas as pd

from phylobcg.analysis.graph.communities import communities
from phylobcg.arrays import Booleans, Floats, Integers, to_pairs
from phylobcg.estimates.selection import expected_fdr
from phylobcg.render.contents import Contents
from phylobcg.render.difference_tables import pair_states, spread
from phylobcg.render.report import layers
from phylobcg.render.report.reference_section import listing_references
from phylobcg.results.joint_fit import JointFit


def difference_layer(
    contents: Contents, comparison: JointFit, linked: Booleans, community: Integers
) -> dict[str, Any]:
    """Its pairs are ranked as differences, and include all edges of a group or of the consensus.

    `group_edges` and `consensus_edges` rank those, and a stop says how many of each it keeps. Of
    two groups it also has the pairs' `states`.
    """
    dataset, fdr = contents.first.dataset, comparison.settings.fdr
    ranked = contents["differences.tsv"]
    chances = (*(each.confidence for each in contents.networks), comparison.consensus_probability)
    rates = np.array([expected_fdr(to_pairs(own))[ranked.index] for own in chances])
    loosest = max(layers.levels_with(fdr)) + layers.SLACK
    drawn = (rates.min(axis=0) <= loosest) | ranked["selected"].to_numpy()
    room = 2 * layers.MOST_PAIRS // len(contents.networks) - drawn.sum()
    is_listed = drawn | (np.cumsum(~drawn) <= room)
    listed, rates = ranked[is_listed], rates[:, is_listed]
    unbroken = int(np.cumprod(is_listed).sum())

    stops = list(layers.stops_by_fdr(dataset, ranked, "probability", fdr, unbroken))
    presence = np.array([to_pairs(each.probability)[listed.index] for each in contents.networks])
    for stop in stops:
        selects = rates <= stop["level"] + layers.SLACK
        *stop["edges"], stop["consensus"] = selects.sum(axis=1).tolist()
        if "state" in listed:
            differs = np.arange(len(listed)) < stop["count"]
            states = pair_states(differs, listed["probability"].to_numpy(), selects[:-1], presence)
            stop["states"] = {int(pair): int(states[pair]) for pair in np.flatnonzero(states)}
    consensus = contents["consensus.tsv"]
    place = pd.Series(np.arange(len(listed)), listed.index)
    return {
        "name": "differences",
        "noun": "difference",
        "value": "difference",
        "colouring": "community",
        "pairs": layers.pair_columns(_with_groups(listed, comparison, consensus))
        | _departures(comparison, listed.index),
        "references": listing_references(contents, listed),
        "fdr": fdr,
        "stops": stops,
        "group_edges": [_selectable(own, loosest) for own in rates[:-1]],
        "consensus_edges": place[consensus.index[: np.sum(rates[-1] <= loosest)]].tolist(),
    } | layers.layouts(dataset, linked, community)


def _selectable(rates: Floats, loosest: float) -> list[int]:
    return np.argsort(rates)[: np.sum(rates <= loosest)].tolist()


def _with_groups(
    listed: pd.DataFrame, comparison: JointFit, consensus: pd.DataFrame
) -> pd.DataFrame:
    """With each group's interval and the evidence of a consensus."""
    own = consensus.loc[listed.index]
    columns = {"consensus": own["probability"], "consensus_fdr": own["expected_fdr"]}
    for number, network in enumerate(comparison.networks, start=1):
        for end in ("lower", "upper"):
            columns[f"{end}_{number}"] = getattr(network.estimates, end)[listed.index]
    if "difference" not in listed:
        columns["difference"] = spread(listed.filter(like="partial_correlation_").to_numpy().T)
    return listed.assign(**columns)


def _departures(comparison: JointFit, pairs: pd.Index) -> dict[str, list]:
    """Each pair's groups that stand apart, as the bits of a number."""
    if comparison.departure is None:
        return {}
    bits = sum(to_pairs(own)[pairs] * (1 << k) for k, own in enumerate(comparison.departs))
    return {"departs": np.asarray(bits).tolist()}


def group_cooccurrence(contents: Contents) -> dict[str, Any]:
    """Each group's best `pairs` and its `counts` by level, and one layout for all."""
    dataset, tables = contents.first.dataset, contents.each("cooccurrence.tsv")
    levels, groups = layers.levels_with(contents.first.settings.fdr), []
    graph = np.zeros((len(dataset.taxa),) * 2, dtype=bool)
    for ranked in tables:
        tested = ranked[ranked["p_value"] < 1]
        counts = [int((tested["q_value"] <= level).sum()) for level in levels]
        listed = tested.head(min(counts[-1], layers.MOST_PAIRS // len(tables)))
        pairs = layers.pair_columns(listed[["source", "target", "correlation"]])
        groups.append({"pairs": pairs, "counts": counts})
        graph |= layers.cooccurrence_springs(dataset, listed[listed["selected"]], len(tables))
    return {"levels": levels, "groups": groups} | layers.layouts(dataset, graph, communities(graph))
