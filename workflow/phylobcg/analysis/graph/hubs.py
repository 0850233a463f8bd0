"""Which taxa are hubs, and how surely. Strength needs no selection of edges."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats

_ENDS = (0.045, 0.995)
"""Of the 95% interval. Draws omit edges too weak to see, so the truth is seldom below them."""


class Strengths(NamedTuple):
    """For each taxon, the posterior of the sum of its absolute partial correlations."""

    mean: Floats
    lower: Floats
    """The lower end of the 95% credible interval."""
    upper: Floats
    hub_probability: Floats
    """The share of the draws in which it is among the strongest tenth of the taxa."""


def top_tenth(taxa: int) -> int:
    """How many of so many taxa count as hubs."""
    return -(-taxa // 10)


def strengths(draws: NDArray) -> Strengths:
    """Summarise draws x p strengths. A taxon without any edge is no hub, however few have one."""
    draws = np.asarray(draws, dtype=float)
    least = np.sort(draws, axis=1)[:, -top_tenth(draws.shape[1]), None]
    hubs = (draws >= least) & (draws > 0)
    lower, upper = np.quantile(draws, _ENDS, axis=0)
    return Strengths(draws.mean(axis=0), lower, upper, hubs.mean(axis=0))
