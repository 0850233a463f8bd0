"""One table of several cohorts: which taxa are the same, which are kept, and their tree."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from phylobcg.arrays import Floats
from phylobcg.data.counts.read_depths import are_whole
from phylobcg.data.dataset import Dataset, Provenance
from phylobcg.data.filters.size_limits import MIN_TAXA
from phylobcg.data.filters.taxon_filter import groups_needed
from phylobcg.data.joining.taxon_matching import same_taxa
from phylobcg.data.subsets import tree_of
from phylobcg.errors import InputError
from phylobcg.formats.names import listed, shown
from phylobcg.formats.taxonomy.lineages import parse_lineage, taxonomy_tree
from phylobcg.formats.trees.newick import write_newick
from phylobcg.formats.trees.phylogeny import Phylogeny
from phylobcg.support.order import in_order
from phylobcg.support.wording import counted

Taxon = dict[str, int]
"""Its column in each cohort that has it. The first of those names it."""
_LEAST_SHARE = 0.25
"""Of the smallest cohort's taxa, that each cohort must have among those kept."""
_ONE_RANK = "Load each with a taxonomy and one rank, as with rank='genus', or rename their taxa."


def stack_table(cohorts: Mapping[str, Dataset], *, alone: bool) -> Dataset:
    """Of data sets with one table each, on one scale. Its provenance has only what happens here."""
    provenance, needed = Provenance(), groups_needed(len(cohorts))
    found = _named(_matched(cohorts, provenance.notes), cohorts)
    kept = {name: found[name] for name in in_order(found) if len(found[name]) >= needed}
    _refuse_too_few(kept, cohorts, MIN_TAXA if alone else 1)
    provenance.dropped_taxa.update(
        (name, f"is in too few cohorts: only {listed(found[name], needed)}")
        for name in sorted(found.keys() - kept)
    )
    provenance.notes.extend(_notes(kept, len(found), cohorts))
    scale = next(iter(cohorts.values())).scale
    absent = np.nan if scale == "continuous" else 0.0

    def rows(cohort: str, cells: Floats) -> Floats:
        places = [taxon.get(cohort, -1) for taxon in kept.values()]
        return np.column_stack([cells, np.full(len(cells), absent)])[:, places]

    lineages = tuple(_lineage(taxon, cohorts) for taxon in kept.values())
    tree = _tree(kept, lineages, cohorts, provenance)
    return Dataset(
        tuple(sample for dataset in cohorts.values() for sample in dataset.samples),
        tuple(kept),
        abundance=np.vstack([rows(name, own.abundance) for name, own in cohorts.items()]),
        values=np.vstack([rows(name, own.values) for name, own in cohorts.items()]),
        scale=scale,
        tree_correlation=tree.correlation(list(kept)).round(12) if tree else None,
        newick=write_newick(tree) if tree else None,
        lineages=lineages if any(lineages) else (),
        provenance=provenance,
    )


def _matched(cohorts: Mapping[str, Dataset], notes: list[str]) -> list[Taxon]:
    """Each cohort is held against all before it. A name counts before any lineage."""
    taxa: list[Taxon] = []
    taxon_of: dict[str, list[Taxon]] = {}
    for name, dataset in cohorts.items():
        pairings = {
            other: same_taxa(*_described(dataset), *_described(cohorts[other]))
            for other in taxon_of
        }
        offers = [
            (j in found.by_lineage, j in found.unchecked, j, other, k)
            for other, found in pairings.items()
            for j, k in found.places.items()
        ]
        own: dict[int, Taxon] = {}
        by_lineage, unchecked = dict[str, str](), list[str]()
        for is_by_lineage, is_unchecked, j, other, k in sorted(offers, key=lambda x: x[:2]):
            if j not in own and name not in (taxon := taxon_of[other][k]):
                own[j], taxon[name] = taxon, j
                if is_by_lineage:
                    by_lineage[dataset.taxa[j]] = cohorts[other].taxa[k]
                unchecked += [dataset.taxa[j]] * is_unchecked
        if pairings:
            clashes = {j for found in pairings.values() for j in found.contradicted} - own.keys()
            others = [dataset.taxa[j] for j in sorted(clashes)]
            notes += _matching_notes(
                name, len(own), len(dataset.taxa), by_lineage, others, unchecked
            )
        taxon_of[name] = [own.get(j, {name: j}) for j in range(len(dataset.taxa))]
        taxa += [taxon for taxon in taxon_of[name] if len(taxon) == 1]
    return taxa


def _described(dataset: Dataset) -> tuple[Sequence[str], Sequence[str]]:
    return dataset.taxa, dataset.lineages or [""] * len(dataset.taxa)


