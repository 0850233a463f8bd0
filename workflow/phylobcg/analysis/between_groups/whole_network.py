"""Whether the groups' networks differ at all: a permutation test of all correlations together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from phylobcg.analysis.between_groups.levelling import Levelled, level
from phylobcg.analysis.between_groups.permutations import PermutationScheme, Split
from phylobcg.analysis.between_groups.refitting import Refitted
from phylobcg.analysis.between_groups.schedules import on_one_schedule
from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.design import Design
from phylobcg.data.design.unseen import seen_by_all
from phylobcg.data.groups import Groups
from phylobcg.support.streams import generator

LEVEL = 0.05
"""The significance level at which the networks are said to differ. This is the convention."""
_PERMUTATIONS = 999
"""The most that are drawn, by convention. The smallest p-value is then 0.001."""
_PERMUTATIONS_PER_PAIR = 30
"""With many groups, each two get so many for every pair of groups. The smallest corrected p-value
is then 1/30, so one pair of many can still pass."""
_ENOUGH_AS_LARGE = 50
"""Drawing stops once so many permutations reach the observed statistic. The p-value is then above
`LEVEL` at 999 permutations, and its relative error is at most 1/√50, or 14%."""
_LEAST_VARIANCE = 0.1
"""A floor under a pair's variance, which is 1 for unrelated normal taxa. It keeps near copies and
very rare taxa from ruling the statistic. The value is a judgement."""
_ROUNDING = 1e-4
"""The relative error allowed to single precision, so that equal statistics count as ties."""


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
    """The result of one permutation test."""

    p_value: float
    drawn: int
    smallest: float
    """The smallest p-value that could have been reached."""


def whole_network(groups: Groups, seed: int) -> WholeNetwork:
    """Test all `groups` together, and each two.

    Three groups or more can be permuted together only on the taxa that all see, and only if no
    subject is in several: its visits 1 and 2 are more alike than 1 and 6, so they are not
    exchangeable. What is left over falls to the best two groups' test. Bonferroni's rule divides
    the level between the two by their shares of the pairs of taxa.
    """
    datasets, scheme = groups.datasets, PermutationScheme.of(Design(*groups.datasets))
    rng, pairs = generator(seed, "whole network"), list(combinations(range(len(datasets)), 2))
    if len(pairs) == 1:
        overall = permutation_test(datasets, rng)
        pairwise, share = [overall], 1.0
    else:
        most = max(_PERMUTATIONS, _PERMUTATIONS_PER_PAIR * len(pairs) - 1)
        pairwise = [
            permutation_test((datasets[a], datasets[b]), generator(seed, "pair", a, b), most)
            for a, b in pairs
        ]
        seen = seen_by_all(datasets)
        share = 0 if scheme.shared else math.comb(seen.sum(), 2) / math.comb(len(seen), 2)
        parts = [(share, permutation_test(datasets, rng))] if share else []
        overall = _bonferroni(parts + [((1 - share) / len(pairs), test) for test in pairwise])
    adjusted = holm(np.array([test.p_value for test in pairwise]))
    tests = tuple(
        PairTest((groups.levels[a], groups.levels[b]), test.p_value, float(corrected))
        for (a, b), test, corrected in zip(pairs, pairwise, adjusted, strict=True)
    )
    left_out = len(scheme.series) - on_one_schedule(datasets).samples
    return WholeNetwork(*overall, scheme.kind, tests, len(scheme.shared), 1.0 - share, left_out)


def permutation_test(
    datasets: Sequence[Dataset], rng: np.random.Generator, most: int = _PERMUTATIONS
) -> Outcome:
    """Test by Besag and Clifford's sequential rule. Subjects may span two groups, but not more."""
    if seen_by_all(datasets).sum() < 2:
        return Outcome(1.0, 0, 1.0)
    levelled = level(on_one_schedule(datasets), rng)
    statistic, scheme = _Statistic(levelled), levelled.scheme
    observed, as_large = statistic(scheme.split) * (1 - _ROUNDING), 0
    smallest = max(scheme.chance_of_same_split, 1 / (most + 1))
    for drawn in range(1, most + 1):
        as_large += statistic(scheme.shuffled(rng)) >= observed
        if as_large == _ENOUGH_AS_LARGE:
            return Outcome(max(as_large / drawn, smallest), drawn, smallest)
    return Outcome(max((as_large + 1) / (most + 1), smallest), most, smallest)


def _bonferroni(weighted: Sequence[tuple[float, Outcome]]) -> Outcome:
    """Combine tests whose weights sum to 1. The permutations are those of the one that decides."""
    tests = [Outcome(test.p_value / w, test.drawn, test.smallest / w) for w, test in weighted if w]
    best, smallest = min(tests), min(test.smallest for test in tests)
    return Outcome(min(best.p_value, 1.0), best.drawn, min(smallest, 1.0))


def holm(p_values: Floats) -> Floats:
    """Return the p-values after Holm's correction."""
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
    """Return n times the variance of each correlation r: the mean of (xy − r (x² + y²) / 2)²."""
    known, filled = (~np.isnan(scores)).astype(float), np.nan_to_num(scores)
    shared, squares = (known.T @ known).clip(1), np.square(filled)
    r = filled.T @ filled / shared
    one_sided = r**2 / 4 * (np.square(squares).T @ known) - r * ((squares * filled).T @ filled)
    total = (1 + r**2 / 2) * (squares.T @ squares) + one_sided + one_sided.T
    return (total / shared).clip(_LEAST_VARIANCE)
