"""Which samples and taxa go into a fit, and whether they are enough or too many."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from phylobcg.arrays import Booleans, Floats
from phylobcg.data.matching import Matched
from phylobcg.formats.names import listed
from phylobcg.formats.table import Table

MIN_SAMPLES = 10
FEW_SAMPLES = 30
MIN_TAXA = 2
MAX_TAXA = 2_000


def keep_samples(matched: Matched) -> tuple[str, ...]:
    table, provenance = matched.table, matched.provenance
    empty = [name for name, total in zip(table.rows, table.row_totals(), strict=True) if not total]
    provenance.dropped_samples.update(dict.fromkeys(empty, "is empty: every taxon is zero"))
    if empty:
        provenance.notes.append(f"Dropped as empty: the samples {listed(empty)}.")
    samples = tuple(name for name in table.rows if name not in provenance.dropped_samples)
    if MIN_SAMPLES <= len(samples) < FEW_SAMPLES:
        provenance.notes.append(
            f"Warning: with only {len(samples)} samples (fewer than {FEW_SAMPLES}), expect few "
            "edges, and results that lean on the prior."
        )
    return samples


def keep_taxa(
    matched: Matched, values: Floats, samples: int, min_prevalence: float, max_taxa: int | None
) -> tuple[str, ...]:
    """`values` are the table's cells as the model will see them."""
    table = matched.table
    seen = np.bincount(table.column_of, minlength=len(table.columns))
    constant = (seen == samples) & (_is_level(table, values) | _is_level(table, table.amounts))
    dropped: dict[str, str] = {}
    causes: Counter[str] = Counter()

    def drop(taxon: str, cause: str, reason: str) -> None:
        dropped[taxon] = reason
        causes[cause] += 1

    rare = f"below --min-prevalence {min_prevalence:g}"
    for taxon, count, is_constant in zip(table.columns, seen.tolist(), constant, strict=True):
        if taxon in matched.without_tip:
            drop(taxon, "not in the tree", matched.without_tip[taxon])
        elif count == 0:
            drop(taxon, "absent from every sample", "is zero in every sample")
        # The margin keeps 7 of 100 at 0.07, although 0.07 * 100 rounds to more than 7.
        elif count < min_prevalence * samples - 1e-9:
            drop(taxon, rare, f"is in {count} of {samples} samples, {rare}")
        elif is_constant:
            drop(taxon, "constant", "is constant: the same in every sample")
    if max_taxa is not None:
        # Nine digits, so that totals which are equal but for rounding are left to the name.
        totals = [-float(f"{total:.9g}") for total in table.column_totals()]
        ranked = sorted(zip((-seen).tolist(), totals, table.columns, strict=True))
        surplus = [taxon for *_, taxon in ranked if taxon not in dropped][max_taxa:]
        for taxon in surplus:
            reason = f"is not among the {max_taxa} most prevalent (--max-taxa)"
            drop(taxon, f"beyond --max-taxa {max_taxa}", reason)

    notes = matched.provenance.notes
    if matched.without_tip:
        absent = sorted(matched.without_tip)
        notes.append(f"Warning: not in {matched.tree_name}, and so dropped: {listed(absent, 10)}.")
    if dropped:
        tally = ", ".join(f"{count:,} {cause}" for cause, count in causes.most_common())
        notes.append(f"Dropped {len(dropped):,} of {len(table.columns):,} taxa: {tally}.")
    matched.provenance.dropped_taxa.update(sorted(dropped.items()))
    return tuple(taxon for taxon in table.columns if taxon not in dropped)


def size_problem(matched: Matched, samples: Sequence[str], taxa: Sequence[str]) -> str | None:
    """Why a table of this size cannot be fitted, if it cannot."""
    name = matched.name
    if len(samples) < MIN_SAMPLES:
        which = " that are not empty" if matched.provenance.dropped_samples else ""
        return (
            f"{name}: has too few samples: {len(samples)}{which}, and a network needs at least "
            f"{MIN_SAMPLES} samples. Add samples, or check --taxa-in if it has more."
        )
    if len(taxa) < MIN_TAXA:
        return (
            f"{name}: only {len(taxa)} of its {len(matched.table.columns):,} taxa would be kept, "
            f"and a network needs at least {MIN_TAXA}. Lower --min-prevalence, sum to a --rank, "
            "or see from `phylobcg check` why they are dropped."
        )
    if len(taxa) > MAX_TAXA:
        return (
            f"{name}: {len(taxa):,} taxa remain after filtering, and the limit is {MAX_TAXA:,}. "
            "Set --max-taxa, raise --min-prevalence, or sum to a --rank."
        )
    return None


def _is_level(table: Table, values: Floats) -> Booleans:
    """For each taxon, whether its non-zero cells are all the same."""
    lowest, highest = np.full(len(table.columns), np.inf), np.zeros(len(table.columns))
    np.minimum.at(lowest, table.column_of, values)
    np.maximum.at(highest, table.column_of, values)
    return lowest == highest
