"""Taxa that are too rare in one group: their pairs are not estimated there, and not absent."""

import numpy as np
import pandas as pd

from phylobcg.data.dataset import Dataset

_LEVELS = ("expected_fdr", "q_value")


def without_estimates(pairs: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """With gaps for the numbers of their pairs. The level that would select one is 1."""
    if not dataset.unseen:
        return pairs
    unknown = pairs["source"].isin(dataset.unseen) | pairs["target"].isin(dataset.unseen)
    numbers = pairs.select_dtypes("float").items()
    return pairs.assign(
        **{str(key): own.mask(unknown, 1 if key in _LEVELS else np.nan) for key, own in numbers}
    )
