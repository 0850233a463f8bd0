"""The time and memory that a job asks a cluster for. docs/commands.md explains them to users."""

import json
import math
import re
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self
from zipfile import ZipFile

from phylobcg.cost import cpu_seconds, megabytes
from phylobcg.errors import FlagError
from phylobcg.layer_choice import choose
from phylobcg.settings import Settings

_TIME_MARGIN = 4
"""The factor on the estimated time. It is a judgement, to allow for a slower node."""
_DENSE_TIME_MARGIN = 2
"""The same on the time of a dense network, which is seldom met together with a slow node."""
_START_UP_MINUTES = 5
"""The time added for starting Python and reading files. It is generous, for a busy disk."""
_MEMORY_MARGIN = 1.5
"""The factor on the estimated memory. It is a judgement: a job that needs more is killed."""
_SNAKEMAKE_MB = 2 * 170
"""The measured memory of Snakemake within a job. SLURM's executor starts it twice."""
_BYTES_PER_CELL = 40
"""The memory allowed for each cell of a job's tables: five arrays of doubles, by judgement."""
_LARGE_SECONDS = 240
"""The CPU time from which chains are jobs. Below it, queueing for each round takes longer."""
_SWEEPS_BETWEEN_ROUNDS = 200
"""The time allowed to prepare or judge chains, in sweeps of each chain. It is a judgement."""


class Workload(NamedTuple):
    """A job's work: `fits` fits, one after another, each of so many `groups` of this size."""

    settings: Settings
    samples: int
    taxa: int
    fits: int = 1
    groups: int = 1

    @classmethod
    def of(cls, settings: Settings, path: str) -> Self:
        """Return the work of fitting a stored data set, or a stored batch of replicates."""
        return cls(settings, *stored_size(path))._as_chosen()

    @classmethod
    def of_comparison(cls, settings: Settings, path: str) -> Self:
        """Return the work of comparing a stored data set's groups, each as large as the largest."""
        with ZipFile(path) as archive:
            dataset = _header(archive)
        sizes = Counter(dataset["metadata"][dataset["provenance"]["options"]["group"]])
        work = cls(settings, max(sizes.values()), len(dataset["taxa"]), groups=len(sizes))
        return work._as_chosen()

    def _as_chosen(self) -> Self:
        """Return the work that a table of this size gets. A job that will refuse it has little."""
        try:
            choice = choose(self.settings, self.groups * self.samples, self.taxa, self.groups)
            return self._replace(settings=choice.settings)
        except FlagError:
            return self.of_analyses()

    @property
    def is_large(self) -> bool:
        """Whether the chains take long enough to be jobs of their own."""
        size = self.groups * self.samples, self.taxa
        seconds = cpu_seconds(self.settings, *size, groups=self.groups)
        return self.settings.has_edges and seconds >= _LARGE_SECONDS

    def of_one_chain(self, sweeps: int) -> Self:
        return self._lasting(sweeps, chains=1)

    def between_rounds(self) -> Self:
        return self._lasting(_SWEEPS_BETWEEN_ROUNDS, self.settings.chains)

    def of_analyses(self) -> Self:
        return self._replace(settings=replace(self.settings, layer="cooccurrence"))

    def _lasting(self, sweeps: int, chains: int) -> Self:
        fixed = replace(
            self.settings, chains=chains, burn_in=0, draws=max(sweeps, 1), max_draws=None
        )
        return self._replace(settings=fixed)


def stored_size(path: str) -> tuple[int, int, int]:
    """Return the samples and the taxa of a file's largest table, and its number of tables."""
    with ZipFile(path) as archive:
        tables = [name for name in archive.namelist() if name.endswith("abundance.npy")]
        return *max(_shape(archive, name) for name in tables), len(tables)


def _header(archive: ZipFile) -> dict:
    """Read the archive's JSON header, whose bytes follow the one line that describes the array."""
    array = archive.read("__header__.npy")
    return json.loads(array[array.index(b"}") :].partition(b"\n")[2])["content"]


def _shape(archive: ZipFile, name: str) -> tuple[int, int]:
    """Parse an array's shape from its header, because Snakemake's environment may lack NumPy."""
    with archive.open(name) as array:
        (rows, columns), *_ = re.findall(rb"'shape': \((\d+), (\d+)\)", array.read(256))
    return int(rows), int(columns)


def runtime_minutes(work: Workload, threads: int, attempt: int) -> int:
    """Return the time to ask for, which doubles with every attempt."""
    size = work.groups * work.samples, work.taxa
    estimate = partial(cpu_seconds, work.settings, *size, groups=work.groups, at_cap=True)
    seconds_per_fit = max(_TIME_MARGIN * estimate(), _DENSE_TIME_MARGIN * estimate(dense=True))
    seconds = work.fits * seconds_per_fit / threads
    return math.ceil(_START_UP_MINUTES + seconds / 60) * 2 ** (attempt - 1)


def memory_mb(work: Workload, attempt: int) -> int:
    """Return the memory to ask for, which doubles with every attempt."""
    samples = work.groups * work.samples
    tables = work.fits * _BYTES_PER_CELL * samples * work.taxa / 1e6
    needed = tables + megabytes(work.settings, samples, work.taxa, groups=work.groups)
    return math.ceil(_MEMORY_MARGIN * (needed + _SNAKEMAKE_MB)) * 2 ** (attempt - 1)
