"""The interface of a Markov chain, and what all chains share: advancing, saving and restoring."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from phylobcg.arrays import Floats, Integers
from phylobcg.errors import DivergenceError
from phylobcg.model.record import BatchSums, Record
from phylobcg.support.streams import derive_seed

LARGEST_PRECISION = 1e7
"""Scores have a variance near 1, so a diagonal entry of Ω beyond this is a runaway chain."""
Mapper = Callable[[Callable[[Any], None], Iterable[Any]], Iterable[None]]
"""The type of `map`, and of the `map` of a pool of threads."""


class FactorDraws(NamedTuple):
    """What one chain knows of one group's factors: the tables' scales and the hidden ones."""

    scale_loadings: Floats
    """A row for each relative table: how its scale moves the score of each taxon."""
    scales: Floats
    """A row for each relative table: each sample's scale, as the data give it."""
    hidden: Floats
    """draws x K x (p + n): each hidden factor's loadings, followed by its scores."""
    total_variance: float
    """The sum over taxa of the variance of their latent scores in the last draw."""


class Chain(ABC):
    """A Markov chain, whose draws depend on the seed and its number but not on how it is advanced.

    An engine implements the abstract methods, and overrides the others if its model has the part
    that they ask about.
    """

    records: list[Record]
    """The running sums and thinned draws of each group of samples."""
    differences: BatchSums | None = None
    """With several groups, the sums of the probability that a pair differs between them."""
    basis: Floats
    """The matrix made from the tree that the state refers to. All chains of a fit share it."""
    traced: dict[str, int]
    """The column in a record's traces of each scalar that the model has."""
    listed_pairs: tuple[Integers, Integers] | None = None
    """The sources and the targets of the only pairs that can be edges, or None if all can. Sums
    over draws then have an entry for each of them, in place of a p x p matrix. The sum of Ω has
    its diagonal before those."""
    position_tables: Floats | None = None
    """For a model with latent positions, the number of each taxon's table."""
    agreement: tuple[NDArray, NDArray] | None = None
    """With several groups, counts of draws by pair: of each sign in all groups, and of each group
    standing apart."""
    edgeless_sweeps = 0
    """The number of sweeps at the start of burn-in that draw no edges. They are too quick to time a
    fit by."""
    refresh_period = 256
    """The sweeps between fresh inversions of Ω, which keep rounding error from building up in Σ.
    The value is a judgement that makes the inversions' cost negligible."""
    advice = "Return any changed hyperparameters to their defaults, and try again."
    """What a user is told to do when this chain has diverged."""

    def __init__(self, seed: int, number: int, burn_in: int) -> None:
        self.number, self.burn_in = number, burn_in
        self.rng = np.random.Generator(np.random.SFC64(derive_seed(seed, "chain", number)))
        self.draws = -burn_in
        """Sweeps since the end of burn-in."""
        self.seconds = 0.0
        """CPU time so far."""

    @abstractmethod
    def run(self, stop: int) -> int:
        """Sweep from `self.draws` on. Return `stop`, or the sweep at which the chain diverged."""

    @abstractmethod
    def compile(self) -> None:
        """Compile the kernels, or load them, and leave the chain as it is."""

    def use_extra_cores(self, mapper: Mapper, parts: int) -> None:  # noqa: B027
        """Let the chain split its large steps into `parts` for `mapper`. No draw depends on it."""

    def release_workspace(self) -> None:  # noqa: B027
        """Free the memory that only sweeps need."""

    @abstractmethod
    def refresh_covariance(self) -> None:
        """Compute Σ afresh from Ω."""

    @abstractmethod
    def persistent_state(self) -> dict[str, Any]:
        """Return all that later sweeps need, as arrays, or named tuples or lists of them."""

    def sign_sums(self, group: int) -> Floats | None:
        """Return the p x p sums over draws of E[sign ω_jk], or None if the model gives no signs."""
        return None

    def factors(self, group: int) -> FactorDraws | None:
        """Return the draws of a group's factors, or None if the model has no factor."""
        return None

    def independent_residuals(self, group: int) -> Floats | None:
        """Return the last draw of the p x n residuals, whitened by Ω, for a check of independence.

        The result is None if the model has no residuals, or already allows for dependent samples.
        """
        return None

    def advance(self, until: int) -> None:
        """Sweep until `self.draws` reaches `until`."""
        started, period = time.thread_time(), self.refresh_period
        while self.draws < until:
            if self.draws % period == 0:
                self.refresh_covariance()
            stop = min(until, (self.draws // period + 1) * period)
            self.draws = self.run(stop)
            if self.draws < stop:
                raise DivergenceError(
                    f"Chain {self.number + 1} diverged at sweep {self.draws + self.burn_in + 1}, "
                    f"so there is no network. {self.advice}"
                )
        self.seconds += time.thread_time() - started

    def snapshot(self) -> tuple[dict[str, Any], dict[str, NDArray]]:
        """Return a JSON header and arrays, from which `restore` continues exactly."""
        header = {"draws": self.draws, "seconds": self.seconds}
        generator = self.rng.bit_generator.state["state"]["state"]
        return header, dict(arrays_in(self.persistent_state())) | {"rng": generator}

    def restore(self, header: dict[str, Any], arrays: dict[str, NDArray]) -> None:
        self.draws, self.seconds = header["draws"], header["seconds"]
        for name, array in arrays_in(self.persistent_state()):
            array[...] = arrays[name]
        generator = self.rng.bit_generator
        generator.state = {**generator.state, "state": {"state": arrays["rng"]}}


def arrays_in(value: Any, path: str = "") -> Iterator[tuple[str, NDArray]]:
    """Yield every array in nested dictionaries, lists and named tuples, with the path to it."""
    if isinstance(value, np.ndarray):
        yield path, value
    elif isinstance(value, list):
        yield from arrays_in(dict(enumerate(value)), path)
    elif isinstance(value, tuple | dict):
        for name, member in (value if isinstance(value, dict) else value._asdict()).items():  # type: ignore[attr-defined]
            yield from arrays_in(member, f"{path}.{name}")


def invert_into(covariance: Floats, precision: Floats, taxa: int) -> None:
    """Set the unpadded part of `covariance` to the exactly symmetric inverse of `precision`."""
    inverse = np.linalg.inv(precision[:taxa, :taxa])
    covariance[:taxa, :taxa] = (inverse + inverse.T) / 2
