"""Co-occurrence: which taxa rise and fall together, whether directly or through others."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaincinv, ndtri
from scipy.stats import false_discovery_control

from phylobcg.analysis import significance
from phylobcg.arrays import Booleans, Floats, from_pairs, to_pairs
from phylobcg.data.dataset import Dataset, Part
from phylobcg.data.design.adjustment import adjust
from phylobcg.data.design.design import Design
from phylobcg.data.design.unseen import keep_taxa, seen_by_all
from phylobcg.estimates.estimates import Pairs

EVERY_PAIR_UP_TO = 2000
"""In taxa. Their two million pairs make a table of about 100 MB."""
LISTED_FDR = 0.3
"""With more taxa, the pairs that this FDR selects are listed. The report's slider ends there."""
_POWER = 0.8
"""The probability with which a detectable correlation is selected. This is the convention."""


@dataclass(frozen=True, eq=False)
class Cooccurrence:
    """A test of each pair of a data set's taxa, with the results for each of `pairs`."""

    pairs: Pairs
    """In the order of `arrays.to_pairs`, whether or not every pair is listed."""
    listed_fdr: float | None
    """Only the pairs that this FDR selects are listed. It is None if every pair is."""
    tested_pairs: int
    """All pairs, listed or not, but those of `unseen` taxa."""
    correlation: Floats = field(repr=False)
    """The correlation of the `whitened` scores. Where subjects have many samples each, it is mostly
    a correlation within subjects."""
    p_value: Floats = field(repr=False)
    """The two-sided p-value. It is 1 for a pair that cannot be tested."""
    q_value: Floats = field(repr=False)
    """The lowest FDR at which Benjamini and Hochberg's rule selects the pair. With several tables
    it must pass among all pairs, and among those of its own two tables."""
    scores: Floats = field(repr=False)
    """The n x p normal scores less what scale and covariates explain, with a mean square of 1. They
    are NaN where a cell is missing, and 0 throughout for a taxon of which nothing is left. Trends
    and seasons stay in."""
    whitened: Floats = field(repr=False)
    """The `scores`, with each subject's mean shrunk so that its samples count as independent.
    With times, they are what is new in each sample, beyond the trends and earlier samples."""
    effective_samples: float
    """So many independent samples, with nothing to adjust for, would tell as much of the median
    pair."""

    def covers(self, fdr: float) -> bool:
        """Say whether all the pairs that `fdr` selects are listed."""
        return self.listed_fdr is None or fdr <= self.listed_fdr

    def selected(self, fdr: float) -> Booleans:
        """Mark those of `pairs` that co-occur, at the false discovery rate `fdr`."""
        if not self.covers(fdr):
            raise ValueError(f"The pairs are listed up to an FDR of {self.listed_fdr}, not {fdr}.")
        return (self.q_value <= fdr) & (self.p_value < 1)

    def detectable_correlation(self, fdr: float) -> float | None:
        """Return the correlation at which a typical pair is selected at `fdr` four times in five.

        It is None if these samples are too few to show any.
        """
        degrees_of_freedom, taxa = self.effective_samples - 2, self.pairs.taxon_count
        if degrees_of_freedom <= 1 or taxa < 2:
            return None
        level = fdr * min(2 * (self.selected(fdr).sum() + 1) / (taxa * (taxa - 1)), 1)
        critical = np.sqrt(1 - betaincinv(degrees_of_freedom / 2, 0.5, level))
        if critical >= 1:
            return None
        return float(
            np.tanh(np.arctanh(critical) + ndtri(_POWER) / np.sqrt(degrees_of_freedom - 1))
        )


def cooccurrence(dataset: Dataset, fdr: float = LISTED_FDR) -> Cooccurrence:
    """Test each pair of `dataset`, allowing for its scales, covariates, subjects and times.

    The taxa that are `unseen` in a group have no test, and no part in the others'. Beyond
    `EVERY_PAIR_UP_TO` taxa, only the pairs that `LISTED_FDR` or `fdr` selects are listed.
    """
    seen = seen_by_all([dataset])
    taxa, columns = len(seen), np.zeros((2, *dataset.abundance.shape))
    matrices, samples = np.stack([np.zeros((taxa, taxa)), *np.ones((2, taxa, taxa))]), 0.0
    if seen.all() or seen.sum() > 1:
        tested = _test_all_pairs(dataset if seen.all() else keep_taxa(dataset, seen))
        indices = np.flatnonzero(seen)
        matrices[:, indices[:, None], indices] = tested[:3]
        columns[:, :, seen], samples = tested[3:5], tested[5]
    pairs, listed_fdr = Pairs.every(taxa), None
    if taxa > EVERY_PAIR_UP_TO:
        listed_fdr = max(fdr, LISTED_FDR)
        listed = pairs.from_matrix((matrices[2] <= listed_fdr) & (matrices[1] < 1))
        pairs = Pairs(taxa, pairs.source[listed], pairs.target[listed])
    correlation, p_value, q_value = map(pairs.from_matrix, matrices)
    count = int(seen.sum() * (seen.sum() - 1) // 2)
    return Cooccurrence(
        pairs, listed_fdr, count, correlation, p_value, q_value, columns[0], columns[1], samples
    )


def _test_all_pairs(dataset: Dataset) -> tuple:
    design, adjusted = Design(dataset), adjust(dataset)
    whitened, units, matrix = adjusted.whitened, design.independent_units, design.matrix
    correlation, shared_samples = correlations(whitened)
    precision = (shared_samples - adjusted.terms).clip(1)
    gaps = design.timeline.gap_covariates() if design.timeline else matrix[:, :0]
    precision /= significance.uneven_variance(whitened, np.c_[matrix, gaps], units)
    precision /= significance.leftover_inflation(whitened, matrix, units)
    samples = 1 + float(np.median(to_pairs(precision))) if len(correlation) > 1 else 0.0

    abundance, relative = dataset.abundance, design.relative_tables
    variance = significance.scale_variance(abundance, relative, correlation, precision)
    variance += 1 / precision
    unskewed = significance.without_skew(correlation, whitened)
    distance = significance.beyond_offset(abundance, relative, unskewed, variance)
    p_value = significance.p_values(distance, 1 / variance)
    q_value = _q_values(p_value, design.tables)
    return correlation, p_value, q_value, adjusted.scores, whitened, samples


def _q_values(p_value: Floats, tables: Sequence[Part]) -> Floats:
    """Correct over all pairs, and over those of each two tables, and return the larger q-value.

    Otherwise a wealth of true pairs within the tables would let in false ones between them.
    """
    table = np.repeat(np.arange(len(tables)), [part.stop - part.start for part in tables])
    tails, kinds = to_pairs(p_value), to_pairs(np.add.outer(table * len(tables), table))
    q_values = false_discovery_control(tails)
    for kind in np.unique(kinds) if len(tables) > 1 else ():
        pairs = kinds == kind
        q_values[pairs] = np.maximum(q_values[pairs], false_discovery_control(tails[pairs]))
    return from_pairs(q_values, len(table)) + np.eye(len(table))


def correlations(scores: Floats) -> tuple[Floats, Floats]:
    """Correlate centred columns over the samples in which both are known, and count those."""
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
