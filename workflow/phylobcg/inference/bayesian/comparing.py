"""Groups of samples in, and a `Comparison` out."""

from dataclasses import replace

import numpy as np

from phylobcg.analysis.between_groups.by_subject import by_subject
from phylobcg.analysis.evidence import detectable_change
from phylobcg.arrays import from_pairs
from phylobcg.data.groups import Groups
from phylobcg.inference.bayesian.estimates import agreement, difference_batches
from phylobcg.inference.bayesian.merging import merge
from phylobcg.inference.bayesian.method import run_chains
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.inference.bayesian.probabilities import joined, probabilities
from phylobcg.inference.bayesian.summary import interval
from phylobcg.network.comparison import Comparison
from phylobcg.settings import Runtime, Settings

_MOST_INFLATION = 1.2
"""That is put down to chance. Subjects with one network give about 1."""


def compare(groups: Groups, settings: Settings, runtime: Runtime) -> Comparison:
    prepared = Prepared.of(groups.datasets, settings)
    chains, diagnoses = run_chains(prepared, runtime)
    networks = tuple(merge(prepared, chains, diagnoses))
    posteriors = [network.posterior for network in networks if network.posterior]
    taxa, lower, upper, departure = len(networks[0].taxa), None, None, None
    consensus, apart = agreement(chains)
    if len(networks) == 2:
        first, second = (posterior.partial_correlation_draws for posterior in posteriors)
        lower, upper = (from_pairs(end, taxa) for end in interval(second - first))
    else:
        departure = np.stack([from_pairs(own, taxa) for own in apart])
    shares = posteriors[0].traces["differing_share"]
    least, most = np.quantile(shares, [0.025, 0.975])
    edges = sum(network.probability for network in networks)
    density = np.sum(edges) / (len(networks) * taxa * (taxa - 1))
    comparison = Comparison(
        column=groups.column,
        levels=groups.levels,
        networks=networks,
        probability=from_pairs(probabilities(joined(difference_batches(chains))), taxa),
        lower=lower,
        upper=upper,
        differing_share=float(shares.mean()),
        share_interval=(float(least), float(most)),
        detectable=detectable_change(groups.datasets, float(shares.mean()), density),
        one_group_taxa=groups.one_group_taxa,
        consensus_probability=from_pairs(consensus, taxa),
        departure=departure,
    )
    return _tested_by_subject(comparison)


def _tested_by_subject(comparison: Comparison) -> Comparison:
    """Where subjects have networks of their own, a difference must also hold across subjects."""
    networks = comparison.networks
    partial = np.mean([network.partial_correlation for network in networks], axis=0)
    edges = np.mean([network.probability for network in networks], axis=0)
    found = by_subject([network.dataset for network in networks], partial, edges)
    if found is None or found.inflation <= _MOST_INFLATION:
        return comparison
    warning = (
        f"Warning: subjects differ in how their taxa go together, so an edge varies "
        f"{found.inflation:.1f} times as much as the number of samples suggests. A difference is "
        "therefore selected only if it also passes a test with subjects as the units "
        "(subject_q_value). The probabilities, the detectable change, the intervals and the hubs' "
        "differences do not allow for this, and overstate what is known."
    )
    return replace(
        comparison,
        networks=tuple(replace(network, notes=[*network.notes, warning]) for network in networks),
        subject_q_value=from_pairs(found.q_value, len(edges)) + np.eye(len(edges)),
        subject_inflation=found.inflation,
    )
