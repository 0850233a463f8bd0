"""The plain correlation of a module's score with a column, to set beside the tested one."""

import numpy as np
import pandas as pd

from phylobcg.analysis.metadata_columns import read_column
from phylobcg.analysis.modules import Modules
from phylobcg.analysis.traits import Association, Traits
from phylobcg.data.dataset import Dataset


def tested_column(dataset: Dataset, test: Association) -> pd.Series:
    """As the test took it. Dates are text in the metadata, yet the time is a quantity."""
    column = read_column(dataset.metadata[test.column])
    is_the_time = dataset.times and test.column == dataset.provenance.options.get("time")
    return pd.Series(dataset.times) if is_the_time and not test.means else column


def plain_correlations(
    dataset: Dataset, modules: Modules, traits: Traits
) -> dict[tuple[int, str], float]:
    """For the module and the column of each test, with no allowance for the design."""
    columns: dict[str, pd.Series] = {}
    found = {}
    for test in traits.associations:
        if test.column not in columns:
            columns[test.column] = tested_column(dataset, test)
        score = pd.Series(modules.scores[:, test.module - 1])
        found[test.module, test.column] = _correlation(score, columns[test.column])
    return found


def _correlation(score: pd.Series, column: pd.Series) -> float:
    """Pearson's for a quantity. For groups the root of the adjusted R², as in the test."""
    known = score.notna() & column.notna()
    score, column = score[known], column[known]
    if column.dtype != "category":
        return float(score.corr(column))
    residuals = score - score.groupby(column, observed=True).transform("mean")
    within = np.square(residuals).sum() / max(len(score) - column.nunique(), 1)
    return float(np.sqrt(max(1 - within / score.var(), 0)))
