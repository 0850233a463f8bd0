"""Small data sets for the tests of this folder."""

import tracemalloc
from dataclasses import replace

import numpy as np

from phylobcg.data.dataset import Dataset
from phylobcg.simulate.scenario import numbered


def table(abundance, scale="continuous", subjects=(), covariates=None, **metadata):
    abundance = np.asarray(abundance, dtype=float)
    named = covariates or {}
    return Dataset(
        numbered("s", len(abundance)),
        numbered("t", abundance.shape[1]),
        abundance,
        abundance,
        scale,
        covariates=np.column_stack([*named.values()]).astype(float) if named else None,
        covariate_names=tuple(named),
        subjects=tuple(map(str, subjects)),
        metadata={name: tuple(map(str, cells)) for name, cells in metadata.items()},
    )


def within_subjects(sizes, shares, rng):
    """Independent normal columns with these shares of variance between subjects; the subjects."""
    subjects = np.repeat(np.arange(len(sizes)), sizes)
    own = rng.normal(size=(len(sizes), len(shares)))[subjects]
    return np.sqrt(shares) * own + np.sqrt(1 - shares) * rng.normal(size=own.shape), subjects


def timed(dataset, times, unit=""):
    """As if loaded with the column "when" as --time."""
    provenance = replace(dataset.provenance, options=dataset.provenance.options | {"time": "when"})
    cells = np.asarray(times).astype("datetime64[D]") if unit else times
    metadata = dataset.metadata | {"when": tuple(map(str, cells))}
    times = tuple(map(float, times))
    return replace(dataset, times=times, time_unit=unit, metadata=metadata, provenance=provenance)


def remembering(times, neighbours, rng, subjects=None):
    """Independent normal columns, each with its correlation at a gap of 1, by dense algebra."""
    gaps = np.abs(np.subtract.outer(times, times))
    same = 1 if subjects is None else np.equal.outer(subjects, subjects)
    columns = np.empty((len(gaps), len(neighbours)))
    for own in np.unique(neighbours):
        root = np.linalg.cholesky(same * own**gaps + 1e-6 * np.eye(len(gaps)))
        columns[:, neighbours == own] = root @ rng.normal(size=(len(gaps), sum(neighbours == own)))
    return columns


def with_decoys(dataset, seed, each=5):
    """Eight kinds of column that repeat like subjects or run like times, and mean nothing."""
    rng, count, columns = np.random.default_rng(seed), len(dataset.samples), {}
    for copy in range(each):
        kinds = {f"in {size}s": rng.permutation(count) // size for size in (2, 4, 10)}
        kinds |= {
            "batch": rng.integers(6, size=count),
            "age": rng.integers(20, 80, count),
            "reading": rng.normal(size=count).round(3),
            "date": (18_000 + rng.integers(400, size=count)).astype("datetime64[D]"),
            "few repeats": rng.permutation(np.r_[:6, : count - 6]),
        }
        columns |= {f"{name} {copy}": tuple(map(str, own)) for name, own in kinds.items()}
    return replace(dataset, metadata=dataset.metadata | columns)


def peak_bytes(function):
    tracemalloc.start()
    try:
        return function(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
