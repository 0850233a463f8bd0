"""A user's files joined by name: one oriented table, with a tip and a lineage for its taxa."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from phylobcg.data.checks.table_warnings import warnings_of
from phylobcg.data.counts.count_recovery import from_log_ratios, restored
from phylobcg.data.counts.libraries import Libraries, find_libraries
from phylobcg.data.dataset import Provenance, Scale
from phylobcg.data.joining.table_merging import names_apart
from phylobcg.data.load_steps import input_files as inputs
from phylobcg.data.load_steps.detection_limit import with_gaps_below_limit
from phylobcg.data.load_steps.orientation import Clues, find_taxa_axis
from phylobcg.data.load_steps.stacked_ranks import count_once, stated_ranks
from phylobcg.errors import InputError
from phylobcg.formats.cells.sheets import Sheet, cells_of
from phylobcg.formats.names import keyword, listed, match_names, shown
from phylobcg.formats.sample_sheets import listed_samples
from phylobcg.formats.tables.table import Reading, Table
from phylobcg.formats.taxonomy.lineages import (
    Lineage,
    Taxonomy,
    groups_at,
    split_lineage,
    with_one_spelling,
    without_prefix,
)
from phylobcg.formats.taxonomy.ranks import out_of_step, with_ranks
from phylobcg.formats.taxonomy.taxon_names import (
    are_binomials,
    are_lineages,
    is_no_taxon,
    taxonomy_of_binomials,
)
from phylobcg.formats.taxonomy.taxonomy_sheets import embedded_taxonomy, read_taxonomy
from phylobcg.formats.trees.phylogeny import Phylogeny
from phylobcg.support.order import in_order


@dataclass
class Matched:
    name: str
    table: Table
    """Samples in rows, all sorted by name, before any filter."""
    provenance: Provenance
    metadata: list[Sheet]
    """The sheets that were given as such."""
    embedded: list[Sheet]
    """What the table's own file says of the samples, if anything."""
    taxonomy: Taxonomy | None = None
    """With a lineage, if only an empty one, for each of the table's taxa."""
    tree: Phylogeny | None = None
    tree_name: str = ""
    tips: dict[str, int] = field(default_factory=dict)
    """For each taxon that is in the tree, its node."""
    without_tip: dict[str, str] = field(default_factory=dict)
    """For each other taxon, why."""
    scale: Scale = "relative"
    """As it was declared, but log-ratios are relative."""
    libraries: Libraries = field(default_factory=dict)
    """Empty unless the table holds several."""

    def by_library(self, table: Table) -> dict[str, Table]:
        """Its table or some samples of it, cut into the libraries. A single one has no name."""
        return {name: table.only(taxa) for name, taxa in self.libraries.items()} or {"": table}


def read_and_match(request: inputs.Request, provenance: Provenance) -> Matched:
    """A continuous table holds measurements of any sign, to which no rule of counts applies."""
    notes, rank, continuous = provenance.notes, request.rank, request.scale == "continuous"
    opened = inputs.open_table(request.table, provenance)
    # The other files go first, since their names show which of the table's columns are what.
    phylogeny = None if request.tree is None else inputs.read_tree(request.tree, provenance)
    tips = inputs.tips_by_name(phylogeny) if phylogeny else {}
    lineages = None if request.taxonomy is None else inputs.read_taxonomy_file(request, provenance)
    has_metadata = request.metadata is not None
    sheets = inputs.annotation_sheets(request, "metadata", provenance) if has_metadata else []
    samples = set(request.samples).union(*map(listed_samples, sheets))
    reading = Reading(
        notes,
        continuous,
        inputs.name_of(request.taxonomy, "taxonomy"),
        below_limit=request.below_limit,
        known_taxa={*tips, *(lineages.lineages if lineages else ())},
        known_samples=samples,
        design=request.design,
        described=cells_of(sheets).union(request.described) if request.design else (),
    )
    file = inputs.read_table(opened, request, reading)
    tree_name = inputs.name_of(request.tree, "tree")
    if request.tree is None:
        phylogeny, tree_name = file.tree, f"the tree in {file.name}"
        tips = inputs.tips_by_name(phylogeny) if phylogeny else {}
    if request.taxonomy is None and file.taxonomy:
        lineages = read_taxonomy(file.taxonomy)
    if file.sheet:
        provenance.inputs["table"]["sheet"] = file.sheet
        if others := [sheet for sheet in sheets if sheet.name != file.name]:
            sheets, samples = others, set(request.samples).union(*map(listed_samples, others))

    known_taxa: dict[str, Collection[str]] = {tree_name: tips} if tips else {}
    known_taxa |= {lineages.name: lineages.lineages} if lineages else {}
    about_taxa, about_samples, oriented = file.column_annotations, file.row_annotations, file.table
    clues = Clues(known_taxa, samples, sheets, request.design, continuous)
    taxa_in = request.taxa_in or find_taxa_axis(file, clues, notes)
    if "table" in provenance.inputs:
        provenance.inputs["table"].update(format=file.format, taxa_in=taxa_in)
    if taxa_in == "rows":
        about_taxa, about_samples, oriented = about_samples, about_taxa, oriented.transposed()
    embedded = [about_samples] if about_samples and len(about_samples.rows[0]) > 1 else []

    matched = Matched(
        file.name, oriented, provenance, sheets, embedded, tree=phylogeny, tree_name=tree_name
    )
    matched.scale = request.scale
    _warn_of_namesakes(matched, request.design)
    if not continuous:
        _leave_out_unassigned(matched)
    if lineages := lineages or (embedded_taxonomy(about_taxa) if about_taxa else None):
        _match_taxonomy(matched, lineages)
    old_names, rank = _count_once(matched, about_taxa, rank)
    if not continuous:
        notes += warnings_of(matched.table, file.name)
    matched.table = matched.table.sorted()
    total = math.fsum(np.nan_to_num(matched.table.amounts, neginf=0))
    provenance.read.update(
        samples=len(matched.table.rows),
        taxa=len(matched.table.columns),
        total=int(total) if total.is_integer() else total,
    )
    if continuous and (shares := from_log_ratios(matched.table, file.name, notes)):
        matched.table, matched.scale = shares, "relative"
        _leave_out_unassigned(matched)
        old_names = {taxon: old_names[taxon] for taxon in matched.table.columns}
    _complete_taxonomy(matched, matched.scale == "continuous")
    if matched.scale == "relative":
        _restore_reads(matched)
    elif continuous and request.below_limit:
        matched.table = with_gaps_below_limit(matched.table)
    if phylogeny:
        _match_tree(matched, tips, old_names)
    if rank is not None:
        _sum_to_rank(matched, rank)
        # The tips may be the groups themselves.
        if phylogeny and not matched.tips:
            _match_tree(matched, tips, {taxon: taxon for taxon in matched.table.columns})
    if phylogeny and not matched.tips:
        raise _nothing_in_common(matched, tree_name, tips, "or pass --taxonomy instead of --tree")
    return matched


