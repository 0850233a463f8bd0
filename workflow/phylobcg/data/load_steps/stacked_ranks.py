"""Choosing one rank of a table that lists clades with their members, and so holds reads twice.

A row for a parent may instead hold just the reads that were classified no further. The numbers
tell the two apart: a parent that includes its children is never less than their sum.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylobcg.arrays import Booleans, Integers
from phylobcg.formats.cells.sheets import Sheet
from phylobcg.formats.headings import RANKS, rank_name, rank_of_code, states_rank
from phylobcg.formats.names import listed
from phylobcg.formats.tables.table import Table
from phylobcg.formats.taxonomy.lineages import BETWEEN, Taxonomy, prefix_level, split_lineage
from phylobcg.formats.taxonomy.taxon_names import are_features
from phylobcg.notes import Note, warning

_DOWN_TO_SPECIES = RANKS[: RANKS.index("species") + 1]
_NEARLY_ALL = 0.9
"""The share of rows, samples or reads in which a sign of stacking must hold. A judgement that
allows for a few irregular clades."""
_ROUNDING = 0.01
"""The share by which children may exceed their parent. A judgement that allows for rounding."""
_MIN_SUBTOTAL_SAMPLES = 4
"""A row in fewer samples can equal the sum of its children by chance. A judgement."""


@dataclass(frozen=True)
class RankSelection:
    """The rows of a table that count each read once."""

    taxa: list[str]
    """The taxa to read, in the table's order."""
    is_stacked: bool = False
    is_at_rank: bool = False
    """Whether they are at the rank that was asked for, so that there is nothing to sum."""


def stated_ranks(taxa: Sequence[str], annotations: Sheet | None) -> dict[str, str]:
    """Return each taxon's own rank, from a column of ranks or from names like p__Bacillota."""
    header = annotations.rows[0] if annotations else []
    for column in (index for index, heading in enumerate(header) if states_rank(heading)):
        assert annotations is not None
        written = {row[0]: rank_of_code(row[column]) for row in annotations.rows[1:]}
        # A kingdom such as Fungi lies inside a domain.
        inner = "kingdom" if {"domain", "superkingdom"} & set(written.values()) else None
        ranks = {t: "" if written[t] == inner else rank_name(written[t]) for t in taxa}
        if set(ranks.values()) & set(RANKS):
            return ranks
    levels = {taxon: prefix_level(taxon) if taxon[1:3] == "__" else None for taxon in taxa}
    ranks = {taxon: RANKS[level] for taxon, level in levels.items() if level not in (None, BETWEEN)}
    return ranks if len(set(ranks.values())) > 2 else {}


def select_one_rank(
    table: Table,
    taxonomy: Taxonomy | None,
    stated: Mapping[str, str],
    rank: str | None,
    name: str,
    notes: list[Note],
) -> RankSelection:
    """Select the taxa at `rank`, or else the species or the lowest rank above them.

    A table that is not stacked keeps all its taxa but subtotals.
    """
    taxa = list(table.columns)
    paths = [taxonomy.paths.get(taxon, ()) if taxonomy else () for taxon in taxa]
    given = [path for path in paths if path]
    # OTUs share lineages, and one that stops at a family is not the parent of the others.
    are_clades = len(set(given)) >= _NEARLY_ALL * len(given)
    parents = _parents(paths) if are_clades else np.full(len(taxa), -1)
    includes, equals = _compare_with_children(table, parents)
    if (parents >= 0).any():
        is_stacked = _names_say_stacked(taxa) or _numbers_say_stacked(parents, includes, equals)
    else:
        is_stacked = are_clades and _totals_say_stacked(table, stated)

    if not is_stacked:
        if subtotals := [taxon for taxon, flag in zip(taxa, equals, strict=True) if flag]:
            text = f"left out {listed(subtotals)}, the sum of the clades within."
            notes.append(Note("subtotals_left_out", text).about(name))
        elif are_clades and len(set(stated.values())) > 1 and rank is None:
            text = "has rows of several ranks. None includes another, so all were read."
            notes.append(Note("mixed_ranks", text).about(name))
        kept = [taxon for taxon, flag in zip(taxa, equals, strict=True) if not flag]
        return RankSelection(kept, is_at_rank=set(stated.values()) == {rank_name(rank or "?")})

    ranks = [
        stated.get(taxon) or _rank_of(path, taxonomy)
        for taxon, path in zip(taxa, paths, strict=True)
    ]
    asked = [r for r in ranks if rank and r.casefold() == rank.casefold()]
    asked += [r for r in set(ranks) if rank and rank_name(r) == rank_name(rank)]
    taken = next(iter(asked), None) or next((r for r in _DOWN_TO_SPECIES[::-1] if r in ranks), None)
    is_leaf = ~np.isin(np.arange(len(taxa)), parents)
    chosen = np.array(ranks) == taken if taken else is_leaf
    # A species can lie within another row that is called one.
    chosen &= ~((parents >= 0) & chosen[parents])
    if taken == "species" and (parents >= 0).any():
        # A genome that has no lineage, as in sylph's profiles, is in no species' row.
        chosen |= (np.array(ranks) == "strain") & (parents < 0)
    notes.append(_stacked_note(table, chosen, parents, taken).about(name))
    return RankSelection([taxa[index] for index in np.flatnonzero(chosen)], True, bool(asked))


