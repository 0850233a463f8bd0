"""A `Dataset` in and a `Network` out, for adaptive, phylobcg, dist and oracle."""

from dataclasses import asdict

import numpy as np

from phylobcg.arrays import from_pairs
from phylobcg.bayesian.checkpoint import Checkpoint, fingerprint
from phylobcg.bayesian.plan import HYPERPARAMETERS_OF, make_plan, make_problem, notes_on
from phylobcg.bayesian.sampling import Sampling
from phylobcg.data.dataset import Dataset
from phylobcg.model.chain import Chain
from phylobcg.model.diagnostics import edge_probabilities
from phylobcg.model.record import spacing
from phylobcg.model.summary import partial_correlations, summarise
from phylobcg.network.result import Network
from phylobcg.settings import Runtime, Settings

_MOST_KEPT = 1024
_FEWEST_KEPT = 64
_KEPT_VALUES = 2**25
"""Partial correlations that a fit keeps for its intervals, in four bytes each."""


def draws_to_keep(taxa: int, chains: int) -> int:
    """Each chain's room for draws of the matrices: a power of two."""
    pairs = taxa * (taxa - 1) // 2
    in_all = min(max(_KEPT_VALUES // pairs, _FEWEST_KEPT), _MOST_KEPT)
    return 2 ** max((in_all // chains).bit_length() - 1, 1)


def fit(dataset: Dataset, settings: Settings, runtime: Runtime) -> Network:
    plan = make_plan(settings)
    problem = make_problem(dataset, settings, plan)
    room = draws_to_keep(len(dataset.taxa), settings.chains)
    chains = [Chain(problem, settings.seed, i, plan.burn_in, room) for i in range(settings.chains)]
    checkpoint = None
    if runtime.checkpoint:
        checkpoint = Checkpoint(runtime.checkpoint, fingerprint(dataset, settings, plan))
    chains[0].run(chains[0].draws)  # no sweep: compiles, so that the clocks do not count it
    Sampling(chains, plan, runtime, checkpoint).run()
    constants = asdict(plan.hyperparameters)
    used = {k: v for k, v in constants.items() if k in HYPERPARAMETERS_OF[settings.method]}
    return Network(
        dataset=dataset,
        settings=settings,
        probability=from_pairs(edge_probabilities(chains), len(dataset.taxa)),
        partial_correlation=partial_correlations(chains),
        posterior=summarise(chains),
        sampling_seconds=sum(chain.seconds for chain in chains),
        details=asdict(plan) | {"hyperparameters": used, "density": problem.density},
        notes=notes_on(dataset, settings),
    )


def compile_kernels() -> None:
    """Fill the cache on disk, so that the jobs that follow need not each compile."""
    values = np.arange(12.0).reshape(4, 3)
    dataset = Dataset(tuple("abcd"), tuple("xyz"), values, values)
    settings = Settings()
    chain = Chain(make_problem(dataset, settings, make_plan(settings)), 0, 0, 0, 2)
    chain.advance(1)
    spacing(2, 1)
