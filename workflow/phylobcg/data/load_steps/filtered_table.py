"""From one matched table to its `Dataset`: transform, filter, prune the tree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.checks.duplicate_columns import warn_of_copies
from phylobcg.data.checks.missing_codes import code_among
from phylobcg.data.counts.read_depths import holds_reads
from phylobcg.data.covariates import as_matrix, depth_covariates
from phylobcg.data.dataset import Dataset, Part, Scale
from phylobcg.data.filters.sample_filter import drop_samples
from phylobcg.data.filters.taxon_filter import TaxonFilter
from phylobcg.data.load_steps.detection_limit import blank_samples
from phylobcg.data.load_steps.matched_table import Matched
from phylobcg.data.mclr import mclr_of_cells
from phylobcg.errors import InputError
from phylobcg.formats.names import listed
from phylobcg.formats.tables.table import Table
from phylobcg.formats.taxonomy.lineages import lineage_text, taxonomy_tree
from phylobcg.formats.trees.newick import write_newick
from phylobcg.formats.trees.phylogeny import Phylogeny
from phylobcg.support.wording import counted


def filled_samples(matched: Matched, scale: Scale) -> tuple[str, ...]:
    """Those that are empty in no library. In a continuous table, zero is a value like any other."""
    table, provenance = matched.table, matched.provenance
    if scale == "continuous":
        return _measured_samples(matched)
    reasons = {
        sample: f"is empty: every taxon{library and f' of {library}'} is zero"
        for library, part in matched.by_library(table).items()
        for sample, total in zip(table.rows, part.row_totals(), strict=True)
        if not total
    }
    if reasons:
        where = " in a library" * bool(matched.libraries)
        provenance.notes.append(f"Dropped as empty{where}: the samples {listed(reasons)}.")
    return drop_samples(table.rows, reasons, provenance)


def _measured_samples(matched: Matched) -> tuple[str, ...]:
    """Where gaps are below the limit, a sample that was never measured would be lowest in all."""
    if matched.provenance.options.get("gaps") != "below-limit":
        return tuple(matched.table.rows)
    if unmeasured := blank_samples(matched.table):
        matched.provenance.notes.append(
            "Dropped as never measured, since all their cells are gaps: the samples "
            f"{listed(unmeasured)}. If nothing was detected in one, write ND in its cells."
        )
    reasons = dict.fromkeys(unmeasured, "was not measured: every cell is a gap")
    return drop_samples(matched.table.rows, reasons, matched.provenance)


def has_reads(matched: Matched, scale: Scale) -> bool:
    """Counts or estimates of them in some library, and not shares whose reads are lost."""
    return scale == "relative" and any(map(holds_reads, matched.by_library(matched.table).values()))


def deep_samples(matched: Matched, samples: Sequence[str], least: int) -> tuple[str, ...]:
    """Those with so many reads in each library that has reads."""
    libraries = filter(holds_reads, matched.by_library(matched.table).values())
    fewest = np.min([library.row_totals() for library in libraries], axis=0)
    depths = dict(zip(matched.table.rows, fewest, strict=True))
    reasons = {
        sample: f"has {counted(int(depths[sample]), 'read')}, below --min-depth {least}"
        for sample in samples
        if depths[sample] < least
    }
    if len(reasons) == len(samples):
        raise InputError(
            f"--min-depth: no sample of {matched.name} has {least:,} reads. The deepest has "
            f"{int(max(depths.values())):,}. Lower it."
        )
    if reasons:
        matched.provenance.notes.append(
            f"Dropped {counted(len(reasons), 'sample')} with fewer than {least:,} reads "
            f"(--min-depth): {listed(reasons, 10)}."
        )
    return drop_samples(samples, reasons, matched.provenance)


@dataclass(frozen=True)
class Filtered:
    """A table in the samples that are kept, and which of its taxa pass."""

    matched: Matched
    scale: Scale
    cells: Table
    values: Floats
    taxa: tuple[str, ...]

    @classmethod
    def of(
        cls, matched: Matched, scale: Scale, samples: Mapping[str, str], rule: TaxonFilter
    ) -> "Filtered":
        """`samples` has the name in the data set of each of the table's that is kept."""
        cells, provenance = matched.table, matched.provenance
        if [*samples] != [*cells.rows] or [*samples.values()] != [*cells.rows]:
            cells = cells.transposed().regrouped(samples).transposed().sorted()
        # Before any taxon is dropped: a sample's centre and depth belong to all that it holds.
        values = cells.amounts
        if scale == "relative":
            libraries = list(matched.by_library(cells).values())
            cells = Table.side_by_side(libraries)
            values = np.concatenate([mclr_of_cells(x.row_of, x.amounts) for x in libraries])
        if absent := sorted(matched.without_tip):
            provenance.notes.append(
                f"Warning: not in {matched.tree_name}, and so dropped: {listed(absent, 10)}."
            )
        taxa = rule.keep(cells, values, scale, provenance, matched.without_tip)
        return cls(matched, scale, cells, values, taxa)

    def dataset(self) -> Dataset:
        """With each library's log depth as its only covariates."""
        matched, cells, taxa = self.matched, self.cells, self.taxa
        phylogeny, depth = _tree_of(matched, taxa), {}
        if not phylogeny and self.scale != "continuous":
            matched.provenance.notes.append(
                "There is neither a tree nor a taxonomy, so these taxa count as equally unrelated."
            )
        parts = _parts(matched, taxa)
        if self.scale == "relative":
            libraries = matched.by_library(cells)
            kept = {part.name: libraries[part.name] for part in parts} or libraries
            depth = depth_covariates(kept, matched.provenance.notes)
        abundance = cells.dense(cells.amounts, cells.rows, taxa)
        if self.scale == "continuous":
            _describe_measurements(abundance, taxa, matched.provenance.notes)
        lineages = matched.taxonomy.lineages if matched.taxonomy else {}
        if matched.taxonomy:
            matched.provenance.options["ranks"] = list(matched.taxonomy.ranks)
        for taxon in matched.provenance.one_group_taxa if lineages else ():
            matched.provenance.one_group_lineages[taxon] = lineage_text(lineages[taxon])
        return Dataset(
            tuple(cells.rows),
            taxa,
            abundance=abundance,
            values=cells.dense(self.values, cells.rows, taxa),
            scale=self.scale,
            tree_correlation=_correlation(phylogeny, taxa, parts) if phylogeny else None,
            newick=write_newick(phylogeny) if phylogeny else None,
            lineages=tuple(lineage_text(lineages[taxon]) for taxon in taxa if lineages),
            covariates=as_matrix(depth),
            covariate_names=tuple(depth),
            provenance=matched.provenance,
            combined=parts if len(parts) > 1 else (),
        )


