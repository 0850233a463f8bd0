"""The report on a comparison."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.arrays import to_pairs
from phylobcg.model.posterior import Posterior
from phylobcg.network.communities import communities
from phylobcg.network.comparison import Comparison
from phylobcg.outputs.comparison.summary import by_group
from phylobcg.outputs.report.assembly import assemble
from phylobcg.outputs.report.page import source_names
from phylobcg.outputs.report.payload import MOST_PAIRS, graph_data, rounded, trace_data
from phylobcg.outputs.summary import convergence_advice
from phylobcg.outputs.tables import prevalence


def render_comparison(comparison: Comparison, pairs: pd.DataFrame, summary: dict[str, Any]) -> str:
    """The whole page, from the `ranked_differences` and the summary."""
    networks = comparison.networks
    joint = _joint_posterior(comparison, summary["problems"])
    sizes = np.concatenate([np.abs(each.partial_correlation[each.selected]) for each in networks])
    return assemble(
        "comparison.html.jinja",
        ("comparison",),
        _page_data(comparison, pairs) | {"traces": trace_data(joint)},
        summary=summary | {"diagnostics": vars(joint.diagnostics)},
        source=source_names(summary),
        advice=convergence_advice(networks[0]),
        own_notes=by_group(comparison.levels, [network.notes for network in networks]),
        pairs=len(pairs),
        typical_edge=np.median(sizes) if sizes.size else None,
        strong_share=np.mean(sizes >= comparison.detectable) if sizes.size else None,
    )


def _page_data(comparison: Comparison, pairs: pd.DataFrame) -> dict[str, Any]:
    """One layout, of the edges that either group has. The slider moves through the differences."""
    networks = comparison.networks
    either = networks[0].selected | networks[1].selected | comparison.selected
    is_edge = (pairs["state"] != "").to_numpy()
    listed = pairs[is_edge | (np.cumsum(~is_edge) <= MOST_PAIRS - is_edge.sum())]
    data = graph_data(
        networks[0].dataset, either, communities(either), listed, comparison.settings.fdr
    )
    shares = [prevalence(network.dataset) for network in networks]
    sizes = [len(network.dataset.samples) for network in networks]
    data["taxa"]["prevalence"] = rounded(np.average(shares, axis=0, weights=sizes))
    data["pairs"]["state"] = listed["state"].cat.codes.tolist()
    groups = [
        {
            "level": level,
            "edges": np.flatnonzero(to_pairs(network.selected)[listed.index]).tolist(),
            "prevalence": rounded(own),
        }
        for level, network, own in zip(comparison.levels, networks, shares, strict=True)
    ]
    states = listed["state"].cat.categories.tolist()
    return data | {"selected": int(pairs["selected"].sum()), "groups": groups, "states": states}


def _joint_posterior(comparison: Comparison, problems: list[str]) -> Posterior:
    """With the traces of both groups, and the worse of each of their checks."""
    first, second = (network.posterior for network in comparison.networks)
    assert first and second
    sources = {}
    for name in sorted(first.traces, key=lambda name: name != "differing_share"):
        if np.array_equal(first.traces[name], second.traces[name]):
            sources[name] = first, name
        else:
            sources[f"{name}_of_group_1"] = first, name
            sources[f"{name}_of_group_2"] = second, name

    def known(figure: str) -> list[float]:
        values = (getattr(each.diagnostics, figure) for each in (first, second))
        return [value for value in values if value is not None]

    diagnostics = replace(
        first.diagnostics,
        rhat={title: each.diagnostics.rhat[name] for title, (each, name) in sources.items()},
        ess={title: each.diagnostics.ess[name] for title, (each, name) in sources.items()},
        edge_error=max(known("edge_error"), default=None),
        chain_disagreement=max(known("chain_disagreement"), default=None),
        overlap=min(known("overlap"), default=None),
        problems=problems,
    )
    traces = {title: each.traces[name] for title, (each, name) in sources.items()}
    return replace(first, diagnostics=diagnostics, traces=traces)
