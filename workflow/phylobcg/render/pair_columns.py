"""What all tables of pairs have in common."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.data.dataset import Dataset
from phylobcg.estimates.estimates import Pairs

_LEVEL_COLUMNS = ("expected_fdr", "q_value")


def name_columns(pairs: Pairs, taxa: Sequence[str]) -> dict[str, Any]:
    """Return `source` and `target` as categories, whose codes are the indices of the taxa.

    A million copies of long names would outweigh all the numbers.
    """
    return {
        "source": pd.Categorical.from_codes(pairs.source, taxa),
        "target": pd.Categorical.from_codes(pairs.target, taxa),
    }


def with_gaps_for_unseen(table: pd.DataFrame, dataset: Dataset) -> pd.DataFrame:
    """Blank the numbers of the pairs of a taxon that is too rare in this group.

    Such a pair is not estimated, which is not to be absent. The level that would select it is 1.
    """
    if not dataset.unseen:
        return table
    unknown = table["source"].isin(dataset.unseen) | table["target"].isin(dataset.unseen)
    return table.assign(
        **{
            str(name): column.mask(unknown, 1 if name in _LEVEL_COLUMNS else np.nan)
            for name, column in table.select_dtypes("float").items()
        }
    )