def _matching_notes(
    name: str,
    matched: int,
    taxa: int,
    by_lineage: Mapping[str, str],
    contradicted: Sequence[str],
    unchecked: Sequence[str],
) -> list[str]:
    notes = [f"{name}: {matched:,} of its {taxa:,} taxa match those of an earlier cohort."]
    if by_lineage:
        ours, theirs = next(iter(by_lineage.items()))
        notes[0] += (
            f" Lineage matched {len(by_lineage):,}, such as {shown(ours)} with {shown(theirs)}."
        )
    if contradicted:
        notes.append(
            f"{name}: another cohort has these names for taxa of other lineages, so they are not "
            f"taken for the same: {listed(contradicted)}."
        )
    if unchecked:
        notes.append(
            f"Warning: {name}: only a serial name matched {listed(unchecked)}. That is right only "
            "if the cohorts were numbered together. Load each with a taxonomy to check it."
        )
    return notes


def _named(taxa: Sequence[Taxon], cohorts: Mapping[str, Dataset]) -> dict[str, Taxon]:
    """Of two taxa with one name, that which fewer cohorts have gains its cohort's."""
    named: dict[str, Taxon] = {}
    for taxon in sorted(taxa, key=len, reverse=True):
        cohort, column = next(iter(taxon.items()))
        name = cohorts[cohort].taxa[column]
        while name in named:
            name += f" ({cohort})"
        named[name] = taxon
    return named


def _refuse_too_few(kept: Mapping[str, Taxon], cohorts: Mapping[str, Dataset], least: int) -> None:
    counts = Counter(cohort for taxon in kept.values() for cohort in taxon)
    worst = min(cohorts, key=counts.__getitem__)
    if counts[worst] < max(least, _LEAST_SHARE * min(len(own.taxa) for own in cohorts.values())):
        other, taxa = next(name for name in cohorts if name != worst), cohorts[worst].taxa
        raise InputError(
            f"stack: only {counts[worst]:,} of the {len(taxa):,} taxa of {shown(worst)} match "
            f"those of enough other cohorts, which is too few to compare. It has {listed(taxa, 2)}"
            f", and {shown(other)} has {listed(cohorts[other].taxa, 2)}. {_ONE_RANK}"
        )


def _notes(kept: Mapping[str, Taxon], found: int, cohorts: Mapping[str, Dataset]) -> list[str]:
    needed, everywhere = groups_needed(len(cohorts)), len(cohorts)
    rule = "both" if everywhere == 2 else f"at least {needed} of the {everywhere}"
    notes = [f"Kept the {len(kept):,} of {found:,} taxa that {rule} cohorts have."]
    counts = [name for name, own in cohorts.items() if are_whole(own.abundance)]
    for cohort, dataset in cohorts.items():
        if dataset.scale == "relative" and counts and cohort not in counts:
            notes.append(
                f"Warning: {cohort}: holds no counts, but {shown(counts[0])} does. Only that can "
                "be adjusted for depth, which can pass for a difference. Give all as counts."
            )
        if lacking := [name for name, taxon in kept.items() if cohort not in taxon]:
            dropped = sum(name in dataset.provenance.dropped_taxa for name in lacking)
            notes.append(
                f"{cohort}: lacks {counted(len(lacking), 'kept taxon', 'kept taxa')}, of which its "
                f"own filter dropped {dropped:,}: {listed(lacking)}. Their cells there are "
                f"{'missing' if dataset.scale == 'continuous' else 'zero'}, and a comparison of "
                "the cohorts does not count that as a change."
            )
    return notes


def _lineage(taxon: Taxon, cohorts: Mapping[str, Dataset]) -> str:
    known = (_described(cohorts[cohort])[1][column] for cohort, column in taxon.items())
    return next(filter(None, known), "")


def _tree(
    kept: Mapping[str, Taxon],
    lineages: Sequence[str],
    cohorts: Mapping[str, Dataset],
    provenance: Provenance,
) -> Phylogeny | None:
    """Trees cannot be merged, so one cohort's serves if it can, and else the taxonomy."""
    tips = {
        cohort: {own.taxa[taxon[cohort]]: name for name, taxon in kept.items() if cohort in taxon}
        for cohort, own in cohorts.items()
        if own.newick and (own.provenance.tree.get("tips") or not own.lineages)
    }
    best = max(tips, key=lambda cohort: len(tips[cohort]), default="")
    clades = {name: parse_lineage(text) for name, text in zip(kept, lineages, strict=True)}
    provenance.tree.update(tips=0, matched=0)
    if any(clades.values()) and len(tips.get(best, ())) < len(kept):
        if best:
            provenance.notes.append("No cohort's tree has all kept taxa, so the taxonomy serves.")
        tree = taxonomy_tree(clades)
        return tree.pruned({node: label for node, label in enumerate(tree.labels) if label})
    if not best or not (own := tree_of(cohorts[best], tips[best])):
        return None
    provenance.tree.update(cohorts[best].provenance.tree)
    rest = [name for name in kept if name not in tips[best].values()]
    unrelated = f" It lacks {listed(rest)}, which count as unrelated to all." if rest else ""
    provenance.notes.append(f"The tree is that of {best}.{unrelated}")
    return replace(
        own,
        parents=own.parents + [0] * len(rest),
        lengths=own.lengths + [max(own.depths()) or 1.0] * len(rest),
        labels=own.labels + rest,
    )
