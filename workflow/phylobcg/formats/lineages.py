"""Lineages: their many spellings, the tree that they imply, and their groups at one rank."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from phylobcg.errors import InputError
from phylobcg.formats.headings import RANKS, rank_name
from phylobcg.formats.names import listed, plain_spelling, shown
from phylobcg.formats.phylogeny import Phylogeny

Lineage = tuple[str, ...]
"""A name for each rank down to the last known one, with "" for a rank that is skipped."""

_LEVEL_OF_PREFIX = {"d": 0, "sk": 0} | {letter: level for level, letter in enumerate("kpcofgst")}
_PREFIX = re.compile(r"(?:D_(\d+)|(sk|[a-zA-Z]))__|([dkpcofgs]):|__")
_CONFIDENCE = re.compile(r" ?\([\d.]+\)$")
_UNKNOWN = re.compile(
    r"na|n/a|nan|none|null|other|ambiguous.taxa|incertae.sedis|(.*[ _])?(unclassified|metagenome)|"
    r"(unclassified|unassigned|unknown|unidentified|uncultured)([ _].*)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Taxonomy:
    name: str
    lineages: Mapping[str, Lineage]
    ranks: Sequence[str] = RANKS

    def level(self, rank: str) -> int:
        depth = max(map(len, self.lineages.values()), default=0)
        known = list(self.ranks[:depth])
        for spelling in (rank.casefold(), rank_name(rank)):
            for level, name in enumerate(known):
                if spelling in (name.casefold(), rank_name(name)):
                    return level
        raise InputError(
            f"--rank: {self.name} has no rank {rank!r}. Choose from {', '.join(known)}."
        )


def split_lineage(text: str) -> list[str]:
    separator = "|" if "|" in text else "," if re.match(r"[dk]:[^;]*,", text) else ";"
    return [part.strip() for part in text.rstrip("; ").split(separator)]


def prefix_level(part: str) -> int | None:
    """The level of the rank that a prefix such as g__ or D_5__ states."""
    prefix = _PREFIX.match(part)
    if prefix and prefix[1]:
        return min(int(prefix[1]), 50)
    return _LEVEL_OF_PREFIX.get((prefix[2] or prefix[3] or "").lower()) if prefix else None


def bare_name(part: str) -> str:
    """Without prefix or confidence. Empty for the many ways of saying "unknown"."""
    prefix = _PREFIX.match(part)
    name = _CONFIDENCE.sub("", part[prefix.end() if prefix else 0 :]).strip(' "')
    return "" if _UNKNOWN.fullmatch(name) else name


def parse_lineage(text: str) -> Lineage:
    names: list[str] = []
    for part in split_lineage(text):
        level = prefix_level(part)
        if not names and bare_name(part).casefold() == "root":
            continue
        # A kingdom below a domain would push every later name down a rank.
        if level != 0 or not names:
            names += [""] * ((level or 0) - len(names))
            names.append(bare_name(part))
    return trimmed(names)


def trimmed(names: Iterable[str]) -> Lineage:
    lineage = list(names)
    while lineage and not lineage[-1]:
        lineage.pop()
    return tuple(lineage)


def with_one_spelling(lineages: Mapping[str, Lineage], notes: list[str]) -> dict[str, Lineage]:
    """Give each name its commonest spelling, lest a slip of typing split a clade in two."""
    uses = Counter(entry for lineage in lineages.values() for entry in enumerate(lineage))
    usual: dict[tuple[int, str], str] = {}
    spelling = {
        (level, name): usual.setdefault((level, plain_spelling(name)), name)
        for level, name in sorted(uses, key=lambda entry: (-uses[entry], entry))
    }
    if slips := {name: better for (_, name), better in spelling.items() if name != better}:
        notes.append(
            f"In the lineages, {listed(slips)} took a commoner spelling, such as "
            f"{shown(next(iter(slips.values())))}."
        )
    return {
        taxon: tuple(map(spelling.__getitem__, enumerate(lineage)))
        for taxon, lineage in lineages.items()
    }


def lineage_text(lineage: Lineage) -> str:
    return "; ".join(name or "unclassified" for name in lineage)


def taxonomy_tree(lineages: Mapping[str, Lineage]) -> Phylogeny:
    """A tree with a step of 1 for each rank, and every taxon at the same depth.

    A clade is known by its whole lineage, so a genus name in two families is two genera.
    """
    depth = max(map(len, lineages.values()))
    complete = Counter(lineage for lineage in lineages.values() if len(lineage) == depth)
    # Taxa that agree at every rank need one more step to tell them apart.
    height = depth + (max(complete.values()) > 1)
    # The unlabelled tip keeps ranks that all taxa share from counting as a stem.
    parents, lengths, labels = [-1, 0], [0.0, 0.0], ["", ""]
    node_of: dict[Lineage, int] = {(): 0}

    def attach(above: Lineage, level: int, label: str) -> int:
        parents.append(node_of[above])
        lengths.append(float(level - len(above)))
        labels.append(label)
        return len(parents) - 1

    for taxon, lineage in lineages.items():
        above: Lineage = ()
        for level, name in enumerate(lineage, 1):
            if name:
                clade = lineage[:level]
                node_of[clade] = node_of.get(clade) or attach(above, level, "")
                above = clade
        attach(above, height, taxon)
    return Phylogeny(parents, lengths, labels, rooted=True)


def groups_at(taxonomy: Taxonomy, level: int) -> tuple[dict[str, str], dict[str, Lineage]]:
    """The name of each taxon's group at a rank, and the lineage of each group."""
    clades = {taxon: trimmed(lineage[: level + 1]) for taxon, lineage in taxonomy.lineages.items()}
    is_species = level < len(taxonomy.ranks) and rank_name(taxonomy.ranks[level]) == "species"

    def plain(clade: Lineage) -> str:
        if len(clade) <= level:
            return " ".join(("unclassified", *clade[-1:]))
        is_epithet = is_species and level > 0 and clade[-1][0].islower()
        return " ".join(clade[-2:]).strip() if is_epithet else clade[-1]

    def with_parent(clade: Lineage) -> str:
        return f"{plain(clade)} ({lineage_text(trimmed(clade[:-1])[-1:]) or 'unclassified'})"

    def in_full(clade: Lineage) -> str:
        return f"{plain(clade)} ({lineage_text(clade[:-1])})"

    names = {clade: plain(clade) for clade in clades.values()}
    for longer in (with_parent, in_full):
        uses = Counter(names.values())
        names = {clade: longer(clade) if uses[name] > 1 else name for clade, name in names.items()}
    groups = {taxon: names[clade] for taxon, clade in clades.items()}
    return groups, {name: clade for clade, name in names.items()}
