"""The modified centred log-ratio (mclr), which makes samples of unequal depth comparable."""

import numpy as np
from numpy.typing import ArrayLike

from phylobcg.arrays import Floats, Integers

_MIN_ABUNDANCE = 1e-16
"""Smaller abundances count as absent: they are below the rounding error of a total of 1."""
_TIE_TOLERANCE = 1e-12
"""Closer log-ratios are tied. This is well above their rounding error, and far below the step
between two counts."""


def mclr(abundance: ArrayLike) -> Floats:
    """Transform a samples x taxa array. Zeros stay zero, and all other cells are at least 1."""
    abundance = np.asarray(abundance, dtype=float)
    samples, taxa = np.nonzero(abundance >= _MIN_ABUNDANCE)
    values = np.zeros(abundance.shape)
    values[samples, taxa] = mclr_of_cells(samples, abundance[samples, taxa])
    return values


def mclr_of_cells(samples: Integers, amounts: Floats) -> Floats:
    """Return the mclr of a table's non-zero cells, given the sample that each belongs to.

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
    starts_group = np.diff(distinct, prepend=-np.inf) > _TIE_TOLERANCE
    return distinct[starts_group][np.cumsum(starts_group) - 1][position]
