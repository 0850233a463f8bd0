"""The test of a few terms against scores, given the covariates, the subjects and the times."""

from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy.special import fdtrc, softmax

from phylobcg.arrays import Floats
from phylobcg.data.copula import normal_scores
from phylobcg.data.design.dependence import Subjects, basis, likeliest, log_likelihoods
from phylobcg.data.design.timeline import Timeline

FEWEST_SUBJECTS = 6
"""With fewer, they cannot show how an effect varies from one subject to the next."""
_NEGLIGIBLE = 1e-9


class Tested(NamedTuple):
    p_values: Floats
    """One for each column of the scores. NaN if nothing is left to test, or to test it against."""
    fitted: Floats
    """n x m: what the terms add to the scores, about a mean of zero."""


def regress(
    scores: Floats, terms: Floats, design: Floats, dependence: Subjects | Timeline
) -> Tested:
    """An F test on the scores' ranks. Nothing may be missing.

    Under subjects the fit is by generalised least squares, and the error comes from how the
    subjects disagree. That holds whether the terms vary between subjects or within them, and
    whatever the dependence within a subject. Too few subjects are each given a mean of their own,
    if the terms vary within them. Their samples then count as independent, unless they have times.
    """
    subjects, ranked = Subjects(dependence.codes), normal_scores(scores, mid_ranks=True)
    within = np.abs(terms - subjects.means(terms)[subjects.codes]).max() > 1e-9
    if within and len(subjects.sizes) < FEWEST_SUBJECTS:
        design = np.c_[design, np.eye(len(subjects.sizes))[subjects.codes]]
        if isinstance(dependence, Timeline):
            return _in_series(scores, ranked, terms, basis(design), dependence)
        dependence = subjects = Subjects.of((), len(scores))
    design, p_values, fitted = basis(design), np.empty(scores.shape[1]), np.empty(scores.shape)
    for best, own in likeliest(ranked, design, dependence):
        p_values[own], fitted[:, own] = _whitened_test(
            scores[:, own], ranked[:, own], terms, design, dependence, best, subjects
        )
    return Tested(p_values, fitted)


def _in_series(
    scores: Floats, ranked: Floats, terms: Floats, design: Floats, timeline: Timeline
) -> Tested:
    """The mean over all memories, by their posterior probability.

    A slow column and a long memory look alike, so the likeliest memory alone would give far too
    small a p-value whenever it happens to be too short.
    """
    # Each subject has a mean of its own, which leaves nothing for a lasting share.
    usable = [not memory.lasting for memory in timeline.candidates]
    support = log_likelihoods(ranked, np.c_[design, terms], timeline)[usable]
    weights, samples = softmax(support, axis=0), Subjects.of((), len(scores))
    p_values, fitted = np.zeros(scores.shape[1]), np.zeros(scores.shape)
    for memory, weight in zip(compress(timeline.candidates, usable), weights, strict=True):
        if weight.max() > _NEGLIGIBLE:
            own = _whitened_test(scores, ranked, terms, design, timeline, memory, samples)
            p_values += weight * own.p_values
            fitted += weight * own.fitted
        else:
            p_values += weight
    return Tested(p_values.clip(max=1), fitted)


def _whitened_test(
    scores: Floats,
    ranked: Floats,
    terms: Floats,
    design: Floats,
    dependence: Subjects | Timeline,
    candidate: Any,
    subjects: Subjects,
) -> Tested:
    given, white = basis(dependence.whiten(design, candidate)), dependence.whiten(terms, candidate)
    added = white - given @ (given.T @ white)
    added[:, np.linalg.norm(added, axis=0) < 1e-6 * np.linalg.norm(white, axis=0)] = 0
    slopes = np.linalg.lstsq(added, dependence.whiten(scores, candidate), rcond=1e-9)[0]
    p_values = _f_test(dependence.whiten(ranked, candidate), basis(added), given, subjects)
    return Tested(p_values, (terms - terms.mean(axis=0)) @ slopes)


def _f_test(values: Floats, tested: Floats, given: Floats, subjects: Subjects) -> Floats:
    """`tested` and `given` are orthonormal together."""
    both = np.c_[given, tested]
    left = values - both @ (both.T @ values)
    if subjects.repeat:
        error, spare = _between_subjects(left, tested, both, subjects)
    else:
        spare = len(values) - both.shape[1]
        error = np.square(left).sum(axis=0) / max(spare, 1)
    if not tested.size or spare < 0.999:
        return np.full(values.shape[1], np.nan)
    explained = np.square(tested.T @ values).mean(axis=0)
    return fdtrc(tested.shape[1], spare, explained / error.clip(1e-12))


def _between_subjects(
    left: Floats, tested: Floats, both: Floats, subjects: Subjects
) -> tuple[Floats, float]:
    """The cluster-robust error variance, and Satterthwaite's degrees of freedom for it.

    It is eᵀWe / tr(MW). W is the projection on `tested` with only its entries within subjects, and
    M gives the residuals e. The freedom is tr(MW)² / tr((MW)²), after Bell and McCaffrey (2002).
    """
    weighted, squared_weights = _within_subjects(tested, np.c_[both, left], subjects)
    on_design, on_left = np.split(weighted, [both.shape[1]], axis=1)
    inner = both.T @ on_design
    trace = np.sum(tested**2) - inner.trace()
    if trace < 1e-6:
        return np.zeros(left.shape[1]), 0.0
    square = squared_weights - 2 * np.sum(on_design**2) + np.sum(inner**2)
    return np.sum(left * on_left, axis=0) / trace, float(trace**2 / square)


def _within_subjects(tested: Floats, values: Floats, subjects: Subjects) -> tuple[Floats, float]:
    """W `values` and tr(W²), where W has a block TTᵀ for each subject's rows T of `tested`.

    Subjects of one size are stacked, and only the smaller of TTᵀ and TᵀT is formed. So the memory
    is linear in the samples, whether the subjects are many or large.
    """
    order, weighted, squares = np.argsort(subjects.codes), np.empty(values.shape), 0.0
    sizes = subjects.sizes[subjects.codes[order]]
    for size in np.unique(sizes):
        rows = order[sizes == size].reshape(-1, size)
        blocks = tested[rows]
        transposed = blocks.swapaxes(1, 2)
        if size <= tested.shape[1]:
            gram = blocks @ transposed
            weighted[rows] = gram @ values[rows]
        else:
            gram = transposed @ blocks
            weighted[rows] = blocks @ (transposed @ values[rows])
        squares += float(np.sum(gram**2))
    return weighted, squares
