"""Co-occurrence: which taxa rise and fall together, whether directly or through others."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaincinv, ndtri
from scipy.stats import false_discovery_control

from phylobcg.analysis import significance
from phylobcg.arrays import Booleans, Floats, from_pairs, to_pairs
from phylobcg.data.dataset import Dataset, Part
from phylobcg.data.design.adjustment import adjust, design_of
from phylobcg.data.design.dependence import leftover_inflation, units_of
from phylobcg.data.design.timeline import Timeline
from phylobcg.data.design.unseen import keep_taxa, seen_by_all

_POWER = 0.8


@dataclass(frozen=True, eq=False)
class Cooccurrence:
    """A test of each pair of a data set's taxa. Matrices are p x p, in the order of its taxa."""

    correlation: Floats = field(repr=False)
    """Of the `whitened` scores, 0 on the diagonal. Where subjects have many samples each, it is
    mostly a correlation within subjects."""
    p_value: Floats = field(repr=False)
    """Two-sided. It is 1 on the diagonal, and for a pair that cannot be tested."""
    q_value: Floats = field(repr=False)
    """Benjamini and Hochberg's: the lowest FDR at which the pair is selected. Of several tables it
    must pass among all pairs, and among those of its own two tables."""
    scores: Floats = field(repr=False)
    """n x p: normal scores less what scale and covariates explain, with a mean square of 1. NaN
    where a cell is missing, and 0 throughout for a taxon of which nothing is left. Trends
    and seasons stay in."""
    whitened: Floats = field(repr=False)
    """The `scores`, with each subject's mean shrunk so that its samples count as independent.
    Under times, what is new in each sample, beyond the trends and its subject's earlier samples."""
    effective_samples: float
    """So many independent samples, with nothing to adjust for, would tell as much of the median
    pair."""

    def selected(self, fdr: float) -> Booleans:
        """p x p: the pairs that co-occur, at the false discovery rate `fdr`."""
        return (self.q_value <= fdr) & (self.p_value < 1)

    def detectable_correlation(self, fdr: float) -> float | None:
        """The smallest that a typical pair needs, to be selected at `fdr` four times in five.

        None if these samples are too few to show any.
        """
        spare, taxa = self.effective_samples - 2, len(self.correlation)
        if spare <= 1 or taxa < 2:
            return None
        level = fdr * min((self.selected(fdr).sum() + 2) / (taxa * (taxa - 1)), 1)
        critical = np.sqrt(1 - betaincinv(spare / 2, 0.5, level))
        if critical >= 1:
            return None
        return float(np.tanh(np.arctanh(critical) + ndtri(_POWER) / np.sqrt(spare - 1)))


def cooccurrence(dataset: Dataset) -> Cooccurrence:
    """Test each pair of `dataset`, allowing for its scales, covariates, subjects and times.

    The taxa that are `unseen` in a group have no test, and no part in the others'.
    """
    seen = seen_by_all([dataset])
    if seen.all():
        return _tested(dataset)
    taxa, columns = len(seen), np.zeros((2, *dataset.abundance.shape))
    matrices, samples = np.stack([np.zeros((taxa, taxa)), *np.ones((2, taxa, taxa))]), 0.0
    if seen.sum() > 1:
        own = _tested(keep_taxa(dataset, seen))
        places = np.flatnonzero(seen)
        matrices[:, places[:, None], places] = own.correlation, own.p_value, own.q_value
        columns[:, :, seen], samples = (own.scores, own.whitened), own.effective_samples
    correlation, p_value, q_value = matrices
    return Cooccurrence(correlation, p_value, q_value, columns[0], columns[1], samples)


def _tested(dataset: Dataset) -> Cooccurrence:
    adjusted = adjust(dataset)
    white, subjects = adjusted.whitened, units_of(dataset)
    correlation, shared = _correlations(white)
    freedom = (shared - adjusted.terms).clip(1)
    design = design_of(dataset)
    gaps = Timeline.of(dataset).kinds_of_gap() if dataset.times else design[:, :0]
    freedom /= significance.uneven_variance(white, np.c_[design, gaps], subjects)
    freedom /= leftover_inflation(white, design, subjects)
    samples = 1 + float(np.median(to_pairs(freedom))) if len(correlation) > 1 else 0.0

    variance = 1 / freedom + significance.scale_variance(dataset, correlation, freedom)
    unskewed = significance.without_skew(correlation, white)
    distance = significance.beyond_offset(dataset, unskewed, variance)
    p_value = significance.p_values(distance, 1 / variance)
    q_value = _q_values(p_value, dataset.tables)
    return Cooccurrence(correlation, p_value, q_value, adjusted.scores, white, samples)


def _q_values(p_value: Floats, tables: Sequence[Part]) -> Floats:
    """Or else a wealth of pairs within the tables would let false ones in between them."""
    table = np.repeat(np.arange(len(tables)), [part.stop - part.start for part in tables])
    tails, kinds = to_pairs(p_value), to_pairs(np.add.outer(table * len(tables), table))
    q_values = false_discovery_control(tails)
    for kind in np.unique(kinds) if len(tables) > 1 else ():
        own = kinds == kind
        q_values[own] = np.maximum(q_values[own], false_discovery_control(tails[own]))
    return from_pairs(q_values, len(table)) + np.eye(len(table))


def _correlations(scores: Floats) -> tuple[Floats, Floats]:
    """Of centred columns, over the samples in which both are known, and the number of those."""
    known, filled = ~np.isnan(scores), np.nan_to_num(scores)
    if known.all():
        shared = np.full((scores.shape[1],) * 2, float(len(scores)))
        squares = np.square(filled).sum(axis=0, keepdims=True)
    else:
        present = known.astype(float)
        shared, squares = present.T @ present, present.T @ np.square(filled)
    lengths = np.sqrt(squares * squares.T)
    correlation = (filled.T @ filled / np.where(lengths > 0, lengths, np.inf)).clip(-1, 1)
    np.fill_diagonal(correlation, 0)
    return correlation, shared
