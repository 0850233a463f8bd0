"""The report on one fit."""

from pathlib import Path
from typing import Any

import pandas as pd

from phylobcg.methods import find_method
from phylobcg.network.hubs import top_tenth
from phylobcg.network.result import Network
from phylobcg.outputs.report.assembly import assemble
from phylobcg.outputs.report.factors import factor_cards, sample_data
from phylobcg.outputs.report.payload import page_data
from phylobcg.outputs.summary import convergence_advice


def render_report(
    network: Network, edges: pd.DataFrame, nodes: pd.DataFrame, summary: dict[str, Any]
) -> str:
    """The whole page, from a network and its `ranked_pairs`, node table and summary."""
    data, cards = page_data(network, edges, nodes), []
    if network.posterior and (factors := network.posterior.factors):
        cards = factor_cards(network.dataset, factors, summary["factors"])
        data["samples"] = sample_data(network.dataset, factors, cards)
    return assemble(
        "report.html.jinja",
        ("heatmap", "positions", "hubs", "samples", "report"),
        data,
        summary=summary,
        settings=summary["settings"],
        method=find_method(network.method),
        source=source_names(summary),
        advice=convergence_advice(network),
        own_notes=network.notes,
        pairs=len(edges),
        factors=cards,
        hubs=top_tenth(len(nodes)),
        has_metadata=bool(network.dataset.metadata),
    )


def source_names(summary: dict[str, Any]) -> str:
    """The names of the tables' files, for a title. Empty if none was read from a file."""
    tables = [file for role, file in summary["inputs"].items() if role.split()[0] == "table"]
    return " and ".join(Path(file["path"]).name for file in tables)
