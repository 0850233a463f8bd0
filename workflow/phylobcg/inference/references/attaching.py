"""From the `reference` of a fit to the `Dataset.references` that its method is given."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from phylobcg.arrays import to_pairs
from phylobcg.data.checks.sample_digests import sample_digests
from phylobcg.data.checks.sample_marks import marked_samples
from phylobcg.data.dataset import Dataset
from phylobcg.data.groups import Groups
from phylobcg.data.joining.taxon_matching import Partners, find_partners
from phylobcg.data.reference import Reference
from phylobcg.errors import InputError
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.cells.source import read_source
from phylobcg.formats.names import listed, shown
from phylobcg.formats.table_files import sheets_of
from phylobcg.inference.references.earlier_fits import (
    is_of_a_fit,
    of_network,
    read_fit,
    with_its_fit,
)
from phylobcg.inference.references.overlap import shares_samples
from phylobcg.inference.references.pair_lists import read_list
from phylobcg.inference.references.raw_reference import Findings
from phylobcg.network.result import Network
from phylobcg.settings import Settings, as_list
from phylobcg.support.wording import counted

_MOST_SHARED = 0.1
"""The share of the samples that a reference may have seen, with a warning."""


def with_references(dataset: Dataset, settings: Settings, sources: Any = None) -> Dataset:
    """With the references that `settings` name, or else with these `sources` for them."""
    return replace(dataset, references=matched_references([dataset], settings, sources))


def groups_with_references(groups: Groups, settings: Settings, sources: Any = None) -> Groups:
    references = matched_references(groups.datasets, settings, sources)
    datasets = tuple(replace(dataset, references=references) for dataset in groups.datasets)
    return replace(groups, datasets=datasets)


def matched_references(
    datasets: Sequence[Dataset], settings: Settings, sources: Any
) -> tuple[Reference, ...]:
    if settings.reference and not settings.abilities.references:
        raise InputError(
            f"--reference: {settings.method} cannot use one. Leave it out, or choose the method "
            "adaptive."
        )
    references: list[Reference] = []
    sources = as_list(sources) or settings.reference
    for name, source in zip(settings.reference, sources, strict=True):
        findings = replace(_read(source, name), name=name)
        warnings = _check_samples(findings, datasets)
        found = _partners(findings, datasets[0])
        reference = _match(findings, datasets[0], found)
        if findings.estimates and shares_samples(findings.estimates, found.places, datasets):
            raise InputError(
                f"--reference: {name} agrees with these samples more closely than other samples "
                "could, so it was made from them, if only after rarefying or other processing. "
                "They would count twice and bear out their own false edges. Give a reference of "
                "other samples."
            )
        reference.notes.extend(warnings)
        for earlier in references:
            if np.array_equal(earlier.scores, reference.scores, equal_nan=True):
                raise InputError(
                    f"--reference: {name} says just what {earlier.name} does. Give it once."
                )
        references.append(reference)
    return tuple(references)


def _read(source: Any, name: str) -> Findings:
    if isinstance(source, Network):
        return of_network(source, name)
    if isinstance(source, pd.DataFrame):
        return read_list(Sheet.of_frame(source, name))
    if not isinstance(source, str | PathLike) or not str(source):
        raise InputError(
            f"--reference: {source!r} cannot be used. Give a path, a Network, or a DataFrame with "
            "the columns source and target."
        )
    if (path := Path(source)).suffix == ".npz":
        return of_network(Network.open(path), name)
    if is_of_a_fit(path):
        return read_fit(path)
    notes: list[str] = []
    sheet, *others = sheets_of(read_source(path, "reference"), "reference", notes)
    if others:
        notes.append(f"{name}: has several sheets. The first was used.")
    findings = with_its_fit(read_list(sheet), path)
    return replace(findings, notes=notes + findings.notes)


def _check_samples(findings: Findings, datasets: Sequence[Dataset]) -> list[str]:
    """Samples are the same if their numbers or marks are, or if both fits read one file."""
    if (origin := findings.origin) is None:
        return [
            f"{findings.name}: lies outside its fit's folder, so only its numbers were compared "
            "with these samples. If it shares some of them, those count twice."
        ] * findings.is_complete
    samples = [sample for dataset in datasets for sample in dataset.samples]
    seen = set(origin.get("sample_digests", ()))
    shared = sum(digest in seen for dataset in datasets for digest in sample_digests(dataset))
    shared = max(shared, marked_samples(datasets, origin.get("sample_marks", ())))
    if _tables(origin.get("inputs", {})) & _tables(datasets[0].provenance.inputs):
        left_out = origin.get("dropped_samples", {})
        shared = max(shared, sum(sample not in left_out for sample in samples))
    about = f"{findings.name} was fitted on {shared:,} of these {len(samples):,} samples"
    if shared > _MOST_SHARED * len(samples):
        raise InputError(
            f"--reference: {about}, which would count twice and bear out their own false edges. "
            "Give a fit of other samples, or leave those out with --where."
        )
    if "sample_digests" not in origin:
        return [
            f"{findings.name} was written by version 0.1, so only its table's file was compared "
            "with this one. Be sure that it is of other samples."
        ]
    return [f"Warning: {about}, which therefore count twice."] if shared else []


def _tables(inputs: dict[str, dict[str, str]]) -> set[tuple[str, str | None]]:
    files = (file for role, file in inputs.items() if role.startswith("table"))
    return {(file["sha256"], file.get("sheet")) for file in files if file.get("sha256")}


def _partners(findings: Findings, dataset: Dataset) -> Partners:
    lineages = dataset.lineages or [""] * len(dataset.taxa)
    return find_partners(dataset.taxa, lineages, findings.taxa, findings.lineages)


def _match(findings: Findings, dataset: Dataset, found: Partners) -> Reference:
    taxa, size = dataset.taxa, len(findings.taxa)
    # The last row and column stand for a taxon that it lacks.
    places = np.array([found.places.get(j, size) for j in range(len(taxa))])
    used, places = np.unique(np.append(places, size), return_inverse=True)
    place_of = np.full(size + 1, -1)
    place_of[used] = np.arange(len(used))
    ends = place_of[findings.sources], place_of[findings.targets]
    rows = (ends[0] >= 0) & (ends[1] >= 0)

    def spread(values: np.ndarray, absent: float) -> np.ndarray:
        """A pair that it has twice, as in both directions, takes the larger value."""
        own = np.full((len(used), len(used)), absent, dtype=np.float32)
        np.maximum.at(own, (ends[0][rows], ends[1][rows]), values[rows])
        matrix = np.maximum(own, own.T)[np.ix_(places[:-1], places[:-1])]
        np.fill_diagonal(matrix, absent)
        return matrix

    scores = spread(findings.scores, -1)
    matched = to_pairs(scores) >= 0
    if not matched.any():
        raise InputError(_no_match(findings, dataset, found))
    scores[scores < 0] = np.nan if findings.is_complete else 0
    if np.nanmin(to_pairs(scores)) == np.nanmax(to_pairs(scores)):
        raise InputError(
            f"--reference: {findings.name} says the same of every pair of these taxa, so there is "
            "nothing to learn from it. List only the pairs that were found, or give them scores."
        )
    counts = int(matched.sum()), len(found.places)
    notes = [*_notes(findings, dataset, found, counts[0]), *findings.notes]
    return Reference(findings.name, scores, spread(findings.listed, 0) > 0, *counts, notes)


def _no_match(findings: Findings, dataset: Dataset, found: Partners) -> str:
    cause = f"It has {listed(findings.taxa, 2)}, and the data have {listed(dataset.taxa, 2)}."
    if found.contradicted:
        cause = "Its taxa have the same names, but other lineages."
    elif len(found.places) > 1:
        cause = f"It has {len(found.places):,} of the taxa, but no two of them together."
    return (
        f"--reference: none of the pairs of {findings.name} is a pair of these taxa. {cause} Bring "
        "both to one rank, as with --taxonomy and --rank genus, or rename one side."
    )


def _unmatched(findings: Findings, found: Partners) -> list[str]:
    taken = set(found.places.values())
    return [name for place, name in enumerate(findings.taxa) if place not in taken]


def _notes(findings: Findings, dataset: Dataset, found: Partners, pairs: int) -> list[str]:
    def some(places: list[int]) -> str:
        return f"{counted(len(places), 'taxon', 'taxa')}, such as {shown(dataset.taxa[places[0]])}"

    name, taxa = findings.name, len(dataset.taxa)
    notes = [
        f"{name}: matches {counted(pairs, 'pair')}, among {len(found.places):,} of the {taxa:,} "
        "taxa."
    ]
    if found.by_lineage:
        partner = shown(findings.taxa[found.places[found.by_lineage[0]]])
        notes[0] += f" Lineage or species name matched {some(found.by_lineage)} with {partner}."
    if not findings.is_complete and (unknown := _unmatched(findings, found)):
        notes[0] += f" The data lack {listed(unknown)}."
    if found.contradicted:
        notes.append(f"{name}: the name of {some(found.contradicted)}, stands for another lineage.")
    if found.ambiguous:
        notes.append(
            f"{name}: has several taxa of the lineage of {some(found.ambiguous)}, which stay "
            "unmatched. Fit both at one --rank to use them."
        )
    if found.unchecked:
        notes.append(
            f"Warning: {name}: only a serial name matched {some(found.unchecked)}. That is right "
            "only if both were numbered together."
        )
    return notes
