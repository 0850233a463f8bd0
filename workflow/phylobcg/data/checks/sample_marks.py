"""Recognising a sample by its name and its dominant taxa, which rarefying leaves as they are."""

import hashlib
from collections.abc import Collection, Sequence

import numpy as np
from scipy.special import bdtrc

from phylobcg.data.dataset import Dataset

_DOMINANT_TAXA = 2
"""How many of a sample's most abundant taxa mark it. More would change with its depth."""
_MAX_SHIFT = 12
"""Two studies may number their samples alike, by site or by month. Shifting the names by up to this
many samples, a year of months, shows how often marks agree for that reason alone."""
_LEVEL = 1e-4
"""The level of the binomial test. It is strict, by judgement, as a finding can refuse a fit."""


def sample_marks(datasets: Sequence[Dataset]) -> list[str]:
    """Return a short hash of each sample's name with its dominant taxa in the first table."""
    return sorted(map(_mark, *_names_and_dominant_taxa(datasets)))


def marked_samples(datasets: Sequence[Dataset], marks: Collection[str]) -> int:
    """Return the excess of samples with one of these marks over chance, if it is significant."""
    (names, dominant), known = _names_and_dominant_taxa(datasets), set(marks)
    matches, *by_chance = (
        sum(mark in known for mark in map(_mark, names[shift:] + names[:shift], dominant))
        for shift in range(min(_MAX_SHIFT + 1, len(names)))
    )
    expected = max(by_chance, default=0) + 1
    is_beyond_chance = (
        matches > expected and bdtrc(matches - 1, len(names), expected / len(names)) < _LEVEL
    )
    return matches - expected if is_beyond_chance else 0


def _names_and_dominant_taxa(datasets: Sequence[Dataset]) -> tuple[list[str], list[str]]:
    table, taxa = datasets[0].tables[0], np.array(datasets[0].taxa)
    amounts = np.vstack([dataset.abundance[:, table.start : table.stop] for dataset in datasets])
    columns = np.argsort(-amounts, axis=1, kind="stable")[:, :_DOMINANT_TAXA]
    names = [sample for dataset in datasets for sample in dataset.samples]
    return names, ["\t".join(sorted(row)) for row in taxa[columns].tolist()]


def _mark(name: str, dominant: str) -> str:
    return hashlib.sha256(f"{name}\t{dominant}".encode(errors="replace")).hexdigest()[:10]
