"""How much more alike than others those samples are that a label or a time ties together.

The likeness of two samples is the cosine of their adjusted scores. Between unrelated samples it is
about 0, and between those of one subject it is about their correlation.
"""

from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.data.design.subjects import Subjects
from phylobcg.support.streams import generator

LEAST_LIKENESS = 0.08
"""Ten samples of each subject that correlate less widen a correlation's variance by under 6%."""
FEWEST_SUBJECTS = 5
"""Fewer sets of similar samples are, by judgement, likelier to be habitats or treatments."""
_LEAST_STANDARD_ERRORS = 5
"""So many that a sheet of a hundred columns seldom has one that passes by chance."""
_FEWEST_PAIRS = 5
"""The mean cosine of fewer pairs of samples is, by judgement, too far from normal to test."""


class Likeness(NamedTuple):
    excess: float = 0.0
    """The mean cosine of the pairs that are tied together, less that of the others."""
    standard_errors: float = 0.0
    """The excess in units of its standard error."""

    @property
    def matters(self) -> bool:
        return self.excess >= LEAST_LIKENESS and self.standard_errors >= _LEAST_STANDARD_ERRORS


def directions_of(scores: Floats) -> Floats:
    """Scale each row to unit length."""
    return scores / np.linalg.norm(scores, axis=1, keepdims=True).clip(1e-6)


def within_levels(directions: Floats, codes: Integers) -> Likeness:
    """Compare the pairs of samples that share a code with all pairs."""
    levels = Subjects(codes)
    sizes = levels.sizes
    tied_pairs, all_pairs = sizes @ (sizes - 1) / 2, len(directions) * (len(directions) - 1) / 2
    if not _FEWEST_PAIRS <= tied_pairs < all_pairs:
        return Likeness()
    mean, variance = _cosine_moments(directions)
    total = np.square(levels.means(directions)).sum(axis=1) @ np.square(sizes)
    excess = (total - np.square(directions).sum()) / 2 / tied_pairs - mean
    return Likeness(float(excess), float(excess * np.sqrt(tied_pairs / variance)))


def between_neighbours(directions: Floats, times: Floats, series: Integers) -> Likeness:
    """Compare neighbours in time with all pairs of samples within their series."""
    earlier, later = neighbours(times, series)
    # In a series of two samples, the neighbours are all pairs.
    informative = np.bincount(series)[series[earlier]] > 2
    earlier, later = earlier[informative], later[informative]
    if len(earlier) < _FEWEST_PAIRS:
        return Likeness()
    moments = {
        code: _cosine_moments(directions[series == code]) for code in np.unique(series[earlier])
    }
    means, variances = np.transpose([moments[code] for code in series[earlier]])
    excess = cosines(directions, earlier, later) - means
    return Likeness(float(excess.mean()), float(excess.sum() / np.sqrt(variances.sum())))


def neighbours(times: Floats, series: Integers) -> tuple[Integers, Integers]:
    """Return the rows before and after each step in time. Ties are broken at random."""
    tie_breaks = generator(0, "ties").random(len(times))
    order = np.lexsort((tie_breaks, times, series))
    steps = (np.diff(series[order]) == 0) & (np.diff(times[order]) > 0)
    return order[:-1][steps], order[1:][steps]


def cosines(directions: Floats, first: Integers, second: Integers) -> Floats:
    return np.sum(directions[first] * directions[second], axis=1)


def _cosine_moments(directions: Floats) -> tuple[float, float]:
    """Return the mean and variance of the cosines of all pairs of rows."""
    count, lengths = len(directions), np.square(directions).sum(axis=1)
    gram = directions @ directions.T if count < directions.shape[1] else directions.T @ directions
    mean = (np.square(directions.sum(axis=0)).sum() - lengths.sum()) / (count * (count - 1))
    square = (np.square(gram).sum() - lengths @ lengths) / (count * (count - 1))
    return float(mean), max(float(square - mean**2), 1e-12)
