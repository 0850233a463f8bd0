"""Lists of pairs that are right about a known graph to a chosen degree."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from phylobcg.arrays import Booleans, to_pairs
from phylobcg.support.streams import generator

_RELATIVE_LENGTH = 0.8
"""A list's length over the number of true edges. It is below 1, so every list misses some."""


def listed_pairs(taxa: Sequence[str], graph: Booleans, right: float, seed: int) -> pd.DataFrame:
    """Draw a list whose share `right` are true edges. The rest come from all other pairs."""
    rng, edges = generator(seed, "reference"), np.flatnonzero(to_pairs(graph))
    length = round(_RELATIVE_LENGTH * len(edges))
    true = rng.choice(edges, round(right * length), replace=False)
    others = np.setdiff1d(np.arange(len(to_pairs(graph))), true)
    pairs = np.concatenate([true, rng.choice(others, length - len(true), replace=False)])
    sources, targets = (np.array(taxa)[ends[pairs]] for ends in np.triu_indices(len(taxa), 1))
    return pd.DataFrame({"source": sources, "target": targets})
