"""The time and memory that a job asks a cluster for. docs/clusters.md has the measurements."""

import json
import math
import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple, Self
from zipfile import ZipFile

from phylobcg.cost import cpu_seconds, megabytes
from phylobcg.settings import Settings

# Room for a slower node or a busy disk.
_TIME_MARGIN = 4
_START_UP_MINUTES = 5
_MEMORY_MARGIN = 1.5
_LARGE_SECONDS = 240
"""Of CPU time. Below it, waiting in a queue for each round would take longer than the chains."""
_SWEEPS_BETWEEN_ROUNDS = 200
"""Of each chain: what preparing, judging or merging them is allowed for."""


class Workload(NamedTuple):
    """`fits` fits, one after another, each of so many `groups` of this size."""

    settings: Settings
    samples: int
    taxa: int
    fits: int = 1
    groups: int = 1

    @classmethod
    def of(cls, settings: Settings, path: str) -> Self:
        """Of a stored data set, or a stored batch of replicates."""
        with ZipFile(path) as archive:
            tables = [name for name in archive.namelist() if name.endswith("abundance.npy")]
            samples, taxa = max(_shape(archive, name) for name in tables)
        return cls(settings, samples, taxa, len(tables))

    @classmethod
    def of_comparison(cls, settings: Settings, path: str) -> Self:
        """Of a stored data set with a `group`. Each counts as the largest."""
        with ZipFile(path) as archive:
            dataset = _header(archive)
        sizes = Counter(dataset["metadata"][dataset["provenance"]["options"]["group"]])
        return cls(settings, max(sizes.values()), len(dataset["taxa"]), groups=len(sizes))

    @property
    def is_large(self) -> bool:
        size = self.groups * self.samples, self.taxa
        return cpu_seconds(self.settings, *size, groups=self.groups) >= _LARGE_SECONDS

    def of_one_chain(self, sweeps: int) -> Self:
        return self._lasting(sweeps, chains=1)

    def between_rounds(self) -> Self:
        return self._lasting(_SWEEPS_BETWEEN_ROUNDS, self.settings.chains)

    def _lasting(self, sweeps: int, chains: int) -> Self:
        own = replace(self.settings, chains=chains, burn_in=0, draws=max(sweeps, 1), max_draws=None)
        return self._replace(settings=own)


def _header(archive: ZipFile) -> dict:
    """It is stored as an array of bytes, which follow the one line that describes it."""
    array = archive.read("__header__.npy")
    return json.loads(array[array.index(b"}") :].partition(b"\n")[2])["content"]


def _shape(archive: ZipFile, name: str) -> tuple[int, int]:
    """From the array's header, because Snakemake's own environment may have no NumPy."""
    with archive.open(name) as array:
        (rows, columns), *_ = re.findall(rb"'shape': \((\d+), (\d+)\)", array.read(256))
    return int(rows), int(columns)


def runtime_minutes(work: Workload, threads: int, attempt: int) -> int:
    """Doubles with every attempt."""
    size = work.groups * work.samples, work.taxa
    each = cpu_seconds(work.settings, *size, groups=work.groups, at_cap=True)
    seconds = work.fits * each / threads
    return math.ceil(_START_UP_MINUTES + _TIME_MARGIN * seconds / 60) * 2 ** (attempt - 1)


def memory_mb(work: Workload, attempt: int) -> int:
    """Doubles with every attempt."""
    samples = work.groups * work.samples
    tables = work.fits * 40 * samples * work.taxa / 1e6
    needed = tables + megabytes(work.settings, samples, work.taxa, groups=work.groups)
    return math.ceil(_MEMORY_MARGIN * needed) * 2 ** (attempt - 1)
