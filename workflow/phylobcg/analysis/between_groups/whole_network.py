"""Whether the groups' networks differ at all: a permutation test of all correlations together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from phylobcg.analysis.between_groups.levelling import Levelled, level
from phylobcg.analysis.between_groups.refitting import Refitted
from phylobcg.analysis.between_groups.schedules import on_one_schedule
from phylobcg.analysis.between_groups.splits import Layout, Split
from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.unseen import seen_by_all
from phylobcg.data.groups import Groups
from phylobcg.support.streams import generator

LEVEL = 0.05
"""At which the networks are said to differ."""
_PERMUTATIONS = 999
_PERMUTATIONS_A_PAIR = 30
"""So that one pair of many can still pass the correction."""
_ENOUGH_AS_LARGE = 50
_LEAST_VARIANCE = 0.1
_ROUNDING = 1e-4


@dataclass(frozen=True)
class PairTest:
    """The test of two of the groups, on their samples alone and the taxa that both see.

    Parameters:
        levels: The two groups.
        p_value: Before the correction.
        adjusted_p_value: By Holm's method, over all pairs of groups.
    """

    levels: tuple[str, str]
    p_value: float
    adjusted_p_value: float


@dataclass(frozen=True)
class WholeNetwork:
    """The test of whether every two taxa have the same correlation in all groups.

    Parameters:
        p_value: Small if some groups differ.
        permutations: How many were drawn. They stop early once the p-value is clearly large.
        smallest_p_value: That so few subjects or permutations could have given.
        permuted: What changed groups: "samples", whole "subjects", or "stretches of time".
        pairs: A test for each two groups.
        swapped: How many subjects are in several groups, and so swap their own samples.
        from_pairs: The share of the level that went to the `pairs`, in place of one test of all.
        samples_left_out: So that no group is sampled more closely, or more often a subject, than
            another. Each two groups' own test leaves out only what those two need.
    """

    p_value: float
    permutations: int
    smallest_p_value: float
    permuted: str
    pairs: tuple[PairTest, ...]
    swapped: int = 0
    from_pairs: float = 0.0
    samples_left_out: int = 0


class Outcome(NamedTuple):
    p_value: float
    drawn: int
    smallest: float
    """The p-value that could have been reached."""


def whole_network(groups: Groups, seed: int) -> WholeNetwork:
    """Test all `groups` together, and each two.

    Three groups or more can be permuted together only on the taxa that all see, and only if no
    subject is in several: its visits 1 and 2 are more alike than 1 and 6, so they are not
    exchangeable. What is left over falls to the best two groups' test. Bonferroni's rule divides
    the level between the two by their shares of the pairs of taxa.
    """
    datasets, layout = groups.datasets, Layout.of(groups.datasets)
    rng, pairs = generator(seed, "whole network"), list(combinations(range(len(datasets)), 2))
    if len(pairs) == 1:
        overall = permutation_test(datasets, rng)
        apart, share = [overall], 1.0
    else:
        most = max(_PERMUTATIONS, _PERMUTATIONS_A_PAIR * len(pairs) - 1)
        apart = [
            permutation_test((datasets[a], datasets[b]), generator(seed, "pair", a, b), most)
            for a, b in pairs
        ]
        seen = seen_by_all(datasets)
        share = 0 if layout.shared else math.comb(seen.sum(), 2) / math.comb(len(seen), 2)
        parts = [(share, permutation_test(datasets, rng))] if share else []
        overall = _bonferroni(parts + [((1 - share) / len(pairs), own) for own in apart])
    adjusted = holm(np.array([own.p_value for own in apart]))
    tests = tuple(
        PairTest((groups.levels[a], groups.levels[b]), own.p_value, float(corrected))
        for (a, b), own, corrected in zip(pairs, apart, adjusted, strict=True)
    )
    kept = sum(len(dataset.samples) for dataset in on_one_schedule(datasets))
    left_out = len(layout.series) - kept
    return WholeNetwork(*overall, layout.kind, tests, len(layout.shared), 1.0 - share, left_out)


def permutation_test(
    datasets: Sequence[Dataset], rng: np.random.Generator, most: int = _PERMUTATIONS
) -> Outcome:
    """By Besag and Clifford's sequential rule. Subjects may span two groups, but not more."""
    if seen_by_all(datasets).sum() < 2:
        return Outcome(1.0, 0, 1.0)
    levelled = level(datasets, rng)
    statistic, layout = _Statistic(levelled), levelled.layout
    observed, as_large = statistic(layout.split) * (1 - _ROUNDING), 0
    smallest = max(layout.chance_of_the_same, 1 / (most + 1))
    for drawn in range(1, most + 1):
        as_large += statistic(layout.shuffled(rng)) >= observed
        if as_large == _ENOUGH_AS_LARGE:
            return Outcome(max(as_large / drawn, smallest), drawn, smallest)
    return Outcome(max((as_large + 1) / (most + 1), smallest), most, smallest)


def _bonferroni(weighted: Sequence[tuple[float, Outcome]]) -> Outcome:
    """The weights sum to 1. The permutations are those of the test that decides."""
    tests = [Outcome(own.p_value / w, own.drawn, own.smallest / w) for w, own in weighted if w]
    best, smallest = min(tests), min(own.smallest for own in tests)
    return Outcome(min(best.p_value, 1.0), best.drawn, min(smallest, 1.0))


def holm(p_values: Floats) -> Floats:
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1)


class _Statistic:
    """Σ over pairs of taxa of Q³, where Q is Cochran's for the groups' correlations.

    Of two groups, that is the sixth power of the standardised difference: a few large changes
    count for more than the noise in all other pairs.
    """

    def __init__(self, levelled: Levelled) -> None:
        self._correlations = Refitted(levelled).correlations
        self._precision = np.triu(1 / _variances(levelled.scores), 1).astype(np.float32)

    def __call__(self, split: Split) -> float:
        first, *others = split.rows
        mean, total = self._correlations(first)
        spread = np.zeros_like(mean)
        for rows in others:  # Welford's update, with weights.
            step, weight = self._correlations(rows)
            step -= mean
            share = weight / (total + weight)
            mean += share * step
            spread += total * share * np.square(step, out=step)
            total = total + weight
        spread *= self._precision
        return float(np.vdot(np.square(spread), spread))


def _variances(scores: Floats) -> Floats:
    """n times that of each correlation r: the mean of (xy − r (x² + y²) / 2)², over all groups."""
    known, filled = (~np.isnan(scores)).astype(float), np.nan_to_num(scores)
    shared, squares = (known.T @ known).clip(1), np.square(filled)
    r = filled.T @ filled / shared
    one_sided = r**2 / 4 * (np.square(squares).T @ known) - r * ((squares * filled).T @ filled)
    total = (1 + r**2 / 2) * (squares.T @ squares) + one_sided + one_sided.T
    return (total / shared).clip(_LEAST_VARIANCE)
