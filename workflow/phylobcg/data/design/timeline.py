"""Samples that were taken through time, within subjects or as one series, and their whitening."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.data.design.subjects import codes_of, crossed_codes

# The grid of memories is a judgement between fineness and time: each point costs a regression.
_LASTING_SHARES = (0, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99)
_FADING_SHARES = (0.25, 0.5, 0.75, 0.97)
_DECAY_TIMES_WITH_SUBJECTS, _DECAY_TIMES_IN_ONE_SERIES = 5, 12
"""How many are tried. One series has no lasting share to try, so it can afford more."""
_SHORTEST_DECAY = 0.7
"""In units of the gaps' lower quartile. A quarter of the fading part outlasts such a gap."""
_EM_ITERATIONS = 30
"""A judgement. The mixture's weights only serve as a prior, so they need not converge."""


class Memory(NamedTuple):
    """Two samples of a subject that lie d apart correlate by s + (1 − s) α exp(−d / θ)."""

    lasting_share: float
    """s, the share of the variance that lies between subjects."""
    fading_share: float
    """α, the share of the variance within subjects that carries over in time."""
    decay_time: float
    """θ, in the units of the times."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """Each sample's series and time. A series is a subject's samples, or else all samples."""

    codes: Integers
    """Each sample's series, numbered from 0 without gaps."""
    times: Floats
    tie_breaks: Integers
    """These order the samples of one series and time, so that the rows' order does not matter."""

    def subset(self, rows: Booleans) -> Self:
        return type(self)(codes_of(self.codes[rows]), self.times[rows], self.tie_breaks[rows])

    @cached_property
    def order(self) -> Integers:
        """The rows, sorted by series and then by time."""
        return np.lexsort((self.tie_breaks, self.times, self.codes))

    @cached_property
    def gaps(self) -> Floats:
        """Each sample's time since the previous one of its series, or infinity for the first."""
        order, gaps = self.order, np.full(len(self.codes), np.inf)
        follows = np.diff(self.codes[order]) == 0
        gaps[order[1:][follows]] = np.diff(self.times[order])[follows]
        return gaps

    @cached_property
    def visits(self) -> Integers:
        """Each sample's visit, numbered from 0 in its series. A visit is a distinct time."""
        gaps, visits = self.gaps[self.order], np.empty(len(self.codes), np.int64)
        count = np.cumsum(gaps > 0)
        visits[self.order] = count - np.maximum.accumulate(np.where(np.isinf(gaps), count, 0))
        return visits

    @property
    def visit_counts(self) -> Integers:
        """The number of visits in each series."""
        return np.bincount(self.codes[self.gaps > 0])

    @property
    def visit_gaps(self) -> Floats:
        """The times between successive visits of a series, for all series together."""
        return self.gaps[np.isfinite(self.gaps) & (self.gaps > 0)]

    @property
    def longest_span(self) -> float:
        """The longest time from the first sample of a series to its last."""
        times, starts = self.times[self.order], np.flatnonzero(np.isinf(self.gaps[self.order]))
        return float(np.max(np.maximum.reduceat(times, starts) - times[starts]))

    @cached_property
    def candidates(self) -> tuple[Memory, ...]:
        """The memories among which each taxon's is chosen. The first is no memory at all."""
        is_one_series, fading = not self.codes.any(), [(0.0, 1.0)]
        if len(gaps := self.visit_gaps):
            count = _DECAY_TIMES_IN_ONE_SERIES if is_one_series else _DECAY_TIMES_WITH_SUBJECTS
            shortest = _SHORTEST_DECAY * np.quantile(gaps, 0.25)
            decay_times = np.geomspace(shortest, self.longest_span, count)
            fading += product(_FADING_SHARES, decay_times.tolist())
        lasting = (0,) if is_one_series or np.isinf(self.gaps).all() else _LASTING_SHARES
        return tuple(Memory(share, *rest) for share, rest in product(lasting, fading))

    def whiten(self, values: Floats, memory: Memory) -> Floats:
        """Return the innovations: what is new in each row, given the earlier ones of its series.

        As in `Subjects.whiten`, they have the variance that the values have within subjects.
        """
        from phylobcg.data.design.kalman import run_filter  # Loading data must not wait for Numba.

        values, whitened = np.ascontiguousarray(values, float), np.empty(values.shape)
        run_filter(values.T, self.order, self._gains(memory), whitened.T, self.order)
        return whitened

    def log_determinant(self, memory: Memory) -> float:
        """Return that of the covariance matrix which `whiten` turns into the identity."""
        from phylobcg.data.design.kalman import SCALE

        return -2 * float(np.log(self._gains(memory)[:, SCALE]).sum())

    @cached_property
    def _gains(self) -> Callable[[Memory], Floats]:
        """A regression filters several arrays with one memory, so the last gains are kept."""
        return lru_cache(maxsize=1)(partial(_gains_of, self.gaps[self.order]))

    def gap_covariates(self) -> Floats:
        """Return three columns: is a sample the first, does it repeat a time, and its log gap.

        Whitening with the wrong memory leaves a variance that follows these.
        """
        later = np.isfinite(self.gaps) & (self.gaps > 0)
        logs = np.log(np.where(later, self.gaps, np.median(self.gaps[later]) if later.any() else 1))
        return np.c_[np.isinf(self.gaps), self.gaps == 0, (logs - np.median(logs)).round(6)]

    def stretches(self, length: int) -> Integers:
        """Cut each series after every `length` visits, and return each sample's stretch."""
        return crossed_codes(self.codes, self.visits // length)


def _gains_of(gaps: Floats, memory: Memory) -> Floats:
    """Return the Kalman filter's gains, scaled to a variance of 1 within subjects."""
    from phylobcg.data.design.kalman import SCALE, kalman_gains

    within = 1.0 - memory.lasting_share
    shares = float(memory.lasting_share), within * memory.fading_share
    gains = kalman_gains(np.isfinite(gaps), gaps, *shares, memory.decay_time)
    gains[:, SCALE] *= within**0.5
    return gains


def mixture_of_memories(log_likelihoods: Floats) -> tuple[Floats, float]:
    """Fit a mixture of the memories to the taxa by EM, and return its weights and log likelihood.

    `log_likelihoods` has a row for each memory and a column for each taxon.
    """
    highest = log_likelihoods.max(axis=0)
    likelihoods = np.exp(np.maximum(log_likelihoods - highest, -200))
    weights = np.full(len(likelihoods), 1 / len(likelihoods))
    for _ in range(_EM_ITERATIONS):
        weights *= likelihoods @ (1 / (weights @ likelihoods)) / len(highest)
        weights += 1e-12
    return weights, float(np.sum(np.log(weights @ likelihoods) + highest))
