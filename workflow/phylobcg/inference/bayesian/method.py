"""The `fit` of every method that has chains, from a `Dataset` to a `Network`."""

import numpy as np

from phylobcg.data.dataset import Dataset
from phylobcg.estimates.posterior import Diagnostics
from phylobcg.inference.bayesian.checkpoint import Checkpoint
from phylobcg.inference.bayesian.merging import merge
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.inference.bayesian.sampling import Sampling
from phylobcg.methods import METHODS
from phylobcg.model.chain import Chain
from phylobcg.model.record import thinning_interval
from phylobcg.network.result import Network
from phylobcg.settings import Runtime, Settings


def fit(dataset: Dataset, settings: Settings, runtime: Runtime) -> Network:
    prepared = Prepared.of([dataset], settings)
    return merge(prepared, *run_chains(prepared, runtime))[0]


def run_chains(prepared: Prepared, runtime: Runtime) -> tuple[list[Chain], list[Diagnostics]]:
    """Run all chains on this machine's cores. Return them, and each group's last diagnosis."""
    chains = [prepared.new_chain(number) for number in range(prepared.settings.chains)]
    path = runtime.checkpoint
    checkpoint = Checkpoint(path, prepared.fingerprint) if path else None
    chains[0].compile()  # so that the clocks do not count it
    return chains, Sampling(chains, prepared.plan, runtime, checkpoint).run()


def compile_kernels() -> None:
    """Fill the cache on disk, so that the jobs that follow need not each compile."""
    values = np.arange(12.0).reshape(4, 3)
    dataset = Dataset(tuple("abcd"), tuple("xyz"), values, values)
    one_by_engine = {method.engine: name for name, method in METHODS.items() if method.has_chains}
    for name in one_by_engine.values():
        Prepared.of([dataset], Settings(name, chains=1, density=0.5)).new_chain(0).compile()
    thinning_interval(2, 1)
