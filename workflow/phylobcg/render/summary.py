"""What summary.json says about a fit or a comparison."""

import math
import platform
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from phylobcg import __version__
from phylobcg.analysis.dispute import summarise_dispute
from phylobcg.analysis.evidence import FEWEST_EDGES_TO_DESCRIBE, detectable_edge, has_few_edges
from phylobcg.analysis.factor_traits import factor_names, metadata_associations
from phylobcg.analysis.graph.communities import STAND_ALONE, community_algorithm
from phylobcg.analysis.graph.topology import global_clustering, modularity
from phylobcg.data.checks.sample_digests import sample_digests
from phylobcg.data.checks.sample_marks import sample_marks
from phylobcg.network.comparison import Comparison
from phylobcg.network.result import Network
from phylobcg.render.advice import evidence_advice
from phylobcg.render.associations import summarise_associations, summarise_cooccurrence
from phylobcg.render.catalogue import GENERATOR
from phylobcg.render.consensus import summarise_consensus
from phylobcg.render.contents import Contents, by_group
from phylobcg.render.differing_share import summarise_share
from phylobcg.render.drawing.origins import in_different_tables, relatedness
from phylobcg.render.drawing.ranks import rank_names
from phylobcg.render.group_tables import topology_of, whole_network_of
from phylobcg.render.memory import summarise_time
from phylobcg.support.wording import printable

FORMAT_VERSION = 1
"""Of all the files of a fit. It rises when a name or a meaning changes, not for an addition."""


def file_attributes(contents: Contents) -> dict[str, Any]:
    """What a file says about itself, where its format has room."""
    names = {f"group_{number}": level for number, level in enumerate(contents.levels, start=1)}
    if contents.comparison:
        names = {"group": contents.comparison.column} | names
    return _identity(contents.first) | {key: printable(name) for key, name in names.items()}


def summarise(contents: Contents) -> dict[str, Any]:
    """As JSON values. A fit has its network's figures at the top, and a comparison in `groups`."""
    own = list(map(_of_a_network, contents.networks, contents.each("nodes.tsv")))
    findings = (
        _of_a_comparison(contents, contents.comparison, own)
        if contents.comparison
        else own[0] | _of_a_fit(contents.first)
    )
    notes = [[*each.dataset.provenance.notes, *fit_notes(each)] for each in contents.networks]
    findings["notes"] = by_group(contents.levels, notes)
    return plain(_identity(contents.first) | findings | _of_the_run(contents.networks))


def network_summaries(contents: Contents) -> list[dict[str, Any]]:
    """The part of the summary that has each network's figures."""
    summary = contents["summary.json"]
    return summary.get("groups", [summary])


def _identity(network: Network) -> dict[str, Any]:
    return {
        "generator": GENERATOR,
        "format_version": FORMAT_VERSION,
        "method": network.method,
        "generated_data": network.dataset.provenance.generated,
    }


def _of_a_network(network: Network, nodes: pd.DataFrame) -> dict[str, Any]:
    dataset, posterior = network.dataset, network.posterior
    selected = np.triu(network.selected, 1)
    edges = int(selected.sum())
    negative = int((network.partial_correlation[selected] < 0).sum())
    by_fdr = network.graph is None
    return {
        "edges_selected": edges,
        "edges_positive": edges - negative,
        "edges_negative": negative,
        "between_tables": _between_tables(network) if dataset.combined else None,
        "expected_fdr": 1 - network.confidence[selected].mean() if by_fdr and edges else None,
        "cutoff": network.cutoff,
        "converged": network.converged,
        "diagnostics": posterior and asdict(posterior.diagnostics),
        "dispute": summarise_dispute(network),
        "communities": {
            "algorithm": community_algorithm(network.selected),
            "count": nodes["community"].max(),
            "stand_alone_taxa": (nodes["community"][network.seen] == STAND_ALONE).sum(),
        },
        "selected_network": {
            "modularity": modularity(network.selected, nodes["community"].to_numpy()),
            "clustering": global_clustering(network.selected),
            "mean_local_clustering": nodes["selected_clustering"].mean(),
            "enough_edges": edges >= FEWEST_EDGES_TO_DESCRIBE,
        },
        "factors": _factors(network),
        "kept": {"samples": len(dataset.samples), "taxa": len(dataset.taxa)},
        "covariates": dataset.covariate_names,
        "subjects": len(set(dataset.subjects)) or None,
    }


def _of_a_fit(network: Network) -> dict[str, Any]:
    evidence = {
        "few_edges": has_few_edges(network),
        "detectable_partial_correlation": detectable_edge(network),
        "advice": evidence_advice(network),
    }
    return {"evidence": evidence} | summarise_associations(network)


