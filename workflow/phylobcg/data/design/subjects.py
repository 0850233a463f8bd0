"""Samples that are grouped by subject, and their whitening."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from phylobcg.arrays import Booleans, Floats, Integers

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SHARES = 1 - np.geomspace(1, 0.005, 36)
"""The intraclass correlations that are tried, from 0 to 0.995. Whitening depends on the share of
variance within subjects, so the grid is even in its logarithm, with steps of 14%."""


def codes_of(labels: ArrayLike) -> Integers:
    """Number the distinct labels from 0 in sorted order, and return each label's number."""
    return np.unique(labels, return_inverse=True)[1]


def crossed_codes(first: Integers, second: Integers) -> Integers:
    """Return a code for each combination of two codes that occurs, in the order of the first."""
    return codes_of(first * (second.max() + 1) + second)


@dataclass(frozen=True, eq=False)
class Subjects:
    """Samples of which any two of one subject have the same correlation, called the share."""

    codes: Integers
    """Each sample's subject, numbered from 0 without gaps."""

    @classmethod
    def independent(cls, samples: int) -> Self:
        """Return subjects that have one sample each."""
        return cls(np.arange(samples))

    def subset(self, rows: Booleans) -> Self:
        return type(self)(codes_of(self.codes[rows]))

    @cached_property
    def sizes(self) -> Integers:
        """Each subject's number of samples."""
        return np.bincount(self.codes)

    @property
    def count(self) -> int:
        return len(self.sizes)

    @property
    def has_repeats(self) -> bool:
        return self.count < len(self.codes)

    @property
    def candidates(self) -> tuple[float, ...]:
        """The shares among which each taxon's is chosen."""
        return tuple(SHARES) if self.has_repeats else (0.0,)

    @cached_property
    def _averaging(self) -> "csr_array":
        from scipy.sparse import csr_array  # Loading data must not wait for SciPy.

        return csr_array((1 / self.sizes[self.codes], (self.codes, np.arange(len(self.codes)))))

    def means(self, values: Floats) -> Floats:
        """Return the mean of each subject's rows."""
        return self._averaging @ values

    def deviations(self, values: Floats) -> Floats:
        """Return each row less its subject's mean."""
        return values - self.means(values)[self.codes]

    def whiten(self, values: Floats, share: float) -> Floats:
        """Shrink each subject's mean until it varies as much as the deviations from it."""
        kept = 1 / np.sqrt(1 + self.sizes * share / (1 - share))
        return values - ((1 - kept)[:, None] * self.means(values))[self.codes]

    def log_determinant(self, share: float) -> float:
        """Return that of the covariance matrix which `whiten` turns into the identity."""
        return float(np.log1p(self.sizes * share / (1 - share)).sum())
