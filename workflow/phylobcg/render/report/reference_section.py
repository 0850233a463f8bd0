"""What the report says of a fit's references, and the pairs that it marks for them."""

from typing import Any

import numpy as np
import pandas as pd

from phylobcg.arrays import to_pairs
from phylobcg.render.contents import Contents


def reference_data(contents: Contents) -> list[dict[str, Any]]:
    """For each, how many of the edges it lists. A comparison's are those of any group."""
    edges = to_pairs(np.any([network.selected for network in contents.networks], axis=0))
    return [
        {"listed_edges": (to_pairs(reference.listed) & edges).sum(), "edges": edges.sum()}
        for reference in contents.first.references
    ]


def listing_references(contents: Contents, pairs: pd.DataFrame) -> dict[int, list[int]]:
    """For the place of each of `pairs` that is listed, the numbers of the references that do."""
    ends = pairs["source"].cat.codes, pairs["target"].cat.codes
    numbers: dict[int, list[int]] = {}
    for number, reference in enumerate(contents.first.references, start=1):
        for place in np.flatnonzero(reference.listed[ends]).tolist():
            numbers.setdefault(place, []).append(number)
    return numbers
