"""What a chain keeps of its draws, in memory that does not grow with their number.

Means are running sums. Each buffer of draws keeps every k-th one, and when it is full it drops
every other entry and doubles k. Edge probabilities are summed in batches that merge likewise.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats
from phylobcg.jit import in_place, in_place_inline
from phylobcg.model.linalg import add_row, clear_row
from phylobcg.model.simd import padded
from phylobcg.model.state import Data, State, Work

TRACED = ("spike_variance", "slab_variance", "tree_scale", "decay", "intercept", "edge_count")
BATCHES = 16
_TRACE_LENGTH = 4096


class Record(NamedTuple):
    precision: Floats
    """The sum of Ω."""
    inclusion: Floats
    """The sum of `Work.inclusion` in the batch that is not yet complete."""
    batches: Floats
    """Each complete batch's sum of edge probabilities, by pair."""
    traces: Floats
    partial_correlations: NDArray[np.float32]
    positions: Floats


def new_record(data: Data, state: State, kept: int) -> Record:
    """An empty record with room for `kept` draws, an even number, of the matrices."""
    pairs = data.taxa * (data.taxa - 1) // 2
    return Record(
        precision=padded(data.taxa, data.taxa),
        inclusion=padded(data.taxa, data.taxa),
        batches=np.zeros((BATCHES, pairs)),
        traces=np.zeros((_TRACE_LENGTH, len(TRACED))),
        partial_correlations=np.zeros((kept, pairs), dtype=np.float32),
        positions=np.zeros((kept, len(state.positions) * data.taxa)),
    )


@in_place
def spacing(room: int, draws: int) -> int:
    """The number of draws to an entry, once a buffer of this size has seen `draws`."""
    step = 1
    while draws > room * step:
        step *= 2
    return step


@in_place_inline
def _slot(buffer: NDArray, draw: int) -> int:
    """Where this draw (from 0) belongs, after making room; or −1 if it is thinned away."""
    step = spacing(len(buffer), draw + 1)
    if step > spacing(len(buffer), draw):
        for i in range(len(buffer) // 2):
            for k in range(buffer.shape[1]):
                buffer[i, k] = buffer[2 * i, k]
    return -1 if draw % step else draw // step


@in_place
def keep(draw: int, state: State, data: Data, work: Work, record: Record) -> None:
    """Add the state to the record as draw number `draw`."""
    for j in range(data.taxa):
        add_row(record.precision, j, 1.0, state.precision, j)
        add_row(record.inclusion, j, 1.0, work.inclusion, j)
    _close_batch(draw, record)

    slot = _slot(record.traces, draw)
    if slot >= 0:
        scalars, trace = state.scalars, record.traces[slot]
        trace[0], trace[1] = scalars.spike_variance, scalars.slab_variance
        trace[2], trace[3] = scalars.tree_scale, scalars.decay
        trace[4], trace[5] = scalars.intercept, scalars.edge_count

    _slot(record.positions, draw)
    slot = _slot(record.partial_correlations, draw)
    if slot >= 0:
        scale, pair = work.diagonal, 0
        for j in range(data.taxa):
            scale[j] = 1 / math.sqrt(state.precision[j, j])
            for axis in range(len(state.positions)):
                record.positions[slot, j * len(state.positions) + axis] = state.positions[axis, j]
        for j in range(data.taxa):
            for k in range(j + 1, data.taxa):
                value = -state.precision[j, k] * scale[j] * scale[k]
                record.partial_correlations[slot, pair] = value
                pair += 1


@in_place_inline
def _close_batch(draw: int, record: Record) -> None:
    batches, inclusion = record.batches, record.inclusion
    size = spacing(BATCHES, draw + 1)
    if size > spacing(BATCHES, draw):
        for i in range(BATCHES // 2):
            for pair in range(batches.shape[1]):
                batches[i, pair] = batches[2 * i, pair] + batches[2 * i + 1, pair]
    if (draw + 1) % size == 0:
        pair = 0
        for j in range(len(inclusion)):
            for k in range(j + 1, len(inclusion)):
                # A sweep draws every pair twice, once with each of its columns.
                batches[draw // size, pair] = (inclusion[j, k] + inclusion[k, j]) / 2
                pair += 1
            clear_row(inclusion, j)
