"""What the sweep reads (`Data`, `Prior`), what it draws (`State`), and where it works.

Rows are padded with zeros to whole vectors, and square matrices to whole tiles.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from phylobcg.arrays import Floats, Integers
from phylobcg.model.dense.columns import ColumnWork, new_column_work
from phylobcg.model.numerics.linalg import SAMPLE_BLOCK
from phylobcg.model.numerics.simd import padded, padded_size


class EdgePriorKind(IntEnum):
    """The prior of `oracle`, `dist` and `phylobcg`. `Method.edge_prior` has these names."""

    FIXED = 0
    DISTANCE = 1
    POSITIONS = 2


class Data(NamedTuple):
    taxa: int
    zero_samples: Integers
    """The sample of each zero cell, and then a vector's worth of padding."""
    zero_runs: Integers
    """(taxon, start, stop): stretches of `zero_samples` in one taxon and one block of samples."""
    lowest_score: Floats
    """Each taxon's smallest observed score."""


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
    tree: Floats
    """The tree as the edge prior needs it: the distances d, or H⁻¹ for the positions."""


SCALARS = np.dtype(
    [
        ("spike_variance", float),  # v0²
        ("slab_variance", float),  # h v0²
        ("tree_scale", float),  # σ²
        ("decay", float),  # γ
        ("edge_count", float),
    ]
)
SCALAR_NAMES = SCALARS.names or ()


class State(NamedTuple):
    scalars: Any
    """One record of `SCALARS`."""
    latent: Floats
    """Z, n x p: the observed scores, and the current draw for each zero."""
    thresholds: Floats
    """δ, the score below which each taxon is zero."""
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


class Work(NamedTuple):
    """Memory that no sweep needs from the one before."""

    columns: ColumnWork
    uniform: Floats
    batch: Floats
    by_taxon: Floats
    """Two rows with a number for each taxon."""
    small_system: Floats
    """The L x (L + 1) linear system of one taxon's position."""
    trace: Floats
    """The scalars of one draw, in the order of `SCALARS`."""


def new_work(data: Data, state: State) -> Work:
    width, dimension = padded_size(data.taxa), len(state.positions)
    batch = max(width, SAMPLE_BLOCK)
    return Work(
        columns=new_column_work(padded(width, width), padded(width, width)),
        uniform=padded(batch),
        batch=padded(batch),
        by_taxon=padded(2, width),
        small_system=np.zeros((dimension, dimension + 1)),
        trace=np.zeros(len(SCALAR_NAMES)),
    )