def _stacked_note(table: Table, chosen: Booleans, parents: Integers, taken: str | None) -> Note:
    text = (
        f"stacks several ranks. The {chosen.sum():,} {taken or 'lowest'} rows of its "
        f"{len(chosen):,} were read; --rank chooses another."
    )
    totals = table.column_totals()
    whole = totals[parents < 0].sum()
    if (parents >= 0).any() and (table.amounts > 0).all() and totals[chosen].sum() < whole / 2:
        text += f" They hold only {totals[chosen].sum() / whole:.0%} of the total."
        return warning("rank_holds_little", text)
    return Note("stacked_ranks", text)


def _parents(paths: Sequence[tuple[str, ...]]) -> Integers:
    """Return each taxon's nearest ancestor in the table, or -1."""
    place = {path: index for index, path in enumerate(paths) if path}

    def nearest_ancestor(path: tuple[str, ...]) -> int:
        ancestors = (path[:end] for end in range(len(path) - 1, 0, -1))
        return next((place[ancestor] for ancestor in ancestors if ancestor in place), -1)

    return np.array(list(map(nearest_ancestor, paths)), np.int64)


def _compare_with_children(table: Table, parents: Integers) -> tuple[Booleans, Booleans]:
    """Mark the taxa that hold at least the sum of their children, and those that equal it."""
    size = len(parents)
    is_child = parents[table.column_of] >= 0
    if not is_child.any():
        return np.zeros(size, bool), np.zeros(size, bool)
    columns = np.concatenate([table.column_of, parents[table.column_of[is_child]]])
    rows = np.concatenate([table.row_of, table.row_of[is_child]])
    cells, cell_of = np.unique(rows * size + columns, return_inverse=True)
    surplus = np.bincount(cell_of, np.concatenate([table.amounts, -table.amounts[is_child]]))
    deficit = np.bincount(cells % size, np.maximum(-surplus, 0), size)
    excess = np.bincount(cells % size, np.maximum(surplus, 0), size)
    children_total = np.bincount(parents[table.column_of[is_child]], table.amounts[is_child], size)
    includes = deficit <= _ROUNDING * children_total
    is_seen = np.bincount(table.column_of, minlength=size) >= _MIN_SUBTOTAL_SAMPLES
    return includes, is_seen & (deficit + excess < 1e-4 * children_total)


def _names_say_stacked(names: Sequence[str]) -> bool:
    """Return whether the names nest as MetaPhlAn's do, which outlasts any transformation."""
    paths = {tuple(split_lineage(name)) for name in names}
    has_parent = [path[:-1] in paths for path in paths if len(path) > 1]
    is_metaphlan = any("__" in name.partition("|")[2] for name in names)
    return any(has_parent) and (is_metaphlan or all(has_parent))


def _numbers_say_stacked(parents: Integers, includes: Booleans, equals: Booleans) -> bool:
    inner = np.unique(parents[parents >= 0])
    leaves = np.setdiff1d(np.arange(len(parents)), inner)
    # One or two rows of reads that went no further can outweigh the rest by chance.
    is_sure = len(inner) > 2 or equals[inner].all()
    return bool(
        is_sure and includes[inner].mean() >= _NEARLY_ALL and (parents[leaves] >= 0).mean() > 0.5
    )


def _totals_say_stacked(table: Table, stated: Mapping[str, str]) -> bool:
    """Return whether the highest rank holds as much as any other, in nearly all samples."""
    present = [rank for rank in RANKS if rank in set(stated.values())]
    if len(present) < 2 or are_features([name for name in table.columns if "__" not in name]):
        return False
    ranks = np.array([stated.get(taxon, "") for taxon in table.columns])
    top, *lower = (
        np.bincount(table.row_of, table.amounts * (ranks == rank)[table.column_of], len(table.rows))
        for rank in present
    )
    return bool((top >= _NEARLY_ALL * np.max(lower, axis=0)).mean() >= _NEARLY_ALL)


def _rank_of(path: Sequence[str], taxonomy: Taxonomy | None) -> str:
    """Return the rank of a lineage's last clade, or an empty string if it lies between ranks."""
    if not path or taxonomy is None:
        return ""
    level = prefix_level(path[-1])
    if level == BETWEEN or (level == 0 and len(path) > 1):
        return ""
    if level is not None and not path[-1].startswith("D_"):
        return RANKS[level]
    return taxonomy.ranks[len(path) - 1] if len(path) <= len(taxonomy.ranks) else ""
