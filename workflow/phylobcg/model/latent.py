"""The latent Gaussian scores: zeros, their thresholds, and the covariates' effects."""

import math

from numpy.random import Generator

from phylobcg.jit import in_place
from phylobcg.model.draws import fill_normal, fill_uniform
from phylobcg.model.linalg import add_row, cholesky, clear_row, solve_upper
from phylobcg.model.simd import LANES, load, store
from phylobcg.model.special import normal_below
from phylobcg.model.state import Data, Prior, State, Work
from phylobcg.model.tiles import add_scaled, filled_tile, gather_tile, row_totals


@in_place
def impute_zeros(state: State, data: Data, work: Work, rng: Generator) -> None:
    """Draw each zero's z_ij below δ_j, from its normal distribution given the rest of its sample.

    With r = z − Bᵀx, that has mean z_ij − (Ω r_i)_j / ω_jj and variance 1 / ω_jj.
    """
    latent, residual, batch = state.latent, state.residual, work.batch
    for run in range(len(data.zero_runs)):
        j, start, stop = data.zero_runs[run, 0], data.zero_runs[run, 1], data.zero_runs[run, 2]
        threshold, variance = state.thresholds[j], 1 / state.precision[j, j]
        sd = math.sqrt(variance)
        for cell in range(start, stop):
            batch[cell - start] = latent[data.zero_samples[cell], j]
        for k in range(0, stop - start, LANES):
            sums = filled_tile(0.0)
            for left in range(0, data.taxa, LANES):
                rows = gather_tile(residual, data.zero_samples, start + k, left)
                sums = add_scaled(sums, rows, load(state.precision, (j, left)))
            store(batch, k, load(batch, k) - variance * row_totals(sums))
        fill_uniform(work.uniform, stop - start, rng)
        for k in range(0, stop - start, LANES):
            mean = load(batch, k)
            noise = normal_below((threshold - mean) * (1 / sd), load(work.uniform, k))
            store(batch, k, mean + sd * noise)
        for cell in range(start, stop):
            i = data.zero_samples[cell]
            residual[i, j] += batch[cell - start] - latent[i, j]
            latent[i, j] = batch[cell - start]


@in_place
def draw_thresholds(state: State, data: Data, work: Work, rng: Generator) -> None:
    """δ_j is uniform between the taxon's largest latent and smallest observed score."""
    highest = work.diagonal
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


@in_place
def draw_coefficients(state: State, data: Data, prior: Prior, work: Work, rng: Generator) -> None:
    """Each row of B is N(0, Σ/κ) a priori, and so N(xᵀZ / (n + κ), Σ / (n + κ)) given Z."""
    covariates, samples = data.design.shape
    latent, residual, factor = state.latent, state.residual, work.factor
    weight = samples + prior.coefficient_precision
    for j in range(len(factor)):
        for k in range(j - j % LANES, len(factor), LANES):
            store(factor, (j, k), load(state.precision, (j, k)))
        if j >= data.taxa:
            factor[j, j] = 1.0
    cholesky(factor, work.inverse_pivots)

    for c in range(covariates):
        noise = residual[samples + c]
        fill_normal(noise, data.taxa, rng)
        solve_upper(factor, work.inverse_pivots, noise)
        for j in range(data.taxa):
            noise[j] /= math.sqrt(weight)
        for i in range(samples):
            add_row(residual, samples + c, data.design[c, i] / weight, latent, i)

    for i in range(samples):
        clear_row(residual, i)
        add_row(residual, i, 1.0, latent, i)
        for c in range(covariates):
            add_row(residual, i, -data.design[c, i], residual, samples + c)
    for c in range(covariates):
        for j in range(data.taxa):
            residual[samples + c, j] *= math.sqrt(prior.coefficient_precision)