def _warn_of_namesakes(matched: Matched, design: Collection[str]) -> None:
    keys = set(map(keyword, design))
    if keys and (both := [taxon for taxon in matched.table.columns if keyword(taxon) in keys]):
        matched.provenance.notes.append(
            f"Warning: {matched.name}: read as a taxon, though a flag names a column of the "
            f"metadata so too: {listed(both)}. If it is no taxon, remove it from the table."
        )


def _leave_out_unassigned(matched: Matched) -> None:
    taxa, provenance = matched.table.columns, matched.provenance
    if dropped := dict.fromkeys(filter(is_no_taxon, taxa), "is not a clade"):
        if len(dropped) == len(taxa):
            raise InputError(f"{matched.name}: has no taxon but {listed(dropped)}. Check the file.")
        matched.table = matched.table.only([taxon for taxon in taxa if taxon not in dropped])
        provenance.dropped_taxa.update(dropped)
        provenance.notes.append(
            f"{matched.name}: left out {listed(dropped)}, which is not a clade."
        )


def _match_taxonomy(matched: Matched, taxonomy: Taxonomy) -> None:
    taxa = matched.table.columns
    matches = match_names(taxa, taxonomy.lineages)
    if not matches.partners:
        raise _nothing_in_common(matched, taxonomy.name, taxonomy.lineages, "or leave it out")
    matched.provenance.notes.extend(matches.notes(taxonomy.name))
    partners = {taxon: matches.partners.get(taxon, "") for taxon in taxa}
    matched.taxonomy = with_ranks(taxonomy.renamed(partners))


def _count_once(
    matched: Matched, about_taxa: Sheet | None, rank: str | None
) -> tuple[dict[str, str], str | None]:
    """Take one rank of a stacked table, and shorten names that spell out a lineage.

    Returns each taxon's name in the file, and the rank that is still to be summed to.
    """
    table, name = matched.table, matched.name
    hierarchy, stated = matched.taxonomy, stated_ranks(table.columns, about_taxa)
    if is_spelt_out := are_lineages(table.columns):
        hierarchy = with_ranks(Taxonomy.of_texts(name, {taxon: taxon for taxon in table.columns}))
    chosen = count_once(table, hierarchy, stated, rank, name, matched.provenance.notes)
    old_names = {taxon: taxon for taxon in chosen.taxa}
    if is_spelt_out and (chosen.is_stacked or any("|" in taxon for taxon in chosen.taxa)):
        last = {taxon: split_lineage(taxon)[-1] for taxon in chosen.taxa}
        last = {taxon: part if without_prefix(part) else "" for taxon, part in last.items()}
        uses = Counter(last.values())
        old_names = {last[t] if uses[last[t]] == 1 and last[t] else t: t for t in chosen.taxa}
    matched.table = replace(table.only(chosen.taxa), columns=list(old_names))
    if taxonomy := matched.taxonomy or hierarchy:
        matched.taxonomy = taxonomy.renamed(old_names)
    return old_names, None if chosen.is_at_rank else rank


