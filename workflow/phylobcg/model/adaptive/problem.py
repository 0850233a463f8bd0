"""What the chains of one fit share: each group's data, and the tree.

Matrices of data have a row for each taxon and a column for each sample, padded with zeros to
whole vectors both ways.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from phylobcg.arrays import Booleans, Floats, Integers, to_pairs
from phylobcg.data.copula import normal_scores
from phylobcg.data.design.scale import relative_scores
from phylobcg.model.hyperparameters import Hyperparameters
from phylobcg.model.numerics.simd import padded, padded_copy, padded_size
from phylobcg.support.sizes import SMALL_STUDY

_MANY_TAXA = 128
"""Above this many taxa in a table, its positions vary along only L directions. It is a
judgement."""
_DIRECTIONS = 12
"""The eigenvectors of H along which the positions of a smaller table vary. It is a judgement."""
_NO_BOUND = 1e100
"""The bound of a missing cell. It is finite because the kernels' approximations take no
infinity."""
OBSERVED = -_NO_BOUND
"""What stands in place of a bound for a cell whose score is not latent."""


class Zeros(NamedTuple):
    """The cells whose scores are latent: the zeros, and those that are missing."""

    starts: Integers
    """Where each taxon's part of `samples` starts, and last of all where they end."""
    samples: Integers
    bounds: Floats
    """Each cell's upper bound. A zero's is the normal quantile of its taxon's share of zeros or, in
    a relative table, the score of the sample's detection limit."""


@dataclass(frozen=True, eq=False)
class Group:
    """Samples that share a mean model and an Ω."""

    scores: Floats
    """The normal scores, in which a zero or missing cell holds its starting value. With `Links`,
    these and the design are the innovations at the start."""
    zeros: Zeros
    design: Floats
    """Xᵀ, q x n, with XᵀX = n I."""
    slopes: Floats
    """g, a row for each relative table: how its scale moves the score of each taxon."""
    scales: Floats
    """A row for each relative table: each sample's scale beyond the covariates. It is only
    reported."""
    subjects: Integers
    """The number of each sample's subject. Without subjects, each sample is its own."""
    sizes: Floats
    """Each subject's number of samples."""
    unseen: tuple[int, ...] = ()
    """The taxa that have no edges in this group, which only three groups or more can have."""

    @property
    def samples(self) -> int:
        return len(self.subjects)

    @property
    def has_repeats(self) -> bool:
        return len(self.sizes) < len(self.subjects)


class Links(NamedTuple):
    """All groups' samples in one order, in which each depends on those before it of its subject.

    Matrices have a column for each sample in that order.
    """

    columns: Integers
    """Where each sample is once the groups' padded matrices are put side by side."""
    starts: Integers
    """Where each group starts there, and last of all where they end."""
    continues: Booleans
    """Whether the sample before is of the same subject."""
    gaps: Floats
    """The time since then, or infinity where nothing that fades passes on."""
    typical_gap: float
    has_subjects: bool
    has_times: bool
    scores: Floats
    bounds: Floats
    has_latent: Booleans
    """For each taxon, whether any of its `bounds` is one."""
    design: Floats
    """Each group's rows, one below the other. Their innovations are its covariates."""
    start: Floats
    """Of `Series.point`."""
    level: float
    """The mean log of the filter's scales there."""
    steps: Floats
    """A root of about that point's posterior covariance."""

    def part(self, g: int) -> slice:
        return slice(self.starts[g], self.starts[g + 1])


class Tree(NamedTuple):
    """What the edge prior knows of the pairs: their kinship, their tables and their covariates."""

    taxa: int
    root: Floats
    """R with RᵀR the centred H: a row for each direction in which positions can vary."""
    kinship: Floats
    """H less its mean in each table, and zero between tables."""
    table: Floats
    """The number of each taxon's table."""
    blocks: Integers
    """For two tables, the number of the intercept and the slab that their pairs have."""
    pair_covariates: Floats
    """x, the covariates of the pairs from references: square matrices, one below the other."""
    slope_index: int
    """The index of β in `EdgePriorState.point`, which is the number of position coordinates."""

    @property
    def weights_index(self) -> int:
        """The index at which γ starts in `EdgePriorState.point`, after the intercepts."""
        return self.slope_index + 2 + int(self.blocks.max())


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that the chains of one fit share."""

    groups: tuple[Group, ...]
    tree: Tree
    hyperparameters: Hyperparameters
    sampler: str
    gradients: Floats
    """p x K: the axes along which the hidden factors start."""
    partners: Integers
    """The taxa between which edges are swapped, from `find_partners`."""
    references: int = 0
    """The number of references. They are the first pair covariates, and their weights are
    traced."""
    links: Links | None = None
    """The dependence of samples that have times, or subjects in several groups. No `Group` has
    repeats then."""

    @property
    def taxa(self) -> int:
        return self.tree.taxa

    @property
    def factors(self) -> int:
        """The number of hidden factors."""
        return self.gradients.shape[1]

    @cached_property
    def is_small_study(self) -> bool:
        """Whether the sparse sampler has one group of few samples, whose chains get help to mix."""
        is_plain = len(self.groups) == 1 and self.sampler == "sparse"
        return is_plain and self.groups[0].samples <= SMALL_STUDY

    @property
    def seen(self) -> Integers:
        """For each taxon, a bit for each group in which it can have edges."""
        bits = np.full(len(self.tree.table), 2 ** len(self.groups) - 1)
        for number, group in enumerate(self.groups):
            bits[list(group.unseen)] -= 2**number
        return bits

    @cached_property
    def narrowest_slab(self) -> float:
        """The slab's least variance. It grows with the samples, which show ever smaller misfits."""
        samples = sum(group.samples for group in self.groups)
        return min(self.hyperparameters.slab_floor * samples, 1.0)


