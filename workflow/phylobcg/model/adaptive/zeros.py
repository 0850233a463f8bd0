"""The latent scores of the zeros, and of missing cells.

Given the other taxa, e = R_j + Σ_k (ω_jk / ω_jj) R_k is N(0, V / ω_jj) over the samples. Once a
shift is drawn for each subject, its entries are independent, and each zero is a normal below its
bound. A missing cell is the same normal without a bound.
"""

import math

import numpy as np
from numpy.random import Generator

from phylobcg.arrays import Floats, Integers
from phylobcg.model.adaptive.problem import Group, Zeros
from phylobcg.model.adaptive.sparse_precision import SparsePrecision, off_diagonal_product
from phylobcg.model.adaptive.state import Latent
from phylobcg.model.numerics.draws import new_seed, normals_at, uniform_at
from phylobcg.model.numerics.simd import LANES, load, store
from phylobcg.model.numerics.special import normal_below
from phylobcg.support.jit import in_place_inline, kernel

_SURPRISE, _MEAN, _SD, _BOUND, _SHIFT, _NOISE, _SPREAD, _SHRINKAGE = range(8)


def impute_zeros(latent: Latent, group: Group, omega: SparsePrecision, rng: Generator) -> None:
    _impute(latent, group.zeros, omega, group.subjects, group.sizes, new_seed(rng))


@kernel
def _impute(
    latent: Latent,
    zeros: Zeros,
    omega: SparsePrecision,
    subjects: Integers,
    sizes: Floats,
    seed: int,
) -> None:
    scores, residual, psi = latent.scores, latent.residual, latent.subject_variance[0]
    work = np.zeros((8, scores.shape[1]))
    spreads, shrinkage = work[_SPREAD, : len(sizes)], work[_SHRINKAGE]
    for s, size in enumerate(sizes):
        spreads[s], shrinkage[s] = 1 / math.sqrt(latent.weights[s]), psi / (1 + size * psi)
    for i in range(work.shape[1]):
        work[_SD, i] = 1.0  # for the lanes beyond a taxon's cells
    used = 0
    for j in range(len(omega.diagonal)):
        first, count = zeros.starts[j], zeros.starts[j + 1] - zeros.starts[j]
        if not count:
            continue
        variance = 1 / omega.diagonal[j]
        sd = math.sqrt(variance)
        for left in range(0, residual.shape[1], LANES):
            surprise = load(residual, (j, left)) + variance * off_diagonal_product(
                omega, j, residual, left
            )
            store(work, (_SURPRISE, left), surprise)
        if len(spreads) < len(subjects):
            used = normals_at(seed, used, work[_NOISE], len(spreads))
            _take_out_shifts(sd, subjects, spreads, shrinkage, work)

        for cell in range(count):
            i = zeros.samples[first + cell]
            work[_MEAN, cell] = scores[j, i] - work[_SURPRISE, i]
            work[_SD, cell] = sd * spreads[subjects[i]]
            work[_BOUND, cell] = zeros.bounds[first + cell]
        for left in range(0, count, LANES):
            mean, scale = load(work, (_MEAN, left)), load(work, (_SD, left))
            bound = (load(work, (_BOUND, left)) - mean) / scale
            noise = normal_below(bound, uniform_at(seed, used + left))
            store(work, (_NOISE, left), mean + scale * noise)
        used += count
        for cell in range(count):
            i = zeros.samples[first + cell]
            residual[j, i] += work[_NOISE, cell] - scores[j, i]
            scores[j, i] = work[_NOISE, cell]


@in_place_inline
def _take_out_shifts(
    sd: float, subjects: Integers, spreads: Floats, shrinkage: Floats, work: Floats
) -> None:
    """A subject's shift is N(a Σ e_i, a / (w ω_jj)), with the shrinkage a = ψ / (1 + m ψ)."""
    for s in range(len(spreads)):
        work[_SHIFT, s] = sd * spreads[s] * math.sqrt(shrinkage[s]) * work[_NOISE, s]
    for i in range(len(subjects)):
        work[_SHIFT, subjects[i]] += shrinkage[subjects[i]] * work[_SURPRISE, i]
    for i in range(len(subjects)):
        work[_SURPRISE, i] -= work[_SHIFT, subjects[i]]
