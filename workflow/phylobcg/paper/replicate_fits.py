"""The fit of one replicate of a study."""

from dataclasses import replace

import numpy as np

from phylobcg.arrays import to_pairs
from phylobcg.errors import DivergenceError
from phylobcg.fitting import fit_with
from phylobcg.paper.batches import Estimate, Replicate
from phylobcg.settings import Runtime, Settings
from phylobcg.support.streams import derive_seed

STUDY_RUNTIME = Runtime(cores=1, diagnose=False)
"""A study's jobs run side by side and keep only the probabilities, so they skip diagnostics."""


def estimate(replicate: Replicate, settings: Settings) -> Estimate:
    """Fit the replicate. If a chain diverges, the estimate has no probabilities, and has failed."""
    labels, dataset, truth = replicate
    # The hyperparameters are not part of the stream's name, so the sensitivity study compares
    # them on common random numbers.
    seed = derive_seed(settings.seed, "fit", *labels.values(), settings.method)
    settings = replace(settings, seed=seed)
    if settings.abilities.needs_density and settings.density is None:
        # A prior of exactly 0 or 1 would hand over the whole answer.
        edges = np.clip(truth.sum(), 0.5, len(truth) - 0.5)
        settings = replace(settings, density=float(edges / len(truth)))
    try:
        network = fit_with(dataset, settings, STUDY_RUNTIME)
    except DivergenceError as error:
        print(f"{labels}: failed. {error}")
        return Estimate(labels, None, truth, None, None)
    print(f"{labels}: {network.sampling_seconds:.2f} CPU s")
    graph = None if network.graph is None else to_pairs(network.graph)
    return Estimate(labels, network.sampling_seconds, truth, to_pairs(network.confidence), graph)