def new_group(
    values: Floats,
    zero: Booleans,
    covariates: Floats,
    relative: list[slice],
    subjects: Integers,
) -> Group:
    """Build a group from n x p amounts, in which NaN is a missing cell.

    The columns in each slice of `relative` were sequenced together.
    """
    missing, design = np.isnan(values), orthogonal_design(covariates)
    scores, is_ranked = np.zeros(values.shape), np.ones(values.shape[1], dtype=bool)
    for table in relative:
        is_ranked[table] = False
    scores[:, is_ranked] = np.nan_to_num(normal_scores(values[:, is_ranked], mid_ranks=True))
    thresholds = ndtri((zero.sum(axis=0) + 0.5) / ((~missing).sum(axis=0) + 1))
    bounds = np.tile(thresholds, (len(values), 1))
    slopes, scales = (np.zeros((len(relative), size)) for size in values.shape[::-1])
    for k, table in enumerate(relative):
        relative_part = relative_scores(values[:, table])
        scores[:, table], bounds[:, table], slopes[k, table], scales[k] = relative_part
    scales -= scales @ design.T @ design / len(values)
    sizes, zeros = np.bincount(subjects).astype(float), new_zeros(zero, bounds, missing)
    return Group(by_taxon(scores), zeros, design, slopes, scales, subjects, sizes)


def by_taxon(matrix: Floats) -> Floats:
    """Return an n x p matrix transposed and padded."""
    transposed = padded(padded_size(matrix.shape[1]), len(matrix))
    transposed[: matrix.shape[1], : len(matrix)] = matrix.T
    return transposed


def new_zeros(zero: Booleans, bounds: Floats, missing: Booleans) -> Zeros:
    """List the latent cells of n x p masks. `bounds` has one for each cell, or for each taxon."""
    latent = zero | missing
    starts = np.concatenate([[0], np.cumsum(latent.sum(axis=0))])
    taxa, samples = np.nonzero(latent.T)
    cells = np.where(missing, _NO_BOUND, bounds)[samples, taxa]
    return Zeros(starts, np.ascontiguousarray(samples), cells)


def orthogonal_design(covariates: Floats) -> Floats:
    """Return a constant and the covariates as Xᵀ with XᵀX = n I, so that no unit matters."""
    centred = covariates - covariates.mean(axis=0)
    basis, _ = np.linalg.qr(np.column_stack([np.ones(len(covariates)), centred]))
    return np.ascontiguousarray(basis.T) * np.sqrt(len(covariates))


def _main_directions(variances: Floats, dimension: int) -> Booleans:
    """Mark the eigenvalues of a table's centred H, in rising order, along which positions vary.

    With all of them a tree can be laid out in the plane in many ways. Each favours other edges,
    and on many taxa a chain keeps the one that it found first. With as many directions as the
    positions have dimensions, there is only one way. Equal eigenvalues stay or go together.
    """
    if len(variances) > max(_MANY_TAXA, dimension):
        return variances > variances[-dimension - 1] + 1e-9
    return variances > max(variances[-max(_DIRECTIONS, dimension) :][0] - 1e-9, 1e-9)


def new_tree(
    correlation: Floats, tables: list[slice], dimension: int, pair_covariates: Sequence[Floats] = ()
) -> Tree:
    """Build the `Tree` from H, the tables' taxa, the dimension L and any p x p pair covariates."""
    taxa = len(correlation)
    kinship, table, roots = padded(padded_size(taxa), taxa), padded(taxa), []
    for number, span in enumerate(tables):
        within, table[span] = correlation[span, span], number
        if len(within) > 1:
            kinship[span, span] = within - to_pairs(within).mean()
        # Uncentred, the positions' common part would act as a second intercept.
        centred = within - within.mean(axis=0) - within.mean(axis=1)[:, None] + within.mean()
        variances, directions = np.linalg.eigh(centred)
        varies = _main_directions(variances, dimension)
        roots.append(np.zeros((varies.sum(), taxa)))
        roots[-1][:, span] = (directions[:, varies] * np.sqrt(variances[varies])).T
    blocks = np.zeros((len(tables), len(tables)), dtype=np.int64)
    rows, columns = np.triu_indices(len(tables))
    blocks[rows, columns] = blocks[columns, rows] = np.arange(len(rows))
    stacked = padded(len(pair_covariates), len(table), taxa)
    stacked[:, :taxa, :taxa] = np.reshape(pair_covariates, (-1, taxa, taxa))
    root = padded_copy(np.vstack(roots))
    stacked = stacked.reshape(-1, len(table))
    return Tree(taxa, root, kinship, table, blocks, stacked, dimension * len(root))
