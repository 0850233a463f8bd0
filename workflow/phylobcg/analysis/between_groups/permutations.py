"""The permutation scheme: which samples may change groups together, if all have one network."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from phylobcg.arrays import Integers
from phylobcg.data.design.design import Design

_FEWEST_STRETCHES = 8
"""The shortest series is cut into at least so many stretches. Two groups of eight can be split in
6,435 ways, which is more than the permutations that are drawn."""


@dataclass(frozen=True, eq=False)
class Split:
    """A division of the samples into groups, by whole units."""

    units: Integers
    """Each sample's unit, numbered from 0."""
    groups: Integers
    """Each unit's group."""

    @property
    def sample_groups(self) -> Integers:
        return self.groups[self.units]

    @property
    def rows(self) -> list[Integers]:
        """The rows of each group."""
        groups = self.sample_groups
        return [np.flatnonzero(groups == group) for group in range(self.groups.max() + 1)]

    def shuffled(self, rng: np.random.Generator) -> "Split":
        return Split(self.units, rng.permutation(self.groups))


@dataclass(frozen=True, eq=False)
class PermutationScheme:
    """The observed split, and the ways in which the design lets it be permuted."""

    split: Split
    """The observed split. A unit is a sample, a subject's samples in one group, or a stretch."""
    kind: str
    """What moves: "samples", "subjects" or "stretches of time"."""
    series: Integers
    """Each sample's subject within its group, numbered from 0, which is whitened together."""
    has_series: bool
    """Whether some subject has samples at two times within a group."""
    shared: tuple[Integers, ...] = ()
    """The rows of each subject that is in several groups, by group and then by time."""

    @classmethod
    def of(cls, design: Design) -> Self:
        """A group that is one series has no subjects to exchange, so all are cut into stretches."""
        timelines = [group.timeline for group in design.groups if group.timeline]
        has_series = any(timeline.visits.any() for timeline in timelines)
        split = _stacked(
            [(group.dependence if has_series else group.subjects).codes for group in design.groups]
        )
        if has_series and np.bincount(split.groups).min() == 1:
            fewest_visits = min(int(timeline.visit_counts.sum()) for timeline in timelines)
            length = max(fewest_visits // _FEWEST_STRETCHES, 1)
            stretches = _stacked([timeline.stretches(length) for timeline in timelines])
            return cls(stretches, "stretches of time", split.units, has_series)
        shared = _rows_of_shared_subjects(design, has_series)
        kind = "subjects" if shared or len(split.groups) < len(split.units) else "samples"
        return cls(split, kind, split.units, has_series, shared)

    def shuffled(self, rng: np.random.Generator) -> Split:
        """Draw a split. A subject in both of two groups swaps its samples or not, and others move.

        A subject with more samples in one group than in the other swaps only the first so many, so
        that each group keeps its size.
        """
        if not self.shared:
            return self.split.shuffled(rng)
        if self.split.groups.max() > 1:
            raise ValueError("Subjects can be swapped only between two groups.")
        (first, second, subjects), unshared = self._swaps, self._unshared_units
        groups = self.split.groups.copy()
        groups[unshared] = rng.permutation(groups[unshared])
        labels, swapped = groups[self.split.units], (rng.random(len(self.shared)) < 0.5)[subjects]
        labels[first[swapped]], labels[second[swapped]] = 1, 0
        return Split(np.arange(len(labels)), labels)

    @cached_property
    def _swaps(self) -> Integers:
        """Three rows: a sample of the first group, its partner in the second, and their subject."""
        labels = self.split.sample_groups
        return np.transpose(
            [
                (*partners, subject)
                for subject, rows in enumerate(self.shared)
                for partners in zip(rows[labels[rows] == 0], rows[labels[rows] == 1], strict=False)
            ]
        )

    @cached_property
    def _unshared_units(self) -> Integers:
        """The units of the subjects that are in one group only."""
        return np.setdiff1d(self.split.units, self.split.units[np.concatenate(self.shared)])

    @property
    def chance_of_same_split(self) -> float:
        """The probability that a shuffle leaves the groups as they are, but for their names."""
        groups = self.split.groups
        if not self.shared:
            sizes = np.bincount(groups).tolist()
            equivalent = math.prod(map(math.factorial, [*sizes, *Counter(sizes).values()]))
            return equivalent / math.factorial(sum(sizes))
        first, second = np.bincount(groups[self._unshared_units], minlength=2).tolist()
        ways = 2 ** len(self.shared) * math.comb(first + second, first)
        return (1 + (first == second)) / ways


def _stacked(codes_by_group: Sequence[Integers]) -> Split:
    """Number the groups' units through all groups."""
    counts = [codes.max() + 1 for codes in codes_by_group]
    starts = np.cumsum([0, *counts[:-1]])
    units = [codes + start for codes, start in zip(codes_by_group, starts, strict=True)]
    return Split(np.concatenate(units), np.repeat(np.arange(len(counts)), counts))


def _rows_of_shared_subjects(design: Design, by_time: bool) -> tuple[Integers, ...]:
    groups, subjects = design.group_codes, design.subjects.codes
    rows_of: dict[int, list[int]] = {}
    for row in np.lexsort((design.times if by_time else groups, groups)).tolist():
        rows_of.setdefault(subjects[row], []).append(row)
    return tuple(np.array(rows) for rows in rows_of.values() if groups[rows[0]] != groups[rows[-1]])
