"""The latent Gaussian scores: zeros and their thresholds."""

import math

from numpy.random import Generator

from phylobcg.model.numerics.draws import fill_uniform
from phylobcg.model.numerics.simd import LANES, load, store
from phylobcg.model.numerics.special import normal_below
from phylobcg.model.numerics.tiles import gathered_product
from phylobcg.model.published.state import Data, State, Work
from phylobcg.support.jit import in_place


@in_place
def impute_zeros(state: State, data: Data, work: Work, rng: Generator) -> None:
    """Draw each zero's z_ij below δ_j, from its normal distribution given the rest of its sample.

    That has mean z_ij − (Ω z_i)_j / ω_jj and variance 1 / ω_jj.
    """
    latent, batch = state.latent, work.batch
    for run in range(len(data.zero_runs)):
        j, start, stop = data.zero_runs[run, 0], data.zero_runs[run, 1], data.zero_runs[run, 2]
        threshold, variance = state.thresholds[j], 1 / state.precision[j, j]
        sd = math.sqrt(variance)
        for cell in range(start, stop):
            batch[cell - start] = latent[data.zero_samples[cell], j]
        for k in range(0, stop - start, LANES):
            omega_z = gathered_product(latent, data.zero_samples, start + k, state.precision[j])
            store(batch, k, load(batch, k) - variance * omega_z)
        fill_uniform(work.uniform, stop - start, rng)
        for k in range(0, stop - start, LANES):
            mean = load(batch, k)
            noise = normal_below((threshold - mean) * (1 / sd), load(work.uniform, k))
            store(batch, k, mean + sd * noise)
        for cell in range(start, stop):
            latent[data.zero_samples[cell], j] = batch[cell - start]


@in_place
def draw_thresholds(state: State, data: Data, work: Work, rng: Generator) -> None:
    """Draw δ_j uniformly between the taxon's largest latent and smallest observed score."""
    highest = work.by_taxon[0]
    for j in range(data.taxa):
        highest[j] = -math.inf
    for run in range(len(data.zero_runs)):
        j = data.zero_runs[run, 0]
        level = highest[j]
        for cell in range(data.zero_runs[run, 1], data.zero_runs[run, 2]):
            level = max(level, state.latent[data.zero_samples[cell], j])
        highest[j] = level
    for j in range(data.taxa):
        if highest[j] > -math.inf:
            state.thresholds[j] = highest[j] + rng.random() * (data.lowest_score[j] - highest[j])
