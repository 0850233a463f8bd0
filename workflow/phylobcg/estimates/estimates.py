"""A method's estimates as lists over pairs of taxa, so that no result need be a p x p matrix."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Booleans, Floats


@dataclass(frozen=True, eq=False)
class Pairs:
    """A list of pairs of taxa. Each taxon is given by its index in the data set."""

    taxon_count: int
    source: NDArray[np.int32] = field(repr=False)
    target: NDArray[np.int32] = field(repr=False)
    """Each is greater than its `source`."""

    @classmethod
    def every(cls, taxon_count: int) -> Self:
        """List every pair of so many taxa, in the order of `arrays.to_pairs`."""
        source, target = np.triu_indices(taxon_count, 1)
        return cls(taxon_count, source.astype(np.int32), target.astype(np.int32))

    def __len__(self) -> int:
        return len(self.source)

    def among(self, taxa: Booleans) -> Booleans:
        """Mark the pairs whose two taxa are both marked in `taxa`."""
        return taxa[self.source] & taxa[self.target]

    def sum_by_taxon(self, values: NDArray) -> Floats:
        """Add up, for each taxon, the values of the pairs that it belongs to."""
        as_source, as_target = (
            np.bincount(end, values, self.taxon_count) for end in (self.source, self.target)
        )
        return np.add(as_source, as_target, dtype=float)

    def from_matrix(self, matrix: NDArray) -> NDArray:
        """Return each pair's entry of a p x p matrix."""
        return np.asarray(matrix)[self.source, self.target]

    def to_matrix(self, values: NDArray, elsewhere: float = 0) -> NDArray:
        """Return the symmetric matrix of these values, with `elsewhere` in its other cells."""
        matrix = np.full((self.taxon_count,) * 2, elsewhere, dtype=values.dtype)
        matrix[self.source, self.target] = matrix[self.target, self.source] = values
        return matrix


@dataclass(frozen=True, eq=False)
class Estimates:
    """One network's estimates, with a value for each of `pairs`. A method may omit the optional."""

    pairs: Pairs
    probability: Floats = field(repr=False)
    """The posterior probability of an edge. A baseline gives its StARS frequency."""
    partial_correlation: Floats = field(repr=False)
    """It is that of the posterior mean of Ω. A baseline gives the larger lasso coefficient."""
    graph: Booleans | None = field(default=None, repr=False)
    """The edges, if the method chooses them itself. Otherwise they are selected by FDR."""
    sign_probability: Floats | None = field(default=None, repr=False)
    """The probability of an edge that has the sign of `partial_correlation`."""
    lower: Floats | None = field(default=None, repr=False)
    """The lower end of the partial correlation's 95% credible interval."""
    upper: Floats | None = field(default=None, repr=False)
    monte_carlo_error: Floats | None = field(default=None, repr=False)
    """The standard error of `probability`."""

    def of_every_pair(self) -> Self:
        """Return the same estimates over all pairs, with zeros for those that were not listed."""
        every = Pairs.every(self.pairs.taxon_count)
        columns = {
            name: every.from_matrix(self.pairs.to_matrix(values))
            for name, values in vars(self).items()
            if isinstance(values, np.ndarray)
        }
        return replace(self, pairs=every, **columns)


@dataclass(frozen=True, eq=False)
class JointEstimates:
    """How the networks of several groups differ and agree, with a value for each of `pairs`."""

    pairs: Pairs
    probability: Floats = field(repr=False)
    """The posterior probability that some groups lack the edge, or have values of their own."""
    consensus_probability: Floats = field(repr=False)
    """The posterior probability of an edge that has one sign in all groups."""
    lower: Floats | None = field(default=None, repr=False)
    """The lower end of the difference's 95% credible interval, if there are two groups."""
    upper: Floats | None = field(default=None, repr=False)
    departure: Floats | None = field(default=None, repr=False)
    """With more than two groups, a row for each: the probability that the pair differs and that
    this group does not have the value that most groups have."""
    subject_q_value: Floats | None = field(default=None, repr=False)
    """The q-value of the test with subjects as the units, if a difference must also pass that."""
