"""The allowance for samples that are not independent.

Each column is whitened with a correlation between samples of its own, since taxa differ in how
much they keep to a subject. Its samples then count as independent. `Subjects` knows who a sample
is from, and a `Timeline` also when.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array

from phylobcg.arrays import Booleans, Floats, Integers
from phylobcg.data.dataset import Dataset
from phylobcg.data.design.timeline import Timeline, pooled

SHARES = 1 - np.geomspace(1, 0.005, 36)
"""Of a column's variance that may lie between subjects: 0 to 0.995."""
_ROUNDING = 1e-9
_ENOUGH_SUBJECTS = 12
_STRETCHES, _SHORTEST_STRETCH = 24, 4


@dataclass(frozen=True, eq=False)
class Subjects:
    """Samples of one subject have a common correlation, the `share`."""

    codes: Integers
    """Each sample's subject, numbered from 0 without gaps."""

    @classmethod
    def of(cls, names: Sequence[str] | Integers, samples: int) -> Self:
        """Without `names`, each sample is a subject."""
        return cls(np.unique(names, return_inverse=True)[1] if len(names) else np.arange(samples))

    def among(self, rows: Booleans) -> Self:
        return self.of(self.codes[rows], 0)

    @cached_property
    def sizes(self) -> Integers:
        return np.bincount(self.codes)

    @property
    def repeat(self) -> bool:
        return len(self.sizes) < len(self.codes)

    @property
    def candidates(self) -> tuple[float, ...]:
        return tuple(SHARES) if self.repeat else (0.0,)

    @cached_property
    def _averaging(self) -> csr_array:
        return csr_array((1 / self.sizes[self.codes], (self.codes, np.arange(len(self.codes)))))

    def means(self, values: Floats) -> Floats:
        """A row for each subject."""
        return self._averaging @ values

    def whiten(self, values: Floats, share: float) -> Floats:
        """Each subject's mean shrinks until it varies as much as the deviations from it."""
        kept = 1 / np.sqrt(1 + self.sizes * share / (1 - share))
        return values - ((1 - kept)[:, None] * self.means(values))[self.codes]

    def log_determinant(self, share: float) -> float:
        return float(np.log1p(self.sizes * share / (1 - share)).sum())


def dependence_of(dataset: Dataset) -> Subjects | Timeline:
    if dataset.times:
        return Timeline.of(dataset)
    return Subjects.of(dataset.subjects, len(dataset.samples))


