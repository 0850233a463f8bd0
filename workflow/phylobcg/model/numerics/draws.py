"""Random numbers, eight at a time.

A call to NumPy's generator costs more than most of what a sweep does with its result. So a batch
takes one number from it, as the seed of SplitMix64, whose outputs do not wait on one another.
"""

from typing import Any

from llvmlite import ir
from numpy.random import Generator

from phylobcg.arrays import Floats
from phylobcg.model.numerics.simd import (
    DOUBLES,
    INTEGERS,
    LANES,
    Emitter,
    Vector,
    lane_indices,
    operation,
    shift_bits,
    splice_bits,
    sqrt,
    store,
    where,
)
from phylobcg.model.numerics.special import log, on_circle
from phylobcg.support.jit import in_place_inline

_INCREMENT = 0x9E3779B97F4A7C15
"""SplitMix64's increment, the odd number nearest to 2⁶⁴ over the golden ratio."""
_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))
"""The shift and the factor of each round of SplitMix64, z = (z xor z >> shift) × factor."""


@operation("vector")
def _splitmix(e: Emitter, seed: Any, first: Any) -> Vector:
    """Return the bits of outputs first..first+7, counted from 0."""

    def in_every_lane(value: int) -> Any:
        return ir.Constant(INTEGERS, [value] * LANES)

    state = e.add(seed, e.mul(first, first.type(_INCREMENT)))
    states = e.insert_element(in_every_lane(0), state, ir.IntType(32)(0))
    steps = ir.Constant(INTEGERS, [(i + 1) * _INCREMENT % 2**64 for i in range(LANES)])
    bits = e.add(e.pick(states, states, [0] * LANES), steps)
    for shift, factor in _ROUNDS:
        bits = e.mul(e.xor(bits, e.lshr(bits, in_every_lane(shift))), in_every_lane(factor))
    return e.bitcast(bits, DOUBLES)


def new_seed(rng: Generator) -> int:
    """Return a seed for a kernel, which is far cheaper to pass from Python than a generator."""
    return int(rng.random() * 2.0**53)


_new_seed = in_place_inline(new_seed)


@in_place_inline
def uniform_at(seed: int, first: int) -> Vector:
    """Return eight uniforms. They are midpoints of 2⁵² equal parts of (0, 1), so never 0 or 1."""
    return splice_bits(1.0, shift_bits(_splitmix(seed, first), -12)) - (1.0 - 2.0**-53)


@in_place_inline
def fill_uniform(out: Floats, count: int, rng: Generator) -> None:
    """Write `count` uniforms to `out`, and more up to a whole vector."""
    seed = _new_seed(rng)
    for k in range(0, count, LANES):
        store(out, k, uniform_at(seed, k))


@in_place_inline
def fill_normal(out: Floats, count: int, rng: Generator) -> None:
    normals_at(_new_seed(rng), 0, out, count)


@in_place_inline
def normals_at(seed: int, first: int, out: Floats, count: int) -> int:
    """Write `count` normals by Box and Muller's method, and zeros up to a whole vector.

    They use the seed's outputs from `first` on. It returns the first output that is still unused.
    """
    for k in range(0, count, 2 * LANES):
        radius = sqrt(-2.0 * log(uniform_at(seed, first + k)))
        x, y = on_circle(uniform_at(seed, first + k + LANES) - 0.5)
        store(out, k, where(lane_indices(k) < count, radius * x, 0.0))
        if k + LANES < count:
            store(out, k + LANES, where(lane_indices(k + LANES) < count, radius * y, 0.0))
    return first + count + 2 * LANES


@in_place_inline
def inverse_gamma(shape: float, rate: float, rng: Generator) -> float:
    return rate / rng.standard_gamma(shape)
