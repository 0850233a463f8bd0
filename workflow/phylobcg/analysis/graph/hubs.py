"""The posterior of each taxon's strength as a hub, which needs no selection of edges."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats

_INTERVAL_QUANTILES = (0.045, 0.995)
"""The ends of the 95% credible interval. Its tails are unequal because the draws omit edges that
are too weak to see, so the truth is seldom below them. benchmarks/hubs.py measures its coverage."""


class Strengths(NamedTuple):
    """The posterior of each taxon's strength, the sum of its absolute partial correlations."""

    mean: Floats
    lower: Floats
    """The lower end of the 95% credible interval."""
    upper: Floats
    hub_probability: Floats
    """The share of the draws in which the taxon is among the strongest tenth of the taxa."""


def top_tenth(taxa: int) -> int:
    """Return how many of so many taxa count as hubs: a tenth, rounded up."""
    return -(-taxa // 10)


def strengths(draws: NDArray) -> Strengths:
    """Summarise draws x p strengths. A taxon without any edge is no hub, however few have one."""
    draws = np.asarray(draws, dtype=float)
    threshold = np.sort(draws, axis=1)[:, -top_tenth(draws.shape[1]), None]
    is_hub = (draws >= threshold) & (draws > 0)
    lower, upper = np.quantile(draws, _INTERVAL_QUANTILES, axis=0)
    return Strengths(draws.mean(axis=0), lower, upper, is_hub.mean(axis=0))