def _parts(matched: Matched, taxa: Sequence[str]) -> tuple[Part, ...]:
    """The libraries that have any of these taxa, which come library after library."""
    parts: list[Part] = []
    for library, members in matched.libraries.items():
        if size := len(set(members).intersection(taxa)):
            start = parts[-1].stop if parts else 0
            parts.append(Part(library, "relative", start, start + size))
    return tuple(parts)


def _correlation(phylogeny: Phylogeny, taxa: Sequence[str], parts: Sequence[Part]) -> Floats:
    """Taxa of different libraries are unrelated, as those of different tables are."""
    # Rounded, or the last bits would depend on the tips that were pruned from each branch.
    correlation = phylogeny.correlation(taxa).round(12)
    for part in parts:
        inside = slice(part.start, part.stop)
        correlation[inside, part.stop :] = correlation[part.stop :, inside] = 0
    return correlation


def _describe_measurements(values: Floats, names: Sequence[str], notes: list[str]) -> None:
    if missing := int(np.isnan(values).sum()):
        notes.append(
            f"Taken as unknown: {counted(missing, 'missing value')} ({missing / values.size:.1%}). "
            "If gaps mean below the limit of detection, pass --gaps below-limit."
        )
    if undetected := int(np.isinf(values).sum()):
        notes.append(
            f"Taken as below the limit of detection: {counted(undetected, 'gap')} "
            f"({undetected / values.size:.1%})."
        )
    warn_of_copies(values, names, notes)
    codes = (code_among(column[np.isfinite(column)].tolist()) for column in values.T)
    # The largest of skewed measurements is always far from the rest, and -1 can be a score.
    if found := {name: code for name, code in zip(names, codes, strict=True) if code and code < -9}:
        notes.append(
            f"Warning: {next(iter(found.values())):g} looks like a code for a missing value in "
            f"{listed(found)}. It was taken as a number. If it is none, empty such cells."
        )


def _tree_of(matched: Matched, taxa: Sequence[str]) -> Phylogeny | None:
    """The rooted tree of just these taxa, from the tree or else from the taxonomy."""
    notes, name = matched.provenance.notes, matched.tree_name
    if tree := matched.tree:
        tips = {matched.tips[taxon]: taxon for taxon in taxa}
        pruned = tree.with_usable_lengths(name, notes).pruned(tips)
        if tree.has_root():
            return pruned
        notes.append(f"{name}: is unrooted, so it was rooted at the midpoint of the kept taxa.")
        return _named_tips_only(pruned.midpoint_rooted())
    if matched.taxonomy and any(matched.taxonomy.lineages[taxon] for taxon in taxa):
        notes.append("There is no tree, so the taxonomy serves as one, with one step a rank.")
        lineages = matched.taxonomy.lineages
        return _named_tips_only(taxonomy_tree({taxon: lineages[taxon] for taxon in taxa}))
    return None


def _named_tips_only(tree: Phylogeny) -> Phylogeny:
    return tree.pruned({node: label for node, label in enumerate(tree.labels) if label})
