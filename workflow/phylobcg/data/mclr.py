"""The modified centred log-ratio (mclr), which makes samples of unequal depth comparable."""

import numpy as np
from numpy.typing import ArrayLike

from phylobcg.arrays import Floats, Integers

ZERO = 1e-16
"""Smaller abundances count as absent."""
_ROUNDING = 1e-12


def mclr(abundance: ArrayLike) -> Floats:
    """Transform a samples x taxa array. Zeros stay zero, and all other cells are at least 1."""
    abundance = np.asarray(abundance, dtype=float)
    samples, taxa = np.nonzero(abundance >= ZERO)
    values = np.zeros(abundance.shape)
    values[samples, taxa] = mclr_of_cells(samples, abundance[samples, taxa])
    return values


def mclr_of_cells(samples: Integers, amounts: Floats) -> Floats:
    """The mclr of a table's non-zero cells, given the sample that each belongs to.

    Each becomes its log less the mean log of its sample, shifted so that the smallest is 1.
    """
    if not len(amounts):
        return amounts
    logs = np.log(amounts)
    centres = np.bincount(samples, logs)[samples] / np.bincount(samples)[samples]
    ratios = _rejoin_ties(logs - centres)
    return ratios - ratios.min() + 1


def _rejoin_ties(values: Floats) -> Floats:
    """Give one value to cells that only rounding tells apart: their ranks are all a fit sees."""
    distinct, position = np.unique(values, return_inverse=True)
    starts_group = np.diff(distinct, prepend=-np.inf) > _ROUNDING
    return distinct[starts_group][np.cumsum(starts_group) - 1][position]
