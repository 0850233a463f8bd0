"""What the sweep reads (`Data`, `Prior`), what it draws (`State`), and where it works.

Rows are padded with zeros to whole vectors, and square matrices to whole tiles.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.model.linalg import SAMPLE_BLOCK
from phylobcg.model.simd import padded, padded_size


class EdgePrior(IntEnum):
    ORACLE = 0
    DIST = 1
    PHYLOBCG = 2
    ADAPTIVE = 3


class Data(NamedTuple):
    taxa: int
    zero_samples: Integers
    """The sample of each zero cell, and then a vector's worth of padding."""
    zero_runs: Integers
    """(taxon, start, stop): stretches of `zero_samples` in one taxon and one block of samples."""
    lowest_score: Floats
    """Each taxon's smallest observed score."""
    design: Floats
    """Xᵀ, q x n, with XᵀX = n I."""


class Prior(NamedTuple):
    """The model and its sampler. `Hyperparameters` explains the constants."""

    edge_prior: int
    collapsed: bool
    rescale: bool
    slab_ratio: float
    diagonal_rate: float
    spike_shape: float
    spike_rate: float
    tree_scale_shape: float
    tree_scale_rate: float
    decay_rate: float
    intercept_mean: float
    intercept_sd: float
    coefficient_precision: float
    slab_shape: float
    slab_rate: float
    spike_variance: float
    tree: Floats
    """The tree as the edge prior needs it: distances (dist), H⁻¹ (phylobcg), or (adaptive) a
    root R of the centred H = RᵀR, with a row for each direction in which positions can vary."""


SCALARS = np.dtype(
    [
        ("spike_variance", float),  # v0²
        ("slab_variance", float),  # h v0² in the published model
        ("tree_scale", float),  # σ²
        ("decay", float),  # γ
        ("intercept", float),  # μ
        ("edge_count", float),
        ("leapfrog_step", float),  # tuned during burn-in
        ("scale_step", float),  # likewise
    ]
)


class State(NamedTuple):
    scalars: Any
    """One record of `SCALARS`."""
    latent: Floats
    """Z, n x p: the observed scores, and the current draw for each zero."""
    residual: Floats
    """Z − XB, and below it √κ B, whose prior counts as q more samples."""
    thresholds: Floats
    """δ."""
    precision: Floats
    """Ω."""
    covariance: Floats
    """Σ = Ω⁻¹, half-stored."""
    edges: Floats
    """E, as 0 and 1."""
    prior_odds: Floats
    """π / (1 − π)."""
    positions: Floats
    """T, L x p."""
    coordinates: Floats
    """Adaptive: each row of T in the basis `Prior.tree`, and last of all μ."""
    curvature: Floats
    """Adaptive: of the edges' log likelihood in each coordinate, tuned during burn-in."""


class Work(NamedTuple):
    """Memory that no sweep needs from the one before."""

    inclusion: Floats
    """Row j: the probabilities with which column j's edges were last drawn."""
    scatter: Floats
    """S, the residuals' sums of squares and products."""
    factor: Floats
    """A Cholesky factor, or whatever other matrix a step needs for a while."""
    inverse_pivots: Floats
    column: Floats
    """u, the off-diagonal part of Ω's current column."""
    regression: Floats
    """w = Ω₁₁⁻¹ u."""
    change: Floats
    added: Floats
    removed: Floats
    diagonal: Floats
    uniform: Floats
    normal: Floats
    batch: Floats
    terms: Floats
    """Seven rows that the collapsed update works out ahead of its draws."""
    by_dimension: Floats
    """L x p."""
    small_system: Floats
    """L x (L + 1)."""
    trajectory: Floats
    """Four rows like `State.coordinates`."""


def new_work(data: Data, state: State) -> Work:
    width, dimension = padded_size(data.taxa), len(state.positions)
    batch = max(width, SAMPLE_BLOCK)
    return Work(
        inclusion=padded(width, width),
        scatter=padded(width, width),
        factor=padded(width, width),
        inverse_pivots=padded(width),
        column=padded(width),
        regression=padded(width),
        change=padded(width),
        added=padded(width),
        removed=padded(width),
        diagonal=padded(width),
        uniform=padded(batch),
        normal=padded(batch),
        batch=padded(batch),
        terms=padded(7, width),
        by_dimension=padded(dimension, width),
        small_system=np.zeros((dimension, dimension + 1)),
        trajectory=np.zeros((4, len(state.coordinates))),
    )