def _of_a_comparison(
    contents: Contents, comparison: Comparison, groups: list[dict[str, Any]]
) -> dict[str, Any]:
    pairs, levels = contents["differences.tsv"], comparison.levels
    hubs = contents["hub_differences.tsv"]
    memberships = Counter(name for own in comparison.networks for name in set(own.dataset.subjects))
    chances = pairs.loc[pairs["selected"], "probability"].to_numpy()
    if "state" in pairs:
        sizes = pairs["state"].value_counts(sort=False)
        kinds = {"states": {state: size for state, size in sizes.items() if state}}
    else:
        counts = (comparison.departs & comparison.selected).sum(axis=(1, 2)) // 2
        kinds = {"departures": dict(zip(levels, counts, strict=True))}
    groups = [
        {"level": level}
        | own
        | {"cooccurrence": summarise_cooccurrence(network), "unseen_taxa": network.dataset.unseen}
        for level, own, network in zip(levels, groups, comparison.networks, strict=True)
    ]
    return {
        "group": comparison.column,
        "levels": levels,
        "whole_network": asdict(whole_network_of(comparison)),
        "topology_differs": topology_of(comparison).differing,
        "differences_selected": len(chances),
        "expected_fdr": pairs["expected_fdr"][pairs["selected"]].max() if len(chances) else None,
        "cutoff": np.min(chances) if len(chances) else None,
        **kinds,
        "consensus": summarise_consensus(contents["consensus.tsv"]),
        "hubs_differing": hubs.loc[hubs["selected"], "taxon"].tolist(),
        **summarise_share(comparison),
        "detectable_change": comparison.detectable,
        "subject_inflation": comparison.subject_inflation,
        "converged": comparison.converged,
        "problems": by_group(levels, [each["diagnostics"]["problems"] for each in groups]),
        "kept": groups[0]["kept"] | {"samples": sum(each["kept"]["samples"] for each in groups)},
        "subjects_across_groups": sum(count > 1 for count in memberships.values()),
        "groups": groups,
        "one_group_taxa": contents["one_group_taxa.tsv"].to_dict("records"),
    }


def _of_the_run(networks: Sequence[Network]) -> dict[str, Any]:
    """What was read, asked and run, which is the same for all groups."""
    network = networks[0]
    dataset, posterior = network.dataset, network.posterior
    provenance = dataset.provenance
    return {
        "fdr": network.settings.fdr if network.graph is None else None,
        "select": network.select if network.graph is None else None,
        "time": summarise_time(networks),
        "reference": [reference.to_json() for reference in network.references],
        "sample_digests": sorted(own for each in networks for own in sample_digests(each.dataset)),
        "sample_marks": sample_marks([network.dataset for network in networks]),
        "sweeps": posterior and posterior.sweeps,
        "chains": posterior and posterior.chains,
        "burn_in": posterior and posterior.burn_in,
        "draws": posterior and posterior.draws,
        "sampling_seconds": network.sampling_seconds,
        "read": provenance.read,
        "tree": provenance.tree,
        "abundance": dataset.scale,
        "tables": [
            {"name": part.name, "abundance": part.scale, "taxa": part.stop - part.start}
            | {"related_by": relatedness(dataset, part), "ranks": ranks}
            | provenance.tables.get(part.name, {})
            for part, ranks in zip(dataset.tables, rank_names(dataset), strict=True)
        ],
        "settings": asdict(network.settings),
        "details": network.details,
        "versions": {"phylobcg": __version__, "python": platform.python_version()}
        | {name: version(name) for name in ("numpy", "scipy", "numba")},
        "inputs": provenance.inputs,
        "input_options": provenance.options,
        "adopted_design": provenance.adopted or {},
        "dropped_taxa": provenance.dropped_taxa,
        "dropped_samples": provenance.dropped_samples,
    }


def _between_tables(network: Network) -> dict[str, Any]:
    """Edges are selected all together, so the FDR of these alone can be higher than the level."""
    chances = network.confidence[np.triu(network.selected & in_different_tables(network.dataset))]
    known = network.graph is None and len(chances)
    return {"edges": len(chances), "expected_fdr": 1 - chances.mean() if known else None}


def _factors(network: Network) -> list[dict[str, Any]] | None:
    factors = network.posterior.factors if network.posterior else None
    if factors is None:
        return None
    names = factor_names(network.dataset, factors)
    return [
        {
            "name": names[place],
            "hidden": place >= factors.scales,
            "variance_share": factors.variance_share[place],
            "metadata": [association._asdict() for association in associations],
        }
        for place, associations in enumerate(metadata_associations(network.dataset, factors))
    ]


def fit_notes(network: Network) -> list[str]:
    """The method's own notes, and those that depend on the selected edges."""
    notes = list(network.notes)
    if (algorithm := community_algorithm(network.selected)) != "Girvan-Newman":
        notes.append(
            f"Communities are by {algorithm}: this network is too large for Girvan-Newman."
        )
    return notes


def plain(value: Any) -> Any:
    """Without NumPy types, and with None for the NaN and infinity that JSON lacks."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
