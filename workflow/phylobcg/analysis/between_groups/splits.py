"""Which samples may change groups together, if the groups have one network."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from phylobcg.arrays import Integers
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.dependence import Subjects
from phylobcg.data.design.timeline import Timeline

_STRETCHES = 8
"""Into so many, at least, is the shortest series cut."""


@dataclass(frozen=True, eq=False)
class Split:
    """Of the samples into groups, by whole units. The rows run group after group."""

    units: Integers
    """Each sample's, numbered from 0."""
    groups: Integers
    """The group of each unit."""

    @property
    def rows(self) -> list[Integers]:
        """Of each group."""
        members = self.groups[self.units]
        return [np.flatnonzero(members == group) for group in range(self.groups.max() + 1)]

    def shuffled(self, rng: np.random.Generator) -> "Split":
        return Split(self.units, rng.permutation(self.groups))


@dataclass(frozen=True, eq=False)
class Layout:
    """How the groups' samples depend on each other."""

    split: Split
    """A unit is a sample, a subject's samples in one group, or a stretch of a series."""
    kind: str
    """What moves: "samples", "subjects" or "stretches of time"."""
    series: Integers
    """Each sample's subject within its group, numbered from 0: what is whitened together."""
    times: tuple[float, ...]
    """Empty unless some subject has two within a group."""
    shared: tuple[Integers, ...] = ()
    """The rows of each subject that is in several groups, by group and then by time."""

    @classmethod
    def of(cls, datasets: Sequence[Dataset]) -> Self:
        """A group that is one series has no subjects to exchange, so all are cut into stretches."""
        timelines = [Timeline.of(each) for each in datasets if each.times]
        if not any(own.visits.any() for own in timelines):
            timelines = []
        times = tuple(time for own in timelines for time in own.times.tolist())
        codes = [own.codes for own in timelines]
        split = _stacked(codes or [Subjects.of(d.subjects, len(d.samples)).codes for d in datasets])
        if timelines and np.bincount(split.groups).min() == 1:
            shortest = min(int(np.count_nonzero(own.gaps)) for own in timelines)
            length = max(shortest // _STRETCHES, 1)
            stretches = _stacked([own.stretches(length) for own in timelines])
            return cls(stretches, "stretches of time", split.units, times)
        shared = _shared(datasets, split, times)
        kind = "subjects" if shared or len(split.groups) < len(split.units) else "samples"
        return cls(split, kind, split.units, times, shared)

    def shuffled(self, rng: np.random.Generator) -> Split:
        """A subject in both of two groups swaps its samples or not. The others change groups.

        With more samples in one group than in the other it swaps only the first so many, so that
        each group keeps its size.
        """
        if not self.shared:
            return self.split.shuffled(rng)
        if self.split.groups.max() > 1:
            raise ValueError("Subjects can be swapped only between two groups.")
        (first, second, owners), alone = self._swaps, self._alone
        groups = self.split.groups.copy()
        groups[alone] = rng.permutation(groups[alone])
        labels, turns = groups[self.split.units], rng.random(len(self.shared)) < 0.5
        labels[first[turns[owners]]], labels[second[turns[owners]]] = 1, 0
        return Split(np.arange(len(labels)), labels)

    @cached_property
    def _swaps(self) -> Integers:
        """Three rows: a sample of the first group, its partner in the second, and their subject."""
        labels = self.split.groups[self.split.units]
        return np.transpose(
            [
                (*partners, subject)
                for subject, rows in enumerate(self.shared)
                for partners in zip(rows[labels[rows] == 0], rows[labels[rows] == 1], strict=False)
            ]
        )

    @cached_property
    def _alone(self) -> Integers:
        """The units of the subjects that are in one group only."""
        return np.setdiff1d(self.split.units, self.split.units[np.concatenate(self.shared)])

    @property
    def chance_of_the_same(self) -> float:
        """That a shuffle leaves the groups as they are, or only exchanges their names."""
        groups = self.split.groups
        if not self.shared:
            units = np.bincount(groups).tolist()
            alike = math.prod(map(math.factorial, [*units, *Counter(units).values()]))
            return alike / math.factorial(sum(units))
        first, second = np.bincount(groups[self._alone], minlength=2).tolist()
        ways = 2 ** len(self.shared) * math.comb(first + second, first)
        return (1 + (first == second)) / ways


def _stacked(codes: Sequence[Integers]) -> Split:
    counts = [own.max() + 1 for own in codes]
    units = [own + start for own, start in zip(codes, np.cumsum([0, *counts]), strict=False)]
    return Split(np.concatenate(units), np.repeat(np.arange(len(codes)), counts))


def _shared(
    datasets: Sequence[Dataset], split: Split, times: Sequence[float]
) -> tuple[Integers, ...]:
    names, groups = [name for d in datasets for name in d.subjects], split.groups[split.units]
    rows: dict[str, list[int]] = {}
    for row in np.lexsort((np.array(times) if times else groups, groups)).tolist() if names else ():
        rows.setdefault(names[row], []).append(row)
    return tuple(np.array(own) for own in rows.values() if groups[own[0]] != groups[own[-1]])
