"""Recognising a sample by its name and its leading taxa, which outlast rarefying."""

import hashlib
from collections.abc import Collection, Sequence

import numpy as np
from scipy.special import bdtrc

from phylobcg.data.dataset import Dataset

_LEADING = 2
"""So many of a sample's most abundant taxa mark it. More would change with its depth."""
_NEIGHBOURS = 12
"""Two studies may number their samples alike, by site or by month. Each sample is therefore also
given the names of so many next ones, which shows how often marks agree for that reason."""
_LEVEL = 1e-4


def sample_marks(datasets: Sequence[Dataset]) -> list[str]:
    """A short hash of each sample's name together with its leading taxa in the first table."""
    return sorted(map(_mark, *_names_and_leaders(datasets)))


def marked_samples(datasets: Sequence[Dataset], marks: Collection[str]) -> int:
    """How many more samples have one of these marks than would by chance. 0 if that may be none."""
    (names, leaders), known = _names_and_leaders(datasets), set(marks)
    matches, *by_chance = (
        sum(mark in known for mark in map(_mark, names[shift:] + names[:shift], leaders))
        for shift in range(min(_NEIGHBOURS + 1, len(names)))
    )
    expected = max(by_chance, default=0) + 1
    is_beyond_chance = (
        matches > expected and bdtrc(matches - 1, len(names), expected / len(names)) < _LEVEL
    )
    return matches - expected if is_beyond_chance else 0


def _names_and_leaders(datasets: Sequence[Dataset]) -> tuple[list[str], list[str]]:
    table, taxa = datasets[0].tables[0], np.array(datasets[0].taxa)
    amounts = np.vstack([dataset.abundance[:, table.start : table.stop] for dataset in datasets])
    leading = np.argsort(-amounts, axis=1, kind="stable")[:, :_LEADING]
    names = [sample for dataset in datasets for sample in dataset.samples]
    return names, ["\t".join(sorted(row)) for row in taxa[leading].tolist()]


def _mark(name: str, leaders: str) -> str:
    return hashlib.sha256(f"{name}\t{leaders}".encode(errors="replace")).hexdigest()[:10]
