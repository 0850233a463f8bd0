"""Folders of results with only the columns that a figure reads, of any size and in any release."""

import json

import numpy as np
import pandas as pd

from phylobcg.analysis.graph.communities import communities
from phylobcg.arrays import from_pairs
from phylobcg.support.spreadsheet import write_tsv

GENERA = ("Dorea", "Phascolarctobacterium", "Blautia", "Faecalibacterium", "Alistipes")


def generated_folder(path, taxa=60, edges=80, levels=(), seed=0):
    """Guilds of about ten taxa, most edges inside them, and a tenth of those in one group only."""
    rng = np.random.default_rng(seed)
    names = np.array([f"Otu{number:06}" for number in range(taxa)], dtype=object)
    guild = rng.integers(max(1, taxa // 10), size=taxa)
    lineages = [
        f"Bacteria; Phylum {number % 9}; Class; Order; Family; {rng.choice(GENERA)}"
        for number in guild
    ]
    sources, targets = np.triu_indices(taxa, 1)
    rank = rng.exponential(size=len(sources)) / np.where(guild[sources] == guild[targets], taxa, 1)
    selected = np.argsort(np.argsort(rank)) < edges
    values = selected * rng.choice([-1, 1, 1], len(rank)) * rng.uniform(0.1, 0.6, len(rank))
    pairs = pd.DataFrame({"source": names[sources], "target": names[targets]})
    differs = selected & (rng.random(len(rank)) < 0.1) & bool(levels)
    owner = rng.integers(len(levels) or 1, size=len(rank))

    path.mkdir(parents=True, exist_ok=True)
    differences = pairs.assign(selected=differs)
    for place, level in enumerate(levels or [None]):
        ending = f"_{place + 1}.tsv" if levels else ".tsv"
        in_group = selected & (~differs | (owner == place))
        differences[f"partial_correlation_{level}"] = in_group * values
        write_tsv(
            pairs.assign(selected=in_group, partial_correlation=values), path / f"edges{ending}"
        )
        if levels:
            write_tsv(
                pairs.assign(selected=in_group, correlation=values), path / f"cooccurrence{ending}"
            )
        community = communities(from_pairs(in_group, taxa))
        nodes = pd.DataFrame({"taxon": names, "lineage": lineages, "community": community})
        write_tsv(nodes, path / f"nodes{ending}")
    kept = {"kept": {"samples": 40, "taxa": taxa}}
    summary = {"generator": "phylobcg", "format_version": 1, "method": "adaptive", "fdr": 0.05}
    summary |= kept | {"settings": {"fdr": 0.05}, "generated_data": True}
    if levels:
        write_tsv(differences.assign(selected=selected & ~differs), path / "consensus.tsv")
        if len(levels) > 2:
            differences["departs"] = np.array(levels)[owner]
        write_tsv(differences, path / "differences.tsv")
        summary["consensus"] = {}
        summary |= {"levels": levels, "groups": [{"level": level} | kept for level in levels]}
    (path / "summary.json").write_text(json.dumps(summary))
    return path
