"""The groups' samples as one table of scores, in which only associations tell the groups apart.

A correlation fades as its taxa get rarer or are read less deeply. So a taxon is first brought down
towards the group that has least of it. Each step removes only what exceeds chance: groups that were
made more alike than random ones are would hide their differences from a permutation test.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phylobcg.analysis.between_groups.schedules import on_one_schedule
from phylobcg.analysis.between_groups.splits import Layout, Split
from phylobcg.arrays import Floats, Integers
from phylobcg.data.copula import normal_scores
from phylobcg.data.dataset import Dataset, Scale, named_covariates
from phylobcg.data.design.adjustment import adjust, standardised
from phylobcg.data.design.dependence import basis
from phylobcg.data.design.trends import time_terms
from phylobcg.data.design.unseen import keep_taxa, seen_by_all

_LARGEST_COUNT = 2**53
_CHANCE_SPLITS = 10
_LEFT_SHALLOW = 0.05
"""Reads cannot be added, so this share of the samples stays below the common depth. Thinning all to
the very shallowest would let one outlier cost most of the reads."""


@dataclass(frozen=True, eq=False)
class Levelled:
    """A row for each kept sample, group after group, and a column for each taxon that all see."""

    scores: Floats
    """Adjusted and whitened, with a mean square of 1. NaN is missing."""
    design: Floats
    """A constant, each covariate that any group has, and the trends and seasons."""
    layout: Layout


def level(datasets: Sequence[Dataset], rng: np.random.Generator) -> Levelled:
    """Of groups with the same taxa, of which all must see at least one.

    They are adjusted together. A scale that each chose for itself would differ by chance, and move
    all its correlations at once. But a subject is whitened in each group apart, so that no group's
    scores hold another's samples.
    """
    datasets = on_one_schedule(datasets)
    seen, layout = seen_by_all(datasets), Layout.of(datasets)
    datasets = [keep_taxa(each, seen) for each in datasets]
    split, design, first = layout.split, _common_design(datasets), datasets[0]
    abundance = np.vstack([each.abundance for each in datasets]).astype(float)
    for part in first.tables:
        own = slice(part.start, part.stop)
        abundance[:, own] = _alike(abundance[:, own], part.scale, split, rng)
    pooled = replace(
        first,
        samples=tuple(name for each in datasets for name in each.samples),
        abundance=abundance,
        covariates=design[:, 1:],
        subjects=tuple(map(str, layout.series)),
        times=layout.times,
    )
    scores, design = (
        adjust(pooled).whitened,
        np.column_stack([design, *time_terms(pooled).values()]),
    )
    scores -= _excess(scores, split, rng, design) * _fitted(scores, split, design)
    excess = _excess(np.square(scores), split, rng)
    for rows in split.rows:
        squares = np.nansum(np.square(scores[rows]), axis=0) / _known(scores[rows])
        scores[rows] /= np.where(squares > 1e-12, squares, 1) ** (excess / 2)
    return Levelled(standardised(scores), design, layout)


def _common_design(datasets: Sequence[Dataset]) -> Floats:
    """Centred within the groups, whose means are levelled. It is 0 where a group lacks one."""
    columns = [named_covariates(each) for each in datasets]
    names = list(dict.fromkeys(name for own in columns for name in own))
    blocks = []
    for dataset, own in zip(datasets, columns, strict=True):
        block = np.zeros((len(dataset.samples), len(names)))
        for name, values in own.items():
            block[:, names.index(name)] = values - values.mean()
        blocks.append(np.c_[np.ones(len(block)), block])
    return np.vstack(blocks)


def _alike(table: Floats, scale: Scale, split: Split, rng: np.random.Generator) -> Floats:
    """Each column with the same level, and the same share undetected, in all groups."""
    if scale == "relative":
        return _equally_detected(_thinned(table, split, rng), 0, split, rng)
    table = _equally_detected(table, -np.inf if scale == "continuous" else 0, split, rng)
    together = normal_scores(table, mid_ranks=True)
    apart = np.vstack([normal_scores(table[rows], mid_ranks=True) for rows in split.rows])
    return together + _excess(together, split, rng) * (apart - together)


def _thinned(table: Floats, split: Split, rng: np.random.Generator) -> Floats:
    """Reads are dropped at random, which gives what a lower depth or abundance would have.

    A taxon's level is its mean log in the top share of samples that holds it in every group.
    """
    groups = [table[rows] for rows in split.rows]
    share, levels = np.min([(own > 0).mean(axis=0) for own in groups], axis=0), []
    for own in groups:
        weights = (share * len(own) - np.arange(len(own))[:, None]).clip(0, 1)
        logs = np.log(-np.sort(-own, axis=0), out=np.zeros(own.shape), where=weights > 1e-9)
        levels.append((weights * logs).sum(axis=0) / weights.sum(axis=0).clip(1e-9))
    excess = _excess(normal_scores(table, mid_ranks=True), split, rng)
    rates = np.exp(excess * (np.min(levels, axis=0) - levels))[split.groups[split.units]]
    closing = _closing(table, rates, split)
    if (table == table.round()).all() and table.max() < _LARGEST_COUNT:
        closing = (closing / np.quantile(closing, 1 - _LEFT_SHALLOW)).clip(max=1)
        return rng.binomial(table.astype(np.int64), rates * closing).astype(float)
    return table * rates * closing


def _closing(table: Floats, rates: Floats, split: Split) -> Floats:
    """n x 1: the factor by which each sample keeps the usual share of its group's reads.

    Otherwise a sample would be left thin just when the taxon that dominated its group was high, and
    the rare taxa would go with that one in this group alone.
    """
    totals = table.sum(axis=1)
    kept = np.divide((table * rates).sum(axis=1), totals, out=rates.mean(axis=1), where=totals > 0)
    closing = np.empty(len(table))
    for rows in split.rows:
        closing[rows] = np.exp(np.log(kept[rows]).mean()) / kept[rows]
    return closing[:, None]


def _equally_detected(
    table: Floats, floor: float, split: Split, rng: np.random.Generator
) -> Floats:
    """A column's lowest values go to the `floor`, until all groups have the same share there."""
    unseen = np.where(np.isnan(table), np.nan, table <= floor)
    shares = np.array(
        [np.nansum(unseen[rows], axis=0) / _known(table[rows]) for rows in split.rows]
    )
    most = shares.max(axis=0)
    shares += np.where(most < 1, _excess(unseen, split, rng), 1) * (most - shares)
    # Ties fall at random in each column, or the same samples would lose all their taxa.
    chance, table = rng.random(table.shape), table.copy()
    for rows, share in zip(split.rows, shares, strict=True):
        places = np.lexsort((chance[rows], table[rows]), axis=0).argsort(axis=0)
        table[rows] = np.where(places < (share * _known(table[rows])).round(), floor, table[rows])
    return table


def _excess(
    values: Floats, split: Split, rng: np.random.Generator, design: Floats | None = None
) -> Floats:
    """For each column, the share of the groups' squared differences that exceeds chance.

    The column that differs most is held against the one that does in a random split, and so on.
    Without a `design`, the differences are those of the means.
    """
    terms = np.ones((len(values), 1)) if design is None else design
    centred = standardised(values - np.nansum(values, axis=0) / _known(values))
    splits = [split, *(split.shuffled(rng) for _ in range(_CHANCE_SPLITS))]
    found, *others = (np.square(_fitted(centred, each, terms)).sum(axis=0) for each in splits)
    by_chance = np.sort(others).mean(axis=0)[found.argsort(kind="stable").argsort()]
    return 1 - ((by_chance + 1e-9) / (found + 1e-9)).clip(max=1)


def _fitted(values: Floats, split: Split, design: Floats) -> Floats:
    """By least squares within each group. A missing cell counts as 0."""
    fitted = np.nan_to_num(values)
    for rows in split.rows:
        vectors = basis(design[rows])
        fitted[rows] = vectors @ (vectors.T @ fitted[rows])
    return fitted


def _known(values: Floats) -> Integers:
    return (~np.isnan(values)).sum(axis=0).clip(1)
