"""What a chain keeps of its draws, in memory that does not grow with their number.

Means are running sums. Each buffer of draws keeps every k-th one, and when it is full it drops
every other entry and doubles k. Edge probabilities are summed in batches that merge likewise.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats
from phylobcg.model.numerics.linalg import add_row, clear_row
from phylobcg.model.numerics.simd import padded
from phylobcg.support.jit import in_place

BATCHES = 16
"""The most batches of a chain. Merging halves them, so 8 to 16 batch means estimate an error."""
_TRACE_LENGTH = 4096
"""The most draws of each scalar that a chain keeps: about ten times the effective draws that a
strict fit needs."""
_STRENGTH_DRAWS = 256
"""The most draws of the taxa's strengths that a chain keeps. It is a judgement of what their
intervals need."""


class BatchSums(NamedTuple):
    """The sums of a probability that every pair has, in batches of consecutive draws."""

    current: Floats
    """The p x p sums of the batch that is not yet complete."""
    batches: Floats
    """Each complete batch's sum, by pair."""


class Record(NamedTuple):
    """The running sums and the thinned draws of one group in one chain."""

    precision: Floats
    """The sum of Ω."""
    edges: BatchSums
    traces: Floats
    partial_correlations: NDArray[np.float32]
    positions: Floats
    strengths: Floats
    """Each taxon's sum of absolute partial correlations."""
    scale: Floats
    """Working memory for 1 / √ω_jj."""


def new_batch_sums(taxa: int) -> BatchSums:
    return BatchSums(padded(taxa, taxa), np.zeros((BATCHES, taxa * (taxa - 1) // 2)))


def new_record(taxa: int, dimension: int, traced: int, kept: int) -> Record:
    """Return an empty record with room for `kept` draws of the matrices, an even number."""
    return Record(
        precision=padded(taxa, taxa),
        edges=new_batch_sums(taxa),
        traces=np.zeros((_TRACE_LENGTH, traced)),
        partial_correlations=np.zeros((kept, taxa * (taxa - 1) // 2), dtype=np.float32),
        positions=np.zeros((kept, dimension * taxa)),
        strengths=np.zeros((_STRENGTH_DRAWS, taxa)),
        scale=np.zeros(taxa),
    )


@in_place
def thinning_interval(capacity: int, draws: int) -> int:
    """Return the thinning interval of a buffer of this capacity that has been offered `draws`."""
    step = 1
    while draws > capacity * step:
        step *= 2
    return step


@in_place
def slot_for(buffer: NDArray, draw: int) -> int:
    """Return the row for this draw (from 0), after making room, or −1 if it is thinned away."""
    step = thinning_interval(len(buffer), draw + 1)
    if step > thinning_interval(len(buffer), draw):
        for i in range(len(buffer) // 2):
            for k in range(buffer.shape[1]):
                buffer[i, k] = buffer[2 * i, k]
    return -1 if draw % step else draw // step


def filled_rows(buffer: NDArray, draws: int) -> NDArray:
    """Return the rows of a buffer that hold kept draws, once it has been offered `draws`."""
    return buffer[: math.ceil(draws / thinning_interval(len(buffer), draws))]


@in_place
def record_draw(
    draw: int,
    precision: Floats,
    inclusion: Floats,
    positions: Floats,
    trace: Floats,
    record: Record,
) -> None:
    """Add draw number `draw`. Row j of `inclusion` has the probabilities of column j's edges."""
    taxa, scale = len(record.precision), record.scale
    for j in range(taxa):
        add_row(record.precision, j, 1.0, precision, j)
        scale[j] = 1 / math.sqrt(precision[j, j])
    add_to_batches(draw, inclusion, record.edges)

    slot = slot_for(record.traces, draw)
    if slot >= 0:
        for i in range(len(trace)):
            record.traces[slot, i] = trace[i]

    slot = slot_for(record.strengths, draw)
    if slot >= 0:
        for j in range(taxa):
            strength = 0.0
            for k in range(taxa):
                strength += abs(precision[j, k]) * scale[k] * (k != j)
            record.strengths[slot, j] = strength * scale[j]

    slot_for(record.positions, draw)
    slot = slot_for(record.partial_correlations, draw)
    if slot >= 0:
        pair = 0
        for j in range(taxa):
            for axis in range(len(positions)):
                record.positions[slot, j * len(positions) + axis] = positions[axis, j]
            for k in range(j + 1, taxa):
                record.partial_correlations[slot, pair] = -precision[j, k] * scale[j] * scale[k]
                pair += 1


@in_place
def add_to_batches(draw: int, probabilities: Floats, sums: BatchSums) -> None:
    """Add one draw's p x p probabilities, and complete or merge batches when they are due."""
    batches, current = sums.batches, sums.current
    for j in range(len(current)):
        add_row(current, j, 1.0, probabilities, j)
    size = thinning_interval(BATCHES, draw + 1)
    if size > thinning_interval(BATCHES, draw):
        for i in range(BATCHES // 2):
            for pair in range(batches.shape[1]):
                batches[i, pair] = batches[2 * i, pair] + batches[2 * i + 1, pair]
    if (draw + 1) % size == 0:
        pair = 0
        for j in range(len(current)):
            for k in range(j + 1, len(current)):
                # A sweep draws every pair twice, once with each of its columns.
                batches[draw // size, pair] = (current[j, k] + current[k, j]) / 2
                pair += 1
            clear_row(current, j)
