"""The time and memory that a job asks a cluster for. docs/clusters.md has the measurements."""

import math
import re
from typing import NamedTuple, Self
from zipfile import ZipFile

from phylobcg.methods import METHODS
from phylobcg.settings import Settings

# Room for a slower node or a busy disk.
_TIME_MARGIN = 4
_START_UP_MINUTES = 5
_MEMORY_MARGIN = 1.5
_START_UP_MB = 400


class Workload(NamedTuple):
    """`fits` fits, one after another, of tables of this size."""

    settings: Settings
    samples: int
    taxa: int
    fits: int = 1

    @classmethod
    def of(cls, settings: Settings, path: str) -> Self:
        """Of a stored data set, or a stored batch of replicates."""
        with ZipFile(path) as archive:
            tables = [name for name in archive.namelist() if name.endswith("abundance.npy")]
            samples, taxa = max(_shape(archive, name) for name in tables)
        return cls(settings, samples, taxa, len(tables))


def _shape(archive: ZipFile, name: str) -> tuple[int, int]:
    """From the array's header, because Snakemake's own environment may have no NumPy."""
    with archive.open(name) as array:
        (rows, columns), *_ = re.findall(rb"'shape': \((\d+), (\d+)\)", array.read(256))
    return int(rows), int(columns)


def runtime_minutes(work: Workload, threads: int, attempt: int) -> int:
    """Doubles with every attempt."""
    seconds = work.fits * _fit_seconds(work) / threads
    return math.ceil(_START_UP_MINUTES + _TIME_MARGIN * seconds / 60) * 2 ** (attempt - 1)


def memory_mb(work: Workload, attempt: int) -> int:
    """Doubles with every attempt."""
    chains = work.settings.chains if METHODS[work.settings.method].bayesian else 1
    cells, pairs = work.samples * work.taxa, work.taxa**2
    needed = _START_UP_MB + (chains * (600 * pairs + 80 * cells) + work.fits * 40 * cells) / 1e6
    return math.ceil(_MEMORY_MARGIN * needed) * 2 ** (attempt - 1)


def _fit_seconds(work: Workload) -> float:
    settings, size, length = work.settings, work.taxa / 50, work.samples / 106
    if not METHODS[settings.method].bayesian:
        return settings.subsamples * (0.002 * size**3 + 0.01 * size**2 * length**1.2)
    adaptive = settings.method == "adaptive"
    sampler = settings.sampler or ("collapsed" if adaptive else "block")
    columns = 0.2 * size**3 + 0.015 * size**4 if sampler == "block" else 0.05 * size**3
    milliseconds = columns + 0.15 * size**2 * (1 + length) / 2
    draws = settings.draws or settings.max_draws or (50_000 if adaptive else 5_000)
    burn_in = 1_000 if settings.burn_in is None else settings.burn_in
    return settings.chains * (burn_in + draws) * milliseconds / 1000