def _complete_taxonomy(matched: Matched, continuous: bool) -> None:
    taxa, taxonomy, notes = matched.table.columns, matched.taxonomy, matched.provenance.notes
    if taxonomy:
        if absent := [taxon for taxon in taxa if not taxonomy.lineages[taxon]]:
            notes.append(
                f"{taxonomy.name}: has no lineage for {listed(absent)}, kept as unclassified."
            )
        matched.taxonomy = replace(taxonomy, lineages=with_one_spelling(taxonomy.lineages, notes))
    elif not continuous and are_binomials(taxa):
        notes.append(
            f"{matched.name}: has no taxonomy, so each species' genus is taken from its name."
        )
        matched.taxonomy = taxonomy_of_binomials(matched.name, taxa)


def _restore_reads(matched: Matched) -> None:
    """Before any sum to a rank, which would hide the names, the pseudocounts and single reads."""
    table, notes = matched.table, matched.provenance.notes
    lineages = matched.taxonomy.lineages if matched.taxonomy else {}
    matched.libraries = find_libraries(table, lineages, matched.name, notes)
    parts = [
        restored(part, f"{matched.name} ({library})" if library else matched.name, notes)
        for library, part in matched.by_library(table).items()
    ]
    matched.table = Table.side_by_side(parts).sorted() if matched.libraries else parts[0]


def _match_tree(matched: Matched, tips: dict[str, list[int]], old_names: dict[str, str]) -> None:
    matches = match_names(old_names.values(), tips)
    matched.provenance.notes.extend(matches.notes(matched.tree_name))
    matched.without_tip = {}
    for taxon, name in old_names.items():
        if name not in matches.partners:
            matched.without_tip[taxon] = matches.why_unmatched(name, matched.tree_name)
            continue
        nodes = tips[matches.partners[name]]
        if len(nodes) > 1:
            raise InputError(
                f"{matched.tree_name}: {len(nodes)} tips have the duplicate name "
                f"{shown(matches.partners[name])}. Keep one of them."
            )
        matched.tips[taxon] = nodes[0]
    matched.provenance.tree.update(tips=sum(map(len, tips.values())), matched=len(matched.tips))


def _sum_to_rank(matched: Matched, rank: str) -> None:
    if matched.taxonomy is None:
        raise InputError(f"--rank: {matched.name} has no taxonomy to sum by. Pass --taxonomy.")
    groups, lineages = groups_at(matched.taxonomy, matched.taxonomy.level(rank))
    if matched.libraries:
        groups, lineages = _within_libraries(matched, groups, lineages)
    if strays := out_of_step(matched.taxonomy):
        matched.provenance.notes.append(
            f"Warning: {matched.taxonomy.name}: going by their endings, the lineages of "
            f"{listed(strays)} have other ranks than the rest, and may be summed wrongly."
        )
    note = f"Summed {len(groups):,} taxa to {len(lineages):,} at the rank of {rank.lower()}."
    if matched.tips:
        totals = dict(zip(matched.table.columns, matched.table.column_totals(), strict=True))
        members = sorted(matched.tips, key=lambda taxon: (-totals[taxon], taxon), reverse=True)
        matched.tips = {groups[taxon]: matched.tips[taxon] for taxon in members}
        reason = f"has no member in {matched.tree_name}"
        matched.without_tip = {group: reason for group in lineages if group not in matched.tips}
        note += " In the tree, each stands where its most abundant member does."
    matched.provenance.notes.append(note)
    matched.table = matched.table.regrouped(groups)
    matched.taxonomy = replace(matched.taxonomy, lineages=lineages)


def _within_libraries(
    matched: Matched, groups: dict[str, str], lineages: dict[str, Lineage]
) -> tuple[dict[str, str], dict[str, Lineage]]:
    """Reads of two libraries are not summed: a group that both have gains the library's name."""
    members = matched.libraries
    found = [in_order({groups[taxon] for taxon in taxa}) for taxa in members.values()]
    names = dict(zip(members, names_apart(found, list(members)), strict=True))
    matched.libraries = {library: list(names[library].values()) for library in members}
    return (
        {taxon: names[library][groups[taxon]] for library in members for taxon in members[library]},
        {new: lineages[old] for renamed in names.values() for old, new in renamed.items()},
    )


def _nothing_in_common(
    matched: Matched, other: str, names: Collection[str], alternative: str
) -> InputError:
    taxa = matched.table.columns
    remedy = f"Rename one side, {alternative}."
    if match_names(matched.table.rows, names).partners:
        remedy = "What was read as its samples does match: set --taxa-in the other way."
    return InputError(
        f"{matched.name}: has no names in common with {other}. Its taxa are {listed(taxa, 2)}, "
        f"while {other} has {listed(names, 2)}. {remedy}"
    )