def units_of(dataset: Dataset) -> Subjects:
    """What is independent once it is whitened: subjects or, of a few long series, stretches."""
    if not dataset.times or len(set(dataset.subjects)) >= _ENOUGH_SUBJECTS:
        return Subjects.of(dataset.subjects, len(dataset.samples))
    timeline = Timeline.of(dataset)
    visits = int(np.count_nonzero(timeline.gaps))
    return Subjects(timeline.stretches(max(-(-visits // _STRETCHES), _SHORTEST_STRETCH)))


def covariate_design(dataset: Dataset) -> Floats:
    """A constant and the covariates."""
    constant = np.ones((len(dataset.samples), 1))
    if dataset.covariates is None:
        return constant
    return np.c_[constant, dataset.covariates - dataset.covariates.mean(axis=0)]


def basis(design: Floats) -> Floats:
    """Orthonormal columns with the same span."""
    lengths = np.linalg.norm(design, axis=0)
    vectors, sizes, _ = np.linalg.svd(design / np.where(lengths, lengths, 1), full_matrices=False)
    return vectors[:, sizes > _ROUNDING]


def log_likelihoods(values: Floats, design: Floats, dependence: Subjects | Timeline) -> Floats:
    """Candidates x columns: the restricted one, with each column's variance at its best."""
    design, deviances = basis(design), []
    spare, values = len(design) - design.shape[1], np.ascontiguousarray(values)
    candidates: Sequence[Any] = dependence.candidates
    for candidate in candidates:
        vectors, triangle = np.linalg.qr(dependence.whiten(design, candidate))
        white = dependence.whiten(values, candidate)
        left = np.square(white).sum(axis=0) - np.square(vectors.T @ white).sum(axis=0)
        size = dependence.log_determinant(candidate) + 2 * np.log(np.abs(triangle.diagonal())).sum()
        deviances.append(spare * np.log(np.maximum(left, _ROUNDING)) + size)
    return np.array(deviances) / -2


def likeliest(
    values: Floats, design: Floats, dependence: Subjects | Timeline
) -> Iterator[tuple[Any, Booleans]]:
    """Each candidate that suits some columns best, with those columns.

    A short series says little about its memory, so there the other columns serve as a prior.
    """
    best = np.zeros(values.shape[1], int)
    if len(dependence.candidates) > 1:
        support = log_likelihoods(values, design, dependence)
        if isinstance(dependence, Timeline):
            support += np.log(pooled(support)[0])[:, None]
        # Where the design leaves nothing between subjects, all tie but for rounding.
        best = np.argmax(support >= support.max(axis=0) - 5e-7, axis=0)
    return ((dependence.candidates[place], best == place) for place in np.unique(best))


def residuals(
    values: Floats, design: Floats, dependence: Subjects | Timeline, trends: Floats | None = None
) -> tuple[Floats, Floats]:
    """By generalised least squares: as they are, and whitened. NaN stays where it was.

    What the `trends` explain is taken from the whitened ones only.
    """
    plain, white = np.full_like(values, np.nan), np.full_like(values, np.nan)
    terms = design if trends is None else np.c_[design, trends]
    for rows, columns in patterns(values):
        known, among = values[np.ix_(rows, columns)], dependence.among(rows)
        own = basis(terms[rows])
        for best, alike in likeliest(known, own, among):
            slopes = np.linalg.lstsq(among.whiten(own, best), among.whiten(known[:, alike], best))
            fitted, cells = own @ slopes[0], (np.flatnonzero(rows)[:, None], columns[alike])
            left = known[:, alike] - fitted
            plain[cells], white[cells] = left, among.whiten(left, best)
            if trends is not None and trends.size:
                plain[cells] += (
                    trends[rows] @ np.linalg.lstsq(terms[rows], fitted)[0][design.shape[1] :]
                )
    return plain, white


def patterns(values: Floats) -> Iterator[tuple[Booleans, Integers]]:
    """The rows that are known, with the columns in which just those are."""
    columns: dict[bytes, list[int]] = {}
    for number, known in enumerate(~np.isnan(values.T)):
        if known.any():
            columns.setdefault(known.tobytes(), []).append(number)
    return ((np.frombuffer(rows, bool), np.array(own)) for rows, own in columns.items())


def leftover_inflation(white: Floats, design: Floats, subjects: Subjects) -> Floats:
    """p x p: by how much the dependence that whitening leaves widens a correlation's variance.

    A column that is constant within subjects cannot be whitened, and two of them have only the
    subjects to go by. A drift in time stays too, and is allowed for as the mean pair shows it.
    """
    white, sizes, vectors = np.nan_to_num(white), subjects.sizes, basis(design)
    if not subjects.repeat:
        return np.ones((white.shape[1],) * 2)
    between = sizes @ np.square(subjects.means(white)) / np.square(white).sum(axis=0).clip(1)
    spare = len(sizes) - float(np.sum(sizes @ np.square(subjects.means(vectors))))
    expected = max(spare, 1) / max(len(white) - vectors.shape[1], spare + 1, 2)
    surplus = (between - expected).clip(0)
    inflation = 1 + np.outer(surplus, surplus) / (expected * (1 - expected))
    return inflation * max(_mean_inflation(white, subjects) / inflation.mean(), 1)


def _mean_inflation(white: Floats, subjects: Subjects) -> float:
    """From how much more alike two columns' product is within subjects than between them."""
    samples, sizes = len(white), subjects.sizes
    within = float(sizes @ (sizes - 1))
    between = samples * (samples - 1) - within
    own = np.sum(np.square(white).sum(axis=1) ** 2) - np.sum(white**4)
    if own < _ROUNDING or not between:
        return 1.0
    same = sum(squared_products(white[subjects.codes == s]) for s in range(len(sizes)))
    return float((same - (squared_products(white) - same) * within / between) / own)


def squared_products(values: Floats) -> float:
    """Σ over j ≠ k of (Σ_i x_ij x_ik)², by the smaller of the two Gram matrices."""
    gram = values @ values.T if len(values) < values.shape[1] else values.T @ values
    return float(np.square(gram).sum() - np.sum(np.square(values).sum(axis=0) ** 2))
