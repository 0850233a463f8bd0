"""From abundances to normal scores that are free of each table's scale and of the covariates."""

from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.data.copula import normal_scores
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.dependence import basis, covariate_design, dependence_of, residuals
from phylobcg.data.design.trends import time_terms

_REWEIGHINGS = 2
_COMPANY_POWER = 1.5


@dataclass(frozen=True, eq=False)
class Adjusted:
    """Columns have a mean square of 1, or are 0 if nothing is left of them. NaN is missing."""

    scores: Floats
    """They keep their trends and seasons."""
    whitened: Floats
    """The scores without those, whitened so that all samples count as independent."""
    terms: int
    """The most that a column was adjusted for, counting the constant."""


def adjust(dataset: Dataset) -> Adjusted:
    """A sample that holds none of a relative table's taxa counts as missing in it."""
    dependence, design = dependence_of(dataset), design_of(dataset)
    given, trends = np.split(design, [covariate_design(dataset).shape[1]], axis=1)
    scores, white = np.empty(dataset.abundance.shape), np.empty(dataset.abundance.shape)
    for part in dataset.tables:
        columns = np.arange(part.start, part.stop)
        abundance = dataset.abundance[:, columns]
        if part.scale != "relative":
            left = residuals(normal_scores(abundance, mid_ranks=True), given, dependence, trends)
            scores[:, columns], white[:, columns] = left
            continue
        ranked, scale = _relative_scores(abundance, design)
        needy = _follows_scale(ranked, scale, design)
        for own, terms in (needy, np.c_[given, scale]), (~needy, given):
            left = residuals(ranked[:, own], terms, dependence, trends)
            scores[:, columns[own]], white[:, columns[own]] = left
    has_scale = any(part.scale == "relative" for part in dataset.tables)
    return Adjusted(standardised(scores), standardised(white), design.shape[1] + has_scale)


def design_of(dataset: Dataset) -> Floats:
    """A constant, the covariates, and the trends and seasons."""
    return np.column_stack([covariate_design(dataset), *time_terms(dataset).values()])


def standardised(values: Floats) -> Floats:
    """With a mean square of 1 in each column, unless rounding is all that it holds."""
    squares = np.nansum(np.square(values), axis=0) / (~np.isnan(values)).sum(axis=0).clip(1)
    return values / np.where(squares > 1e-16, np.sqrt(squares), np.inf)


def _relative_scores(abundance: Floats, design: Floats) -> tuple[Floats, Floats]:
    """The normal scores of abundance / scale, and those of the scale, as a column.

    A sample's log scale is the median, over the taxa that it holds, of log abundance less that
    taxon's mean. A large guild would drag the median along, and all other taxa would seem to
    oppose it. So a taxon weighs less, the more taxa it rises and falls with.
    """
    seen = abundance > 0
    logs = np.log(np.where(seen, abundance, 1))
    deviations = np.where(seen, logs - logs.sum(axis=0) / seen.sum(axis=0).clip(1), np.nan)
    weights = np.ones(abundance.shape[1])
    for turn in range(_REWEIGHINGS + 1):
        log_scale = _weighted_medians(deviations, weights)[:, None]
        # Rounded, so that ratios which are equal tie.
        ranked = normal_scores(
            (np.where(seen, deviations, -np.inf) - log_scale).round(9), mid_ranks=True
        )
        scale = np.nan_to_num(normal_scores(log_scale.round(9), mid_ranks=True))
        if turn < _REWEIGHINGS:
            weights = _company(ranked, np.c_[design, scale]) ** -_COMPANY_POWER
    return ranked, scale


def _weighted_medians(values: Floats, weights: Floats) -> Floats:
    """Of each row's known cells, interpolated."""
    medians = np.full(len(values), np.nan)
    for number, row in enumerate(values):
        if len(order := np.argsort(row)[: np.count_nonzero(~np.isnan(row))]):
            ends = np.cumsum(weights[order])
            medians[number] = np.interp(ends[-1] / 2, ends - weights[order] / 2, row[order])
    return medians


def _company(ranked: Floats, design: Floats) -> Floats:
    """1 plus each taxon's correlations, as far as they pass its median one by a standard error.

    What the scale's error adds to all of them must not count, or the error would feed itself.
    """
    left = standardised(_less(np.nan_to_num(ranked), design))
    correlation = left.T @ left / len(left)
    np.fill_diagonal(correlation, 0)
    floor = np.median(correlation, axis=1, keepdims=True).clip(0) + 1 / np.sqrt(len(left))
    return 1 + (correlation - floor).clip(0).sum(axis=1)


def _follows_scale(ranked: Floats, scale: Floats, design: Floats) -> Booleans:
    """The taxa that rise with the scale, as those do that go unseen in a thin sample.

    One that falls with it takes reads from the others. Adjusting two of those for the scale would
    fix their sum, and so set them against each other.
    """
    return _less(scale, design)[:, 0] @ np.nan_to_num(ranked) > 0


def _less(values: Floats, design: Floats) -> Floats:
    vectors = basis(design)
    return values - vectors @ (vectors.T @ values)
