"""Tables whose taxa are named by their lineages, as from MetaPhlAn or `qiime taxa collapse`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from phylobcg.formats.headings import RANKS, rank_name
from phylobcg.formats.lineages import Taxonomy, parse_lineage, prefix_level, split_lineage
from phylobcg.formats.names import listed

_SPECIES = RANKS.index("species")


@dataclass(frozen=True)
class Clades:
    names: dict[str, str]
    """The name that each row to be read goes by."""
    taxonomy: Taxonomy
    dropped: dict[str, str]
    rank: str | None
    """The one that was taken from a stacked table."""


def are_lineages(names: Sequence[str]) -> bool:
    def is_lineage(name: str) -> bool:
        parts = split_lineage(name)
        if ";" in name:
            # USEARCH appends ;size=12; to plain IDs.
            return len(parts) > 1 and "=" not in name
        return len(parts) > 1 and prefix_level(parts[0]) is not None

    return sum(map(is_lineage, names)) > len(names) / 2


def read_clades(names: Sequence[str], rank: str | None, file: str, notes: list[str]) -> Clades:
    """MetaPhlAn lists each clade at every rank, so reading all rows would count it many times."""
    paths = {name: tuple(split_lineage(name)) for name in names}
    piped = any("|" in name for name in names)
    listed_paths = set(paths.values())
    has_parent = [path[:-1] in listed_paths for path in listed_paths if len(path) > 1]
    # With semicolons, a row for a parent usually holds just what was classified no further.
    stacked = any(has_parent) if piped else all(has_parent)
    dropped: dict[str, str] = {}
    chosen, taken = list(names), None
    if stacked or piped:
        loose = [n for n, path in paths.items() if len(path) == 1 and not parse_lineage(n)]
        dropped = dict.fromkeys(loose, "is not a clade")
        chosen = [name for name in names if name not in dropped]
        if dropped:
            notes.append(f"{file}: left out {listed(dropped)}, which is not a clade.")
    if stacked:
        levels = {name: _level(paths[name]) for name in chosen}
        present = {RANKS[level]: level for level in set(levels.values()) if level < len(RANKS)}
        default = max((level for level in present.values() if level <= _SPECIES), default=0)
        level = present.get(rank_name(rank or ""), default)
        chosen, taken = [name for name in chosen if levels[name] == level], RANKS[level]
        notes.append(
            f"{file}: stacks several ranks. The {len(chosen):,} {taken} rows of its "
            f"{len(names):,} were read; --rank chooses another."
        )
    uses = Counter(paths[name][-1] for name in chosen)
    short = {
        name: paths[name][-1] if (stacked or piped) and uses[paths[name][-1]] == 1 else name
        for name in chosen
    }
    taxonomy = Taxonomy(file, {short[name]: parse_lineage(name) for name in chosen})
    return Clades(short, taxonomy, dropped, taken)


def _level(path: tuple[str, ...]) -> int:
    level = prefix_level(path[-1])
    # Kraken's reports put kingdoms below domains: those rows belong to no rank of ours.
    if level == 0 and len(path) > 1:
        return len(RANKS)
    return len(path) - 1 if level is None else level
