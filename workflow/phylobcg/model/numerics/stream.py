"""Single random numbers inside kernels. Handing NumPy's generator to one costs 20 µs under the GIL.

A *stream* is an array of a seed and the number of its outputs that have been used.
"""

import math

import numpy as np
from numpy.random import Generator

from phylobcg.arrays import Floats, Integers
from phylobcg.model.numerics.draws import new_seed, normals_at, uniform_at
from phylobcg.model.numerics.simd import lane
from phylobcg.support.jit import in_place


def new_stream(rng: Generator) -> Integers:
    return np.array((new_seed(rng), 0))


@in_place
def next_uniform(stream: Integers) -> float:
    stream[1] += 1
    return lane(uniform_at(stream[0], stream[1] - 1), 0)


@in_place
def next_normal(stream: Integers) -> float:
    radius = math.sqrt(-2 * math.log(next_uniform(stream)))
    return radius * math.cos(2 * math.pi * next_uniform(stream))


@in_place
def next_normals(stream: Integers, out: Floats) -> None:
    """Fill `out`, a whole number of vectors, with standard normals."""
    stream[1] = normals_at(stream[0], stream[1], out, len(out))


@in_place
def next_gamma(stream: Integers, shape: float) -> float:
    """Return a gamma variate with the rate 1, by the method of Marsaglia and Tsang (2000)."""
    scale = 1.0
    if shape < 1:
        scale, shape = math.exp(math.log(next_uniform(stream)) / shape), shape + 1
    d = shape - 1 / 3
    while True:
        normal = next_normal(stream)
        root = 1 + normal / math.sqrt(9 * d)
        cube = root * root * root
        bound = normal * normal / 2 + d * (1 - cube + math.log(cube))
        if not (root <= 0 or math.log(next_uniform(stream)) > bound):  # so NaN ends the loop too
            return scale * d * cube


@in_place
def accepts(stream: Integers, log_ratio: float) -> bool:
    """Return whether Metropolis's rule accepts this log ratio. It refuses NaN."""
    return math.log(next_uniform(stream)) < log_ratio
