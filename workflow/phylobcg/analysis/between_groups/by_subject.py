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
from phylobcg.data.design.adjustment import adjust
from phylobcg.data.design.design import Design
from phylobcg.data.design.least_squares import standardised
from phylobcg.data.design.subjects import Subjects
from phylobcg.data.design.unseen import seen_by_all

_TINY = 1e-12
"""A floor under divisors that can be 0."""


class BySubject(NamedTuple):
    q_value: Floats
    """Each pair's p-value after Benjamini and Hochberg's correction."""
    inflation: float
    """The edges' variance over subjects, against what independent samples would give."""


class _Group(NamedTuple):
    """One group's estimates. Each array has a value for each pair."""

    estimate: Floats
    variance: Floats
    variance_if_independent: Floats
    degrees: Floats
    """The degrees of freedom, which are 0 where the group cannot estimate the pair."""


def by_subject(datasets: Sequence[Dataset], partial: Floats, edges: Floats) -> BySubject | None:
    """Test each pair, given the groups' mean `partial` correlations and probabilities of `edges`.

    Return None unless some group has repeats, and each has several subjects.
    """
    designs = Design(*datasets).groups
    has_repeats = any(design.subjects.has_repeats for design in designs)
    if not has_repeats or min(design.subjects.count for design in designs) < 2:
        return None
    groups = [_group(design.datasets[0], design.subjects, partial) for design in designs]
    estimate, variance, plain, degrees = map(np.array, zip(*groups, strict=True))
    weights = to_pairs(edges) * (degrees > 0)
    inflation = np.sum(weights * variance) / max(np.sum(weights * plain), _TINY)
    return BySubject(false_discovery_control(welch(estimate, variance, degrees)), float(inflation))


def _group(dataset: Dataset, subjects: Subjects, partial: Floats) -> _Group:
    """Correlate the taxa's residuals on their neighbours, and estimate the variances."""
    whitened = np.nan_to_num(adjust(dataset).whitened)
    residuals, count = standardised(whitened - whitened @ partial), subjects.count
    estimate, squares = residuals.T @ residuals / len(residuals), residuals**2
    variance = np.zeros_like(estimate)
    for subject in range(count):
        rows = subjects.codes == subject
        products = residuals[rows].T @ residuals[rows]
        variance += (products - estimate * np.add.outer(*[products.diagonal()] * 2) / 2) ** 2
    fourth, skewed = squares.T @ squares, (squares * residuals).T @ residuals
    plain = fourth - estimate * (skewed + skewed.T)
    plain += estimate**2 * (np.add.outer(*[fourth.diagonal()] * 2) + 2 * fourth) / 4
    seen = seen_by_all([dataset]) & whitened.any(axis=0)
    return _Group(
        to_pairs(estimate),
        to_pairs(variance) / len(residuals) ** 2 * count / (count - 1),
        to_pairs(plain) / (len(residuals) * (len(residuals) - 1)),
        to_pairs(np.outer(seen, seen)) * (count - 1.0),
    )


def welch(estimates: Floats, variances: Floats, degrees: Floats) -> Floats:
    """Return each column's p-value in Welch's (1951) test of the rows with degrees of freedom."""
    counted, weights = degrees > 0, (degrees > 0) / np.maximum(variances, _TINY)
    groups, shares = counted.sum(axis=0).clip(2), weights / weights.sum(axis=0).clip(_TINY)
    squares = (weights * (estimates - (shares * estimates).sum(axis=0)) ** 2).sum(axis=0)
    uncertainty = (counted * (1 - shares) ** 2 / degrees.clip(1)).sum(axis=0) / (groups**2 - 1)
    ratio = squares / (groups - 1) / (1 + 2 * (groups - 2) * uncertainty)
    return f.sf(ratio, groups - 1, 1 / (3 * uncertainty).clip(_TINY))
