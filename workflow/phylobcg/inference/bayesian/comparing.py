"""Fit the networks of several groups together, and make their `Comparison`."""

from dataclasses import replace

import numpy as np

from phylobcg.analysis.between_groups.by_subject import by_subject
from phylobcg.analysis.power import detectable_change
from phylobcg.data.groups import Groups
from phylobcg.estimates.estimates import JointEstimates
from phylobcg.inference.bayesian.batch_means import joined, probabilities
from phylobcg.inference.bayesian.kept_draws import interval
from phylobcg.inference.bayesian.merging import merge
from phylobcg.inference.bayesian.method import run_chains
from phylobcg.inference.bayesian.posterior_means import agreement, difference_batches
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.network.comparison import Comparison
from phylobcg.notes import warning
from phylobcg.settings import Runtime, Settings

_MOST_INFLATION = 1.2
"""The largest ratio of an edge's variance over subjects to that of independent samples that is put
down to chance. Subjects who share one network give about 1."""


def compare(groups: Groups, settings: Settings, runtime: Runtime) -> Comparison:
    """Run the chains of all groups together, and return their networks and differences."""
    prepared = Prepared.of(groups.datasets, settings)
    chains, diagnoses = run_chains(prepared, runtime)
    networks = tuple(merge(prepared, chains, diagnoses))
    posteriors = [network.posterior for network in networks if network.posterior]
    consensus, departure = agreement(chains)
    probability = probabilities(joined(difference_batches(chains)))
    estimates = JointEstimates(networks[0].estimates.pairs, probability, consensus)
    if len(networks) == 2:
        first, second = (posterior.partial_correlation_draws for posterior in posteriors)
        lower, upper = interval(second - first)
        estimates = replace(estimates, lower=lower, upper=upper)
    else:
        estimates = replace(estimates, departure=departure)
    shares = posteriors[0].traces["differing_share"]
    least, most = np.quantile(shares, [0.025, 0.975])
    density = float(np.mean([network.estimates.probability for network in networks]))
    comparison = Comparison(
        column=groups.column,
        levels=groups.levels,
        networks=networks,
        estimates=estimates,
        differing_share=float(shares.mean()),
        share_interval=(float(least), float(most)),
        detectable=detectable_change(groups.datasets, float(shares.mean()), density),
        one_group_taxa=groups.one_group_taxa,
    )
    return _tested_by_subject(comparison)


def _tested_by_subject(comparison: Comparison) -> Comparison:
    """Add the test across subjects that a difference must pass if their networks differ."""
    networks, pairs = comparison.networks, comparison.estimates.pairs
    partial = np.mean([network.estimates.partial_correlation for network in networks], axis=0)
    edges = np.mean([network.estimates.probability for network in networks], axis=0)
    datasets = [network.dataset for network in networks]
    test = by_subject(datasets, pairs.to_matrix(partial), pairs.to_matrix(edges))
    if test is None or test.inflation <= _MOST_INFLATION:
        return comparison
    note = warning(
        "subjects_have_own_networks",
        f"subjects differ in how their taxa go together, so an edge varies "
        f"{test.inflation:.1f} times as much as the number of samples suggests. A difference is "
        "therefore selected only if it also passes a test with subjects as the units "
        "(subject_q_value). The probabilities, the detectable change, the intervals and the hubs' "
        "differences do not allow for this, and overstate what is known.",
    )
    return replace(
        comparison,
        networks=tuple(replace(network, notes=[*network.notes, note]) for network in networks),
        estimates=replace(comparison.estimates, subject_q_value=test.q_value),
        subject_inflation=test.inflation,
    )
