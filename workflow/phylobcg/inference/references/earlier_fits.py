"""An earlier fit as a reference: its folder, or the `Network` itself."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from phylobcg.arrays import to_pairs
from phylobcg.data.checks.sample_digests import sample_digests
from phylobcg.data.checks.sample_marks import sample_marks
from phylobcg.data.design.adjustment import adjust
from phylobcg.data.design.unseen import keep_taxa, seen_by_all
from phylobcg.errors import InputError
from phylobcg.formats.result_folder import ResultFolder
from phylobcg.inference.references.raw_reference import Findings, PairStrengths
from phylobcg.network.result import Network

_EDGES = re.compile(r"edges(_\d+)?\.tsv")
_PAIRS = re.compile(r"cooccurrence(_\d+)?\.tsv")


def is_of_a_fit(path: Path) -> bool:
    """A folder, or an edges.tsv that still lies in its own."""
    in_folder = _EDGES.fullmatch(path.name) and path.with_name("summary.json").exists()
    return path.is_dir() or bool(in_folder)


def read_fit(path: Path) -> Findings:
    place, edges = (path, "edges.tsv") if path.is_dir() else (path.parent, path.name)
    folder = ResultFolder.open(place)
    if folder.levels and path.is_dir():
        raise InputError(
            f"--reference: {path} is a comparison, which has a network for each group. Name the "
            f"edges of one, such as {path / 'edges_1.tsv'}."
        )
    nodes = folder.nodes(edges.replace("edges", "nodes"))
    taxa = nodes["taxon"].tolist()
    column = "sign_probability" if folder.summary.get("select") == "sign" else "probability"
    pairs = folder.pairs(edges, taxa, [column], level=(column, 1.0))
    chosen = folder.pairs(edges, taxa, [])
    listed = np.zeros((len(taxa), len(taxa)), dtype=bool)
    listed[chosen["source"], chosen["target"]] = True
    ends = pairs["source"].to_numpy(), pairs["target"].to_numpy()
    scores, lineages = pairs[column].to_numpy(), nodes["lineage"].tolist()
    about = *ends, scores, listed[ends], True, folder.summary
    estimates = _correlations(folder, edges.replace("edges", "cooccurrence"), taxa)
    return Findings(str(path), taxa, lineages, *about, estimates)


def _correlations(folder: ResultFolder, name: str, taxa: list[str]) -> PairStrengths | None:
    """None of a folder from before there was co-occurrence."""
    if not (folder.path / name).exists():
        return None
    pairs = folder.pairs(name, taxa, ["correlation"], level=("q_value", 1.0), gaps=True)
    return PairStrengths(
        *(pairs[column].to_numpy() for column in ("source", "target", "correlation"))
    )


def with_its_fit(findings: Findings, path: Path) -> Findings:
    """A cooccurrence.tsv that lies in its fit's folder is of that fit's samples and lineages."""
    if not _PAIRS.fullmatch(path.name) or not path.with_name("summary.json").exists():
        return findings
    folder = ResultFolder.open(path.parent)
    nodes = folder.nodes("nodes_1.tsv" if folder.levels else "nodes.tsv")
    known = dict(zip(nodes["taxon"], nodes["lineage"], strict=True))
    lineages = [known.get(taxon, "") for taxon in findings.taxa]
    return replace(findings, lineages=lineages, origin=folder.summary)


def of_network(network: Network, name: str) -> Findings:
    dataset, (sources, targets) = network.dataset, np.triu_indices(len(network.taxa), 1)
    origin = {
        "sample_digests": sample_digests(dataset),
        "sample_marks": sample_marks([dataset]),
        "inputs": dataset.provenance.inputs,
        "dropped_samples": dataset.provenance.dropped_samples,
    }
    taxa, lineages = list(dataset.taxa), list(dataset.lineages or [""] * len(dataset.taxa))
    seen = seen_by_all([dataset])
    white, ends = (
        np.nan_to_num(adjust(keep_taxa(dataset, seen)).whitened),
        np.triu_indices(seen.sum(), 1),
    )
    first, second = (np.flatnonzero(seen)[end] for end in ends)
    estimates = PairStrengths(first, second, (white.T @ white)[ends] / len(white))
    scores, listed = to_pairs(network.confidence), to_pairs(network.selected)
    return Findings(name, taxa, lineages, sources, targets, scores, listed, True, origin, estimates)
