"""Samples in time, within subjects or as one series, and how to make them count as independent."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.data.dataset import Dataset
from phylobcg.support.jit import kernel

_LASTING = (0, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99)
_FADING = (0.25, 0.5, 0.75, 0.97)
_SPANS_IN_SUBJECTS, _SPANS_IN_A_SERIES = 5, 12
_POOLING_TURNS = 30


class Memory(NamedTuple):
    """Two samples of a subject, a gap d apart, correlate by s + (1 − s) α exp(−d / θ)."""

    lasting: float
    """s, the share of the variance that lies between subjects."""
    fading: float
    """α, the share of the rest that carries over in time."""
    span: float
    """θ, in the units of the times."""


@dataclass(frozen=True, eq=False)
class Timeline:
    codes: Integers
    """Each sample's subject, numbered from 0 without gaps. In one series all are 0."""
    times: Floats
    ties: Integers
    """The order of samples that have one subject and time, so that the rows' does not matter."""

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        codes = np.unique(dataset.subjects or [""] * len(dataset.samples), return_inverse=True)[1]
        ties = np.unique(dataset.samples, return_inverse=True)[1]
        return cls(codes, np.array(dataset.times, float), ties)

    def among(self, rows: Booleans) -> "Timeline":
        codes = np.unique(self.codes[rows], return_inverse=True)[1]
        return Timeline(codes, self.times[rows], self.ties[rows])

    @cached_property
    def order(self) -> Integers:
        """The rows by subject, and then by time."""
        return np.lexsort((self.ties, self.times, self.codes))

    @cached_property
    def gaps(self) -> Floats:
        """Of each row, since its subject's sample before. Infinite for the first."""
        order, gaps = self.order, np.full(len(self.codes), np.inf)
        follows = np.diff(self.codes[order]) == 0
        gaps[order[1:][follows]] = np.diff(self.times[order])[follows]
        return gaps

    @cached_property
    def visits(self) -> Integers:
        """Of each row: how many distinct times its subject had before."""
        steps, visits = self.gaps[self.order], np.empty(len(self.codes), np.int64)
        count = np.cumsum(steps > 0)
        visits[self.order] = count - np.maximum.accumulate(np.where(np.isinf(steps), count, 0))
        return visits

    @cached_property
    def candidates(self) -> tuple[Memory, ...]:
        """A grid from no memory, which comes first, to one as long as a subject is followed."""
        gaps, is_series = self.gaps[np.isfinite(self.gaps)], not self.codes.any()
        fading = [(0.0, 1.0)]
        if gaps.any():
            longest = np.bincount(self.codes, np.nan_to_num(self.gaps, posinf=0)).max()
            count = _SPANS_IN_A_SERIES if is_series else _SPANS_IN_SUBJECTS
            spans = np.geomspace(0.7 * np.quantile(gaps[gaps > 0], 0.25), longest, count)
            fading += product(_FADING, spans.tolist())
        lasting = (0,) if is_series or not len(gaps) else _LASTING
        return tuple(Memory(share, *own) for share, own in product(lasting, fading))

    def whiten(self, values: Floats, memory: Memory) -> Floats:
        """What is new in each sample, given its subject's earlier ones, at unit variance."""
        return self._filtered(values, memory)[0]

    def log_determinant(self, memory: Memory) -> float:
        return self._filtered(np.empty((len(self.codes), 0)), memory)[1]

    def _filtered(self, values: Floats, memory: Memory) -> tuple[Floats, float]:
        values, between = np.ascontiguousarray(values, float), memory.lasting / (1 - memory.lasting)
        return _innovations(values, self.order, self.gaps, between, memory.fading, memory.span)

    def kinds_of_gap(self) -> Floats:
        """n x 3: which samples come first, which repeat a time, and the others' log gap.

        Whitening by the wrong memory leaves a variance that follows these.
        """
        later = np.isfinite(self.gaps) & (self.gaps > 0)
        logs = np.log(np.where(later, self.gaps, np.median(self.gaps[later]) if later.any() else 1))
        return np.c_[np.isinf(self.gaps), self.gaps == 0, (logs - np.median(logs)).round(6)]

    def stretches(self, visits: int) -> Integers:
        """Each sample's, numbered from 0: a subject's times are cut after every so many."""
        labels = self.codes * len(self.codes) + self.visits // visits
        return np.unique(labels, return_inverse=True)[1]


def pooled(log_likelihoods: Floats) -> tuple[Floats, float]:
    """Of candidates x columns: the mixture of the candidates that suits the columns best, by EM.

    Returns its weights and its log likelihood.
    """
    highest = log_likelihoods.max(axis=0)
    likelihoods = np.exp(np.maximum(log_likelihoods - highest, -200))
    weights = np.full(len(likelihoods), 1 / len(likelihoods))
    for _ in range(_POOLING_TURNS):
        weights *= likelihoods @ (1 / (weights @ likelihoods)) / len(highest)
        weights += 1e-12
    return weights, float(np.sum(np.log(weights @ likelihoods) + highest))


@kernel
def _innovations(
    values: Floats, order: Integers, gaps: Floats, between: float, fading: float, span: float
) -> tuple[Floats, float]:
    """L⁻¹ `values` and log |LLᵀ|, where LLᵀ = ψ + α exp(−d / θ) + (1 − α) I within each subject.

    This is Kalman's filter, whose two states are the subject's level and the part that fades.
    """
    columns = values.shape[1]
    white, level, passing = np.empty(values.shape), np.zeros(columns), np.zeros(columns)
    of_level = of_both = of_passing = log_determinant = 0.0
    for row in order:
        kept = 0.0
        if gaps[row] == np.inf:
            of_level = between
            level[:] = 0
        else:
            kept = np.exp(-gaps[row] / span)
        of_both *= kept
        of_passing = kept**2 * of_passing + fading * (1 - kept**2)
        variance = of_level + 2 * of_both + of_passing + 1 - fading
        to_level, to_passing = (of_level + of_both) / variance, (of_both + of_passing) / variance
        scale = 1 / np.sqrt(variance)
        for j in range(columns):
            new = values[row, j] - level[j] - kept * passing[j]
            white[row, j] = new * scale
            level[j] += to_level * new
            passing[j] = kept * passing[j] + to_passing * new
        of_level -= to_level**2 * variance
        of_both -= to_level * to_passing * variance
        of_passing -= to_passing**2 * variance
        log_determinant += np.log(variance)
    return white, log_determinant
