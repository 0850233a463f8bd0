"""Whether a pair differs between groups once subjects, and not samples, are the units.

The model gives all subjects of a group one network. People have their own, so a few who were
sampled often can make a group seem to differ. A sandwich estimate of the variance allows for that.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import f, false_discovery_control

from phylobcg.arrays import Floats, to_pairs
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.adjustment import adjust, standardised
from phylobcg.data.design.dependence import Subjects

_TINY = 1e-12


class BySubject(NamedTuple):
    q_value: Floats
    """By pair, after Benjamini and Hochberg."""
    inflation: float
    """The edges' variance over subjects, against what independent samples would give."""


class _Group(NamedTuple):
    """Arrays by pair."""

    estimate: Floats
    variance: Floats
    variance_if_independent: Floats
    degrees: Floats
    """Of freedom. 0 where the group has no say."""


def by_subject(datasets: Sequence[Dataset], partial: Floats, edges: Floats) -> BySubject | None:
    """`partial` and `edges` are the groups' mean partial correlations and edge probabilities.

    None unless some group has repeats, and each has several subjects.
    """
    subjects = [Subjects.of(own.subjects, len(own.samples)) for own in datasets]
    if not any(own.repeat for own in subjects) or min(len(own.sizes) for own in subjects) < 2:
        return None
    groups = [_group(*own, partial) for own in zip(datasets, subjects, strict=True)]
    estimate, variance, plain, degrees = map(np.array, zip(*groups, strict=True))
    weights = to_pairs(edges) * (degrees > 0)
    inflation = np.sum(weights * variance) / max(np.sum(weights * plain), _TINY)
    return BySubject(false_discovery_control(welch(estimate, variance, degrees)), float(inflation))


def _group(dataset: Dataset, subjects: Subjects, partial: Floats) -> _Group:
    """The correlations of what is left of each taxon once its neighbours are allowed for."""
    white = np.nan_to_num(adjust(dataset).whitened)
    left, count = standardised(white - white @ partial), len(subjects.sizes)
    estimate, squares = left.T @ left / len(left), left**2
    variance = np.zeros_like(estimate)
    for subject in range(count):
        products = left[subjects.codes == subject].T @ left[subjects.codes == subject]
        variance += (products - estimate * np.add.outer(*[products.diagonal()] * 2) / 2) ** 2
    fourth, skewed = squares.T @ squares, (squares * left).T @ left
    plain = fourth - estimate * (skewed + skewed.T)
    plain += estimate**2 * (np.add.outer(*[fourth.diagonal()] * 2) + 2 * fourth) / 4
    seen = ~np.isin(dataset.taxa, dataset.unseen) & white.any(axis=0)
    return _Group(
        to_pairs(estimate),
        to_pairs(variance) / len(left) ** 2 * count / (count - 1),
        to_pairs(plain) / (len(left) * (len(left) - 1)),
        to_pairs(np.outer(seen, seen)) * (count - 1.0),
    )


def welch(estimates: Floats, variances: Floats, degrees: Floats) -> Floats:
    """The p-value of Welch's (1951) test for each column, over the rows that have degrees."""
    counted, weights = degrees > 0, (degrees > 0) / np.maximum(variances, _TINY)
    groups, shares = counted.sum(axis=0).clip(2), weights / weights.sum(axis=0).clip(_TINY)
    squares = (weights * (estimates - (shares * estimates).sum(axis=0)) ** 2).sum(axis=0)
    doubt = (counted * (1 - shares) ** 2 / degrees.clip(1)).sum(axis=0) / (groups**2 - 1)
    ratio = squares / (groups - 1) / (1 + 2 * (groups - 2) * doubt)
    return f.sf(ratio, groups - 1, 1 / (3 * doubt).clip(_TINY))
