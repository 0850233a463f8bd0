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

_CONDITIONAL, _MEAN, _SD, _BOUND, _SHIFT, _NOISE, _SUBJECT_SD, _SHRINKAGE = range(8)
"""The rows of the working memory. The first holds e."""


def impute_zeros(latent: Latent, group: Group, omega: SparsePrecision, rng: Generator) -> None:
    """Draw one group's latent scores, taxon by taxon, and update its residuals."""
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
    subject_sds, shrinkage = work[_SUBJECT_SD, : len(sizes)], work[_SHRINKAGE]
    for s, size in enumerate(sizes):
        subject_sds[s], shrinkage[s] = 1 / math.sqrt(latent.weights[s]), psi / (1 + size * psi)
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
            conditional = load(residual, (j, left)) + variance * off_diagonal_product(
                omega, j, residual, left
            )
            store(work, (_CONDITIONAL, left), conditional)
        if len(subject_sds) < len(subjects):
            used = normals_at(seed, used, work[_NOISE], len(subject_sds))
            _take_out_shifts(sd, subjects, subject_sds, shrinkage, work)

        for cell in range(count):
            i = zeros.samples[first + cell]
            work[_MEAN, cell] = scores[j, i] - work[_CONDITIONAL, i]
            work[_SD, cell] = sd * subject_sds[subjects[i]]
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
    sd: float, subjects: Integers, subject_sds: Floats, shrinkage: Floats, work: Floats
) -> None:
    """Draw each subject's shift, and subtract it from e.

    The shift is N(a Σ e_i, a / (w ω_jj)), with the shrinkage a = ψ / (1 + m ψ).
    """
    for s in range(len(subject_sds)):
        work[_SHIFT, s] = sd * subject_sds[s] * math.sqrt(shrinkage[s]) * work[_NOISE, s]
    for i in range(len(subjects)):
        work[_SHIFT, subjects[i]] += shrinkage[subjects[i]] * work[_CONDITIONAL, i]
    for i in range(len(subjects)):
        work[_CONDITIONAL, i] -= work[_SHIFT, subjects[i]]
