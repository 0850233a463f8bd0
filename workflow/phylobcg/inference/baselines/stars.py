"""StARS: lower the penalty for as long as the graph is stable under subsampling."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Floats, Integers, to_pairs
from phylobcg.inference.baselines.lasso import either_neighbour, solve_neighbourhoods


@dataclass(frozen=True, eq=False)
class Selection:
    """The fit at the selected penalty, and the part of the path that was walked to find it."""

    index: int
    """The index of the selected penalty, from 0 at the largest."""
    coefficients: Floats
    """The fit on all samples. Row j is the regression of taxon j."""
    frequency: Floats
    """The share of subsamples whose graph has each edge."""
    instability: list[float]
    """The running maximum, up to and including the first penalty to reach the threshold."""
    edges: list[int]
    """The number of edges in the graph of all samples, at the same penalties."""


def draw_subsamples(samples: int, share: float, count: int, rng: np.random.Generator) -> Integers:
    """Return `count` sets of rows, each drawn without replacement."""
    return np.array([rng.permutation(samples)[: int(samples * share)] for _ in range(count)])


def select_penalty(
    correlation: Floats,
    subsample_correlations: Sequence[Floats],
    penalties: Floats,
    threshold: float,
) -> Selection:
    """Select the penalty before the first whose instability reaches `threshold`.

    Instability is the mean over pairs of 4t(1 − t), t being an edge's frequency. All subsamples
    go down the path together, so the small penalties, which cost the most, are never fitted.
    """
    matrices = [np.ascontiguousarray(m) for m in (correlation, *subsample_correlations)]
    fits = [np.zeros_like(matrix) for matrix in matrices]
    instability: list[float] = []
    edges: list[int] = []
    for index, penalty in enumerate(penalties):
        for matrix, coefficients in zip(matrices, fits, strict=True):
            solve_neighbourhoods(matrix, float(penalty), coefficients)
        frequency = np.mean([either_neighbour(fit) for fit in fits[1:]], axis=0)
        current = float(to_pairs(4 * frequency * (1 - frequency)).mean())
        instability.append(max([current, *instability[-1:]]))
        edges.append(int(either_neighbour(fits[0]).sum()) // 2)
        stable = current < threshold
        if stable or index == 0:
            selected = index, fits[0].copy(), frequency
        if not stable:
            break
    return Selection(*selected, instability, edges)
