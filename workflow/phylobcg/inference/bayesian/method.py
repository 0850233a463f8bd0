"""A `Dataset` in and a `Network` out, for adaptive, phylobcg, dist and oracle."""

import numpy as np

from phylobcg.data.dataset import Dataset
from phylobcg.estimates.posterior import Diagnostics
from phylobcg.inference.bayesian.checkpoint import Checkpoint
from phylobcg.inference.bayesian.merging import merge
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.inference.bayesian.sampling import Sampling
from phylobcg.methods import DEFAULT_METHOD
from phylobcg.model.chain import Chain
from phylobcg.model.record import spacing
from phylobcg.network.result import Network
from phylobcg.settings import Runtime, Settings


def fit(dataset: Dataset, settings: Settings, runtime: Runtime) -> Network:
    prepared = Prepared.of([dataset], settings)
    return merge(prepared, *run_chains(prepared, runtime))[0]


def run_chains(prepared: Prepared, runtime: Runtime) -> tuple[list[Chain], list[Diagnostics]]:
    """All of them, on this machine's cores. Also returns each group's last diagnosis."""
    chains = [prepared.new_chain(number) for number in range(prepared.settings.chains)]
    path = runtime.checkpoint
    checkpoint = Checkpoint(path, prepared.fingerprint) if path else None
    chains[0].compile()  # so that the clocks do not count it
    return chains, Sampling(chains, prepared.plan, runtime, checkpoint).run()


def compile_kernels() -> None:
    """Fill the cache on disk, so that the jobs that follow need not each compile."""
    values = np.arange(12.0).reshape(4, 3)
    dataset = Dataset(tuple("abcd"), tuple("xyz"), values, values)
    for method in DEFAULT_METHOD, "phylobcg":
        Prepared.of([dataset], Settings(method, chains=1)).new_chain(0).compile()
    spacing(2, 1)
