"""How far a pair's correlation may stray from zero when its taxa are unrelated.

Pearson's test holds for normal scores of independent samples. Each function here allows for one
way in which adjusted abundances are not that. A correlation's `freedom` is 1 / its variance.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import betainc, ndtri

from phylobcg.arrays import Floats, from_pairs, to_pairs
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.dependence import Subjects, basis, squared_products

_LARGE_SUBJECT = 4
_LEAST_F = 2
# The sizes of a scale's errors were set on split and shuffled cohorts, and on independent taxa.
_MOST_SHARED = 0.1
_LIFT_NOISE, _LIFT_REACH = 0.1, 2.5
_BINS_A_UNIT = 1000
"""Of the correlations' histogram. A bin is far narrower than a correlation's standard error."""


def uneven_variance(white: Floats, design: Floats, subjects: Subjects) -> Floats:
    """p x p: by how much a pair's variance grows because both taxa vary most in the same samples.

    Two taxa that are absent from one group vary only in the other, which is then all the evidence.
    This is 1 plus the covariance of their squares, as far as the design and the larger subjects
    explain those. A taxon's part fades out as its F ratio falls to what noise would give.
    Samples that are extreme in all taxa, for no known reason, then raise all pairs alike.
    """
    squares = np.nan_to_num(np.square(white), nan=1.0)
    squares -= squares.mean(axis=0)
    smooth = _coordinates(squares, design, subjects)
    explained = np.square(smooth).sum(axis=0).clip(1e-12)
    noise = (np.square(squares).sum(axis=0) - explained) / max(len(white) - len(smooth), 1)
    smooth *= (1 - np.square(_LEAST_F * (len(smooth) - 1) * noise / explained)).clip(0)
    inflation = 1 + (smooth.T @ smooth).clip(0) / len(white)
    return inflation * max(_mean_unevenness(np.nan_to_num(white)) / inflation.mean(), 1)


def _coordinates(values: Floats, design: Floats, subjects: Subjects) -> Floats:
    """Of `values` in an orthonormal basis of the design and the larger subjects' indicators.

    The indicators are orthogonal already, so they need no matrix with a column for each.
    """
    large, vectors = subjects.sizes >= _LARGE_SUBJECT, basis(design)
    vectors -= (subjects.means(vectors) * large[:, None])[subjects.codes]
    within, lengths, _ = np.linalg.svd(vectors, full_matrices=False)
    between = np.sqrt(subjects.sizes)[:, None] * subjects.means(values)
    return np.r_[between[large], within[:, lengths > 1e-9].T @ values]


def _mean_unevenness(white: Floats) -> float:
    """The mean of x²y² over all pairs, in units of the 1 + 2r² that normal columns have."""
    squares = np.square(white)
    own, totals = np.sum(squares.sum(axis=1) ** 2) - np.sum(squares**2), squares.sum(axis=0)
    normal = (totals.sum() ** 2 - totals @ totals + 2 * squared_products(white)) / (len(white) + 2)
    return float(own / normal) if normal > 1e-6 else 1.0


def scale_variance(dataset: Dataset, correlation: Floats, freedom: Floats) -> Floats:
    """p x p: the variance of what the errors in the tables' scales add to a correlation.

    No number of samples removes it, so the null is a band about zero. A scale follows whatever
    many of its taxa share: it adds more, the more they correlate with each other and with the pair.
    """
    variance = np.zeros(correlation.shape)
    excess = np.square(correlation) - 1 / freedom
    np.fill_diagonal(excess, 0)
    for part in dataset.tables:
        if part.scale == "relative":
            own = slice(part.start, part.stop)
            with_table = excess[:, own].mean(axis=1).clip(0)
            variance[:, own] = min(with_table[own].mean(), _MOST_SHARED) * with_table[:, None] / 2
            noise = _scale_noise(
                dataset.abundance[:, own], correlation[own, own], freedom[own, own]
            )
            variance[own, own] += noise / 2
    return variance + variance.T


def _scale_noise(abundance: Floats, correlation: Floats, freedom: Floats) -> Floats:
    """Within one table. A scale that is made of m taxa adds about ±1 / (m − 1).

    In a sparse table it also misses part of how thin a sample is, which lifts all correlations at
    once. Real guilds raise the upper ones only, so the lift is read from the lower quartile.
    """
    if len(correlation) < 3:  # Two shares of a whole can only oppose each other.
        return np.ones(correlation.shape)
    quartile = np.quantile(to_pairs(correlation * np.sqrt(freedom)), 0.25) - ndtri(0.25)
    lift = max(quartile - _LIFT_NOISE, 0) / np.sqrt(np.median(freedom))
    return _closure_variance(abundance) + (_LIFT_REACH * lift) ** 2 * (correlation > 0)


def _closure_variance(abundance: Floats) -> float:
    """Of what a scale adds to a correlation because the pair's own taxa are part of it."""
    held = np.count_nonzero(abundance, axis=1)
    return float(np.mean(1 / (held - 1).clip(1)) ** 2 / 2)


def beyond_offset(dataset: Dataset, correlation: Floats, variance: Floats) -> Floats:
    """Each correlation's distance from the null, which runs from its table's offset to zero.

    Dividing by a scale brings a table's mean correlation to about zero. Where many pairs truly go
    together, the unrelated ones therefore lie below zero. They are the commonest kind, so the
    offset is the mode of the negative correlations: the centre of an empirical null. The kernel is
    as wide as the null, whose `variance` already has the part that comes from closure.
    """
    distance = correlation.copy()
    for part in dataset.tables:
        if part.scale == "relative" and part.stop - part.start > 1:
            taxa = slice(part.start, part.stop)
            counts, _ = np.histogram(to_pairs(correlation[taxa, taxa]), 2 * _BINS_A_UNIT, (-1, 1))
            width = np.sqrt(np.median(to_pairs(variance[taxa, taxa])))
            density = gaussian_filter1d(counts.astype(float), width * _BINS_A_UNIT)
            mode = -density[_BINS_A_UNIT::-1].argmax() / _BINS_A_UNIT
            offset = min(mode + np.sqrt(_closure_variance(dataset.abundance[:, taxa])), 0)
            distance[taxa, taxa] -= correlation[taxa, taxa].clip(offset, 0)
    return distance


def without_skew(correlation: Floats, white: Floats) -> Floats:
    """The correlation that normal scores reach as seldom, by Wilson and Hilferty's cube root.

    Two rare taxa share a few samples by chance far more often than a normal tail allows. Over all
    permutations, r √n has a skewness of γ_j γ_k / √n. The short tail is left as it is.
    """
    counts = (~np.isnan(white)).sum(axis=0).clip(1)
    skews, size = np.nansum(white**3, axis=0) / counts, np.abs(correlation)
    product = (np.outer(skews, skews) * np.sign(correlation)).clip(0)
    root = np.cbrt(1 + product * size / 2)
    # The first term is 6 (root − 1) / product, in a form that holds at zero.
    even = 3 * size / (root**2 + root + 1) + product / (6 * np.minimum.outer(counts, counts))
    return np.sign(correlation) * np.minimum(even, size)


def p_values(correlation: Floats, freedom: Floats) -> Floats:
    """Pearson's two-sided test. Of n independent samples, the `freedom` is n − 1."""
    squares, spare = np.square(to_pairs(correlation)), to_pairs(freedom) - 1
    tails = np.where(spare > 1, betainc(spare.clip(1) / 2, 0.5, 1 - squares), 1)
    return from_pairs(tails, len(correlation)) + np.eye(len(correlation))
