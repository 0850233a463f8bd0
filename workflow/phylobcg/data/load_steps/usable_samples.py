"""Dropping the samples of a table that are empty, were never measured, or have too few reads."""

from collections.abc import Sequence

import numpy as np

from phylobcg.data.counts.read_depths import holds_reads
from phylobcg.data.filters.sample_filter import drop_samples
from phylobcg.data.load_steps.detection_limit import blank_samples
from phylobcg.data.load_steps.matched_table import MatchedTable
from phylobcg.errors import InputError
from phylobcg.formats.names import listed
from phylobcg.notes import Note
from phylobcg.support.wording import counted


def usable_samples(
    tables: Sequence[MatchedTable], min_depth: int | None, is_whole: bool
) -> list[tuple[str, ...]]:
    """Return the samples of each table that are neither empty nor too shallow."""
    # In a continuous table, zero is a value like any other.
    usable = [
        _measured_samples(matched) if matched.scale == "continuous" else _nonempty_samples(matched)
        for matched in tables
    ]
    if min_depth is None:
        return usable
    sequenced = [number for number, matched in enumerate(tables) if has_reads(matched)]
    if is_whole and not sequenced:
        raise InputError(
            f"--min-depth: {tables[0].name} holds proportions, which have lost their depth. "
            "Give counts, or leave it out."
        )
    for number in sequenced:
        usable[number] = _deep_samples(tables[number], usable[number], min_depth)
    return usable


def has_reads(matched: MatchedTable) -> bool:
    """Return whether some library holds counts or estimates of them, and not just proportions."""
    if matched.scale != "relative":
        return False
    return any(map(holds_reads, matched.by_library(matched.table).values()))


def _nonempty_samples(matched: MatchedTable) -> tuple[str, ...]:
    """Return the samples that are empty in no library."""
    table, provenance = matched.table, matched.provenance
    reasons = {
        sample: f"is empty: every taxon{library and f' of {library}'} is zero"
        for library, part in matched.by_library(table).items()
        for sample, total in zip(table.rows, part.row_totals(), strict=True)
        if not total
    }
    if reasons:
        where = " in a library" if matched.libraries else ""
        text = f"Dropped as empty{where}: the samples {listed(reasons)}."
        provenance.notes.append(Note("samples_empty", text))
    return drop_samples(table.rows, reasons, provenance)


def _measured_samples(matched: MatchedTable) -> tuple[str, ...]:
    """Drop blank samples if gaps are below the limit, which would rank them lowest in all."""
    if matched.provenance.options.get("gaps") != "below-limit":
        return tuple(matched.table.rows)
    if unmeasured := blank_samples(matched.table):
        text = (
            "Dropped as never measured, since all their cells are gaps: the samples "
            f"{listed(unmeasured)}. If nothing was detected in one, write ND in its cells."
        )
        matched.provenance.notes.append(Note("samples_never_measured", text))
    reasons = dict.fromkeys(unmeasured, "was not measured: every cell is a gap")
    return drop_samples(matched.table.rows, reasons, matched.provenance)


def _deep_samples(matched: MatchedTable, samples: Sequence[str], min_depth: int) -> tuple[str, ...]:
    """Return the samples that have `min_depth` reads in every library that has reads."""
    libraries = filter(holds_reads, matched.by_library(matched.table).values())
    fewest = np.min([library.row_totals() for library in libraries], axis=0)
    depths = dict(zip(matched.table.rows, fewest, strict=True))
    reasons = {
        sample: f"has {counted(int(depths[sample]), 'read')}, below --min-depth {min_depth}"
        for sample in samples
        if depths[sample] < min_depth
    }
    if len(reasons) == len(samples):
        raise InputError(
            f"--min-depth: no sample of {matched.name} has {min_depth:,} reads. The deepest has "
            f"{int(max(depths.values())):,}. Lower it."
        )
    if reasons:
        text = (
            f"Dropped {counted(len(reasons), 'sample')} with fewer than {min_depth:,} reads "
            f"(--min-depth): {listed(reasons, 10)}."
        )
        matched.provenance.notes.append(Note("samples_below_min_depth", text))
    return drop_samples(samples, reasons, matched.provenance)
