"""What a fit's factors are called, and which of the samples' metadata go with them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from phylobcg.analysis.metadata_columns import FEWEST_VALUES, MOST_TERMS, is_identifier, read_column
from phylobcg.arrays import Floats
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.design import Design
from phylobcg.estimates.posterior import Factors

_LEVEL = 0.05
"""The family-wise error rate over all columns and factors. This is the convention."""
_LEAST_SHARE = 0.02
"""A column that explains less of a factor says nothing of what it is, however small its p-value.
The value is a judgement."""
_FEWEST_IN_A_NAMED_GROUP = 3
"""In samples. The mean of a smaller group would too often be the highest or lowest by chance."""


class FactorAssociation(NamedTuple):
    """How a column of the metadata goes with a factor's scores."""

    column: str
    share: float
    """The adjusted R² of the ranks of the scores: on the column's groups, or on its own ranks."""
    p_value: float
    """The F test's p-value, before any correction."""
    sign: int | None = None
    """For a quantity: 1 if it rises with the factor, and −1 if it falls."""
    highest: str | None = None
    """For groups: the one whose scores rank highest. None if they are too small to tell."""
    lowest: str | None = None


def factor_names(dataset: Dataset, factors: Factors) -> list[str]:
    """Return the columns of sample_factors.tsv. With several tables, each scale names its table."""
    scales = ["scale"] * factors.scales
    if dataset.combined:
        scales = [f"scale_{part.name}" for part in dataset.tables if part.scale == "relative"]
    hidden = len(factors.variance_share) - factors.scales
    return scales + [f"hidden_factor_{number}" for number in range(1, hidden + 1)]


def metadata_associations(dataset: Dataset, factors: Factors) -> list[list[FactorAssociation]]:
    """Return, for each factor, the columns that go with it, the closest first.

    Such a column explains 2% or more, and passes at 0.05 after Bonferroni's correction for all
    columns and factors.
    """
    design, scores = Design(dataset), pd.DataFrame(factors.scores)
    columns = {name: read_column(cells) for name, cells in dataset.metadata.items()}
    tested = [
        _test(name, *_independent_rows(column, scores, design))
        for name, column in columns.items()
        if not is_identifier(design, name, column)
    ]
    level = _LEVEL / max(sum(map(len, tested)), 1)
    by_factor: list[list[FactorAssociation]] = [[] for _ in scores]
    for associations in tested:
        for factor, association in enumerate(associations):
            if association.p_value <= level and association.share >= _LEAST_SHARE:
                by_factor[factor].append(association)
    return [sorted(passed, key=lambda association: -association.share) for passed in by_factor]


def _independent_rows(
    column: pd.Series, scores: pd.DataFrame, design: Design
) -> tuple[pd.Series, pd.DataFrame]:
    """Keep the samples with a value. For a trait of subjects, take each subject's mean scores."""
    known = column.notna().to_numpy()
    column, scores = column[known], scores[known]
    if design.subject_names:
        subject = design.subjects.codes[known]
        values = column.groupby(subject).nunique()
        names_the_subjects = column.dtype == "category" and column.nunique() == len(values)
        if values.max() == 1 and not names_the_subjects:
            return column.groupby(subject).first(), scores.groupby(subject).mean()
    return column, scores


def _test(name: str, column: pd.Series, scores: pd.DataFrame) -> list[FactorAssociation]:
    """Test each factor, or none if the column is constant, or has few values or few repeats."""
    count, distinct, grouped = len(column), column.nunique(), column.dtype == "category"
    terms = distinct - 1 if grouped else 1
    if count < FEWEST_VALUES or distinct < 2 or terms > MOST_TERMS * count:
        return []
    ranks = scores.rank() - (count + 1) / 2
    if grouped:
        groups = ranks.groupby(column, observed=True)
        fitted = groups.transform("mean").to_numpy()
        means = groups.mean()[groups.size() >= _FEWEST_IN_A_NAMED_GROUP]
        directions: list[dict] = [
            {"highest": means[k].idxmax(), "lowest": means[k].idxmin()} if len(means) > 1 else {}
            for k in scores
        ]
    else:
        column_ranks = column.rank().to_numpy() - (count + 1) / 2
        slopes = column_ranks @ ranks.to_numpy() / (column_ranks @ column_ranks)
        fitted = np.outer(column_ranks, slopes)
        directions = [{"sign": 1 if slope > 0 else -1} for slope in slopes]
    shares, p_values = _f_test(ranks.to_numpy(), fitted, terms)
    return [
        FactorAssociation(name, float(share), float(p_value), **direction)
        for share, p_value, direction in zip(shares, p_values, directions, strict=True)
    ]


def _f_test(centred: Floats, fitted: Floats, terms: int) -> tuple[Floats, Floats]:
    """Return the adjusted R² and the p-value of each column's regression."""
    count = len(centred)
    degrees_of_freedom = count - 1 - terms
    total, explained = np.square(centred).sum(axis=0), np.square(fitted).sum(axis=0)
    residual = np.square(centred - fitted).sum(axis=0) / degrees_of_freedom
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 - residual * (count - 1) / total, fdtrc(
            terms, degrees_of_freedom, explained / terms / residual
        )
