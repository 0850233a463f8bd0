"""Batches of replicates and of their estimates, each stored in one file."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from numpy.typing import NDArray

from phylobcg.arrays import Booleans, Floats
from phylobcg.data.dataset import Dataset
from phylobcg.support.storage import read_archive, write_archive

Labels = dict[str, str | int]


class Replicate(NamedTuple):
    labels: Labels
    """These are its columns in a table of scores. They also name its fits' random streams."""
    dataset: Dataset
    truth: Booleans
    """The true graph has one value a pair, like every array of an `Estimate`."""


class Estimate(NamedTuple):
    """The part of a fit that is needed to score it at any level of FDR."""

    labels: Labels
    cpu_seconds: float | None
    truth: Booleans
    probability: Floats | None
    """The probability by which the fit selects, or None if the fit diverged."""
    graph: Booleans | None
    """The edges, if the method chooses its graph itself."""


def write_replicates(path: str | Path, replicates: Sequence[Replicate]) -> None:
    headers = []
    arrays: dict[str, NDArray | None] = {}
    for index, replicate in enumerate(replicates):
        header, parts = replicate.dataset.to_parts()
        headers.append({"labels": replicate.labels, "dataset": header})
        arrays |= {f"{index}.{name}": part for name, part in parts.items()}
        arrays[f"{index}.truth"] = replicate.truth
    write_archive(path, "batch of replicates", {"items": headers}, arrays)


def read_replicates(path: str | Path) -> list[Replicate]:
    return [
        Replicate(header["labels"], Dataset.from_parts(header["dataset"], parts), parts["truth"])
        for header, parts in _read_items(path, "batch of replicates")
    ]


def write_estimates(path: str | Path, estimates: Sequence[Estimate]) -> None:
    headers = [{"labels": item.labels, "cpu_seconds": item.cpu_seconds} for item in estimates]
    arrays = {
        f"{index}.{name}": getattr(item, name)
        for index, item in enumerate(estimates)
        for name in ("truth", "probability", "graph")
    }
    write_archive(path, "batch of estimates", {"items": headers}, arrays)


def read_estimates(path: str | Path) -> list[Estimate]:
    return [
        Estimate(**{"probability": None, "graph": None, **header, **parts})
        for header, parts in _read_items(path, "batch of estimates")
    ]


def _read_items(path: str | Path, kind: str) -> list[tuple[dict, dict]]:
    header, arrays = read_archive(path, kind)
    items: list[tuple[dict, dict]] = [(item, {}) for item in header["items"]]
    for key, array in arrays.items():
        index, _, name = key.partition(".")
        items[int(index)][1][name] = array
    return items
