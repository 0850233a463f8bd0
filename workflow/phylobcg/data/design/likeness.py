"""How much more alike the samples are that a label or a time ties together.

Two samples are as alike as the cosine of their adjusted scores. Between unrelated samples that is
about 0, and between those of one subject it is about their correlation.
"""

from typing import NamedTuple

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.data.design.dependence import Subjects
from phylobcg.support.streams import generator

LEAST_LIKENESS = 0.08
"""Ten samples of each subject that correlate less widen a correlation's variance by under 6%."""
FEWEST_SUBJECTS = 5
"""Fewer sets of similar samples are likelier habitats or treatments."""
_STANDARD_ERRORS = 5
"""So many that a sheet of a hundred columns seldom has one that passes by chance."""
_FEWEST_PAIRS = 5


class Likeness(NamedTuple):
    excess: float = 0.0
    """The mean cosine of the pairs that are tied together, less that of the others."""
    standard_errors: float = 0.0

    @property
    def matters(self) -> bool:
        return self.excess >= LEAST_LIKENESS and self.standard_errors >= _STANDARD_ERRORS


def directions_of(scores: Floats) -> Floats:
    return scores / np.linalg.norm(scores, axis=1, keepdims=True).clip(1e-6)


def within_levels(directions: Floats, codes: Integers) -> Likeness:
    """All pairs that share a code, against all pairs."""
    levels = Subjects(codes)
    sizes = levels.sizes
    pairs, every = sizes @ (sizes - 1) / 2, len(directions) * (len(directions) - 1) / 2
    if not _FEWEST_PAIRS <= pairs < every:
        return Likeness()
    mean, variance = _moments(directions)
    total = np.square(levels.means(directions)).sum(axis=1) @ np.square(sizes)
    excess = (total - np.square(directions).sum()) / 2 / pairs - mean
    return Likeness(float(excess), float(excess * np.sqrt(pairs / variance)))


def between_neighbours(directions: Floats, times: Floats, series: Integers) -> Likeness:
    """Neighbours in time, against all pairs within their series."""
    earlier, later = neighbours(times, series)
    # Of two samples, the neighbours are all pairs.
    telling = np.bincount(series)[series[earlier]] > 2
    earlier, later = earlier[telling], later[telling]
    if len(earlier) < _FEWEST_PAIRS:
        return Likeness()
    moments = {code: _moments(directions[series == code]) for code in np.unique(series[earlier])}
    means, variances = np.transpose([moments[code] for code in series[earlier]])
    excess = cosines(directions, earlier, later) - means
    return Likeness(float(excess.mean()), float(excess.sum() / np.sqrt(variances.sum())))


def neighbours(times: Floats, series: Integers) -> tuple[Integers, Integers]:
    """The rows before and after each step in time. Ties fall in no order that the rows have."""
    ties = generator(0, "ties").random(len(times))
    order = np.lexsort((ties, times, series))
    steps = (np.diff(series[order]) == 0) & (np.diff(times[order]) > 0)
    return order[:-1][steps], order[1:][steps]


def cosines(directions: Floats, first: Integers, second: Integers) -> Floats:
    return np.sum(directions[first] * directions[second], axis=1)


def _moments(directions: Floats) -> tuple[float, float]:
    """The mean and variance of the cosines of all pairs of rows."""
    count, lengths = len(directions), np.square(directions).sum(axis=1)
    gram = directions @ directions.T if count < directions.shape[1] else directions.T @ directions
    mean = (np.square(directions.sum(axis=0)).sum() - lengths.sum()) / (count * (count - 1))
    square = (np.square(gram).sum() - lengths @ lengths) / (count * (count - 1))
    return float(mean), max(float(square - mean**2), 1e-12)
