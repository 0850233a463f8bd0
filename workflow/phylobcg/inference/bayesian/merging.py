"""The last step of a fit: from its chains, wherever they ran, to a network for each group."""

from collections.abc import Sequence
from dataclasses import asdict

from phylobcg.arrays import from_pairs
from phylobcg.estimates.posterior import Diagnostics
from phylobcg.inference.bayesian.dependence import dependence_notes
from phylobcg.inference.bayesian.estimates import (
    edge_probabilities,
    partial_correlations,
    sign_probabilities,
)
from phylobcg.inference.bayesian.notes import notes_on
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.inference.bayesian.summary import summarise
from phylobcg.model.adaptive.chain import AdaptiveChain
from phylobcg.model.chain import Chain
from phylobcg.network.result import Network


def merge(
    prepared: Prepared, chains: Sequence[Chain], diagnoses: Sequence[Diagnostics]
) -> list[Network]:
    """`diagnoses` has each group's."""
    return [_network(prepared, chains, *numbered) for numbered in enumerate(diagnoses)]


def _network(
    prepared: Prepared, chains: Sequence[Chain], group: int, diagnostics: Diagnostics
) -> Network:
    dataset, settings, plan = prepared.datasets[group], prepared.settings, prepared.plan
    constants = asdict(plan.hyperparameters)
    used = {k: v for k, v in constants.items() if k in settings.abilities.hyperparameters}
    density = settings.density if settings.abilities.needs_density else None
    notes = notes_on(dataset, settings)
    probability = from_pairs(edge_probabilities(chains, group), len(dataset.taxa))
    partial, signed = partial_correlations(chains, group), None
    if adaptive := [chain for chain in chains if isinstance(chain, AdaptiveChain)]:
        notes += dependence_notes(dataset, adaptive[0], group)
        signed = sign_probabilities(adaptive, probability, partial, group)
    return Network(
        dataset=dataset,
        settings=settings,
        probability=probability,
        partial_correlation=partial,
        posterior=summarise(chains, diagnostics, group),
        sampling_seconds=sum(chain.seconds for chain in chains),
        details=asdict(plan) | {"hyperparameters": used, "density": density},
        notes=notes,
        sign_probability=signed,
    )
