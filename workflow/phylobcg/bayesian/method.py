"""A `Dataset` in and a `Network` out, for adaptive, phylobcg, dist and oracle."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from phylobcg.arrays import from_pairs
from phylobcg.bayesian.checkpoint import Checkpoint, fingerprint
from phylobcg.bayesian.dependence import dependence_notes
from phylobcg.bayesian.notes import notes_on
from phylobcg.bayesian.plan import HYPERPARAMETERS_OF, Plan, plan_for
from phylobcg.bayesian.problems import new_chains
from phylobcg.bayesian.sampling import Sampling
from phylobcg.bayesian.summary import edge_probabilities, partial_correlations, summarise
from phylobcg.data.dataset import Dataset
from phylobcg.model.adaptive.chain import AdaptiveChain
from phylobcg.model.chain import Chain
from phylobcg.model.posterior import Diagnostics
from phylobcg.model.record import spacing
from phylobcg.network.result import Network
from phylobcg.settings import Runtime, Settings


def fit(dataset: Dataset, settings: Settings, runtime: Runtime) -> Network:
    return fit_jointly([dataset], settings, runtime)[0][0]


def fit_jointly(
    datasets: Sequence[Dataset], settings: Settings, runtime: Runtime
) -> tuple[list[Network], list[Chain]]:
    """A network for each of one or two groups of samples, and the chains that drew them."""
    plan = plan_for(datasets[0], settings, len(datasets))
    chains = new_chains(datasets, settings, plan)
    checkpoint = None
    if runtime.checkpoint:
        checkpoint = Checkpoint(runtime.checkpoint, fingerprint(datasets, settings, plan))
    chains[0].compile()  # so that the clocks do not count it
    diagnoses = Sampling(chains, plan, runtime, checkpoint).run()
    networks = [
        _network(chains, group, diagnostics, datasets[group], settings, plan)
        for group, diagnostics in enumerate(diagnoses)
    ]
    return networks, chains


def _network(
    chains: Sequence[Chain],
    group: int,
    diagnostics: Diagnostics,
    dataset: Dataset,
    settings: Settings,
    plan: Plan,
) -> Network:
    constants = asdict(plan.hyperparameters)
    used = {k: v for k, v in constants.items() if k in HYPERPARAMETERS_OF[settings.method]}
    density = settings.density if settings.method == "oracle" else None
    notes = notes_on(dataset, settings)
    if isinstance(chains[0], AdaptiveChain):
        notes += dependence_notes(chains[0], group)
    return Network(
        dataset=dataset,
        settings=settings,
        probability=from_pairs(edge_probabilities(chains, group), len(dataset.taxa)),
        partial_correlation=partial_correlations(chains, group),
        posterior=summarise(chains, diagnostics, group),
        sampling_seconds=sum(chain.seconds for chain in chains),
        details=asdict(plan) | {"hyperparameters": used, "density": density},
        notes=notes,
    )


def compile_kernels() -> None:
    """Fill the cache on disk, so that the jobs that follow need not each compile."""
    values = np.arange(12.0).reshape(4, 3)
    dataset = Dataset(tuple("abcd"), tuple("xyz"), values, values)
    for settings in Settings("adaptive", chains=1), Settings("phylobcg", chains=1):
        new_chains([dataset], settings, plan_for(dataset, settings))[0].compile()
    spacing(2, 1)
