"""The last step of a fit: from its chains, wherever they ran, to a network for each group."""

from collections.abc import Sequence
from dataclasses import asdict

from phylobcg.estimates.estimates import Estimates, Pairs
from phylobcg.estimates.posterior import Diagnostics
from phylobcg.inference.bayesian.batch_means import cautious_errors, joined, standard_errors
from phylobcg.inference.bayesian.dependence import dependence_notes
from phylobcg.inference.bayesian.kept_draws import interval, summarise
from phylobcg.inference.bayesian.method_notes import notes_on
from phylobcg.inference.bayesian.posterior_means import (
    edge_batches,
    edge_probabilities,
    pairs_of,
    partial_correlations,
    sign_probabilities,
)
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.model.chain import Chain
from phylobcg.network.result import Network


def merge(
    prepared: Prepared, chains: Sequence[Chain], diagnoses: Sequence[Diagnostics]
) -> list[Network]:
    """Return each group's network. `diagnoses` has each group's last diagnostics."""
    pairs = pairs_of(chains[0])
    return [_network(prepared, chains, pairs, *numbered) for numbered in enumerate(diagnoses)]


def _network(
    prepared: Prepared, chains: Sequence[Chain], pairs: Pairs, group: int, diagnostics: Diagnostics
) -> Network:
    dataset, settings, plan = prepared.datasets[group], prepared.settings, prepared.plan
    constants = asdict(plan.hyperparameters)
    used = {k: v for k, v in constants.items() if k in settings.abilities.hyperparameters}
    density = settings.density if settings.abilities.needs_density else None
    notes = notes_on(dataset, settings) + dependence_notes(dataset, chains[0], group)
    probability, signed = edge_probabilities(chains, group), None
    partial = partial_correlations(chains, group)
    if settings.abilities.signs:
        signed = sign_probabilities(chains, pairs, probability, partial, group)
    runs = edge_batches(chains, group)
    # The paper's methods report the errors from batch means alone.
    is_published = settings.abilities.published
    errors = standard_errors(joined(runs)) if is_published else cautious_errors(runs)
    posterior = summarise(chains, diagnostics, group)
    lower, upper = interval(posterior.partial_correlation_draws)
    details = asdict(plan) | {"hyperparameters": used, "density": density}
    if settings.is_approximate:
        details |= {"approximate": True, "candidates": len(pairs)}
    if settings.abilities.adjusts and any(part.scale == "relative" for part in dataset.tables):
        details["ranked_ratios"] = True  # Earlier releases ranked reads as they were given.
    return Network(
        dataset=dataset,
        settings=settings,
        estimates=Estimates(pairs, probability, partial, None, signed, lower, upper, errors),
        posterior=posterior,
        sampling_seconds=sum(chain.seconds for chain in chains),
        details=details,
        notes=notes,
    )
