"""Lineages: their many spellings, the tree that they imply, and their groups at one rank."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from phylobcg.errors import InputError
from phylobcg.formats.headings import RANKS, rank_name
from phylobcg.formats.names import listed, plain_spelling, shown
from phylobcg.formats.trees.phylogeny import Phylogeny
from phylobcg.notes import Note

Lineage = tuple[str, ...]
"""A name for each rank down to the last known one, with "" for a rank that is skipped."""

TRUE_DOMAINS = {"bacteria", "archaea", "eukaryota", "eukarya", "viruses"}
DOMAINS = TRUE_DOMAINS | {"fungi", "metazoa", "animalia"}
"""The domains, and the kingdoms at which some databases start."""
NO_TAXONOMY = "NO_TAXONOMY"
"""sylph's lineage for a genome that is in none of its taxonomies."""
BETWEEN = -1
"""The level of a clade at none of the main ranks, such as a subclass."""

_LETTERS = "kpcofgst"
_LEVEL_OF_PREFIX = {"d": 0, "sk": 0} | {letter: level for level, letter in enumerate(_LETTERS)}
_RANK_WORD = "|".join(("domain", "superkingdom", *RANKS))
_PREFIX = re.compile(
    rf"D_(?P<depth>\d+)__|((?i:{_RANK_WORD}))(?:__|: ?)|([a-z]{{1,4}}|[A-Z])__|([dkpcofgst]):|"
    r"([dkpcofgsx])_(?=[A-Z\[])|__"
)
_ROOTS = ("root", "cellular organisms", "cellular_organisms")
_CONFIDENCE = re.compile(r" ?\([\d.]+\)$")
_UNKNOWN = re.compile(
    r"na|n/a|nan|none|null|other|ambiguous.taxa|incertae.sedis|(.*[ _])?(unclassified|metagenome)|"
    r"(unclassified|unassigned|unknown|unidentified|uncultured)([ _].*)?|"
    # UNITE fills a rank that it does not know with the name of a higher one.
    r".+_(kgd|phy|cls|ord|fam|gen)_incertae_sedis|(?-i:[A-Z][a-z]+_sp)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Taxonomy:
    name: str
    lineages: Mapping[str, Lineage]
    ranks: Sequence[str] = RANKS
    """The names of the ranks. If the file does not say, they are empty until `with_ranks`."""
    paths: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The lineages as they were written, with their prefixes and the clades between ranks."""
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """The file's other columns, which are no ranks: for each heading, each taxon's cell."""

    @classmethod
    def of_texts(cls, name: str, texts: Mapping[str, str]) -> Self:
        parts = {text: tuple(split_lineage(text)) for text in set(texts.values())}
        written = set(parts.values())
        parsed = {
            text: (parse_lineage(text), path_of(clades, written)) for text, clades in parts.items()
        }
        by_position = any(len(path) > 1 and not _states_rank(path) for _, path in parsed.values())
        return cls(
            name,
            {taxon: parsed[text][0] for taxon, text in texts.items()},
            () if by_position else RANKS,
            {taxon: parsed[text][1] for taxon, text in texts.items()},
        )

    def renamed(self, old_names: Mapping[str, str]) -> Self:
        """Return the taxonomy of the keys of `old_names`, which maps each to its name here."""
        lineages = {new: self.lineages.get(old, ()) for new, old in old_names.items()}
        paths = {new: self.paths.get(old, ()) for new, old in old_names.items()}
        columns = {
            heading: {new: cells.get(old, "") for new, old in old_names.items()}
            for heading, cells in self.columns.items()
        }
        return replace(self, lineages=lineages, paths=paths, columns=columns)

    def level(self, rank: str, taxonomy_flag: str) -> int:
        """Return the level of the rank that the user named with --rank."""
        depth = max(map(len, self.lineages.values()), default=0)
        known = list(self.ranks[:depth])
        for spelling in (str.casefold, rank_name):
            for level, name in enumerate(known):
                if spelling(name) == spelling(rank):
                    return level
        if (place := place_named(rank)) and place <= depth:
            return place - 1
        choice = f"Choose from {', '.join(known)}"
        if any(map(place_named, known)):
            example = lineage_text(max(self.lineages.values(), key=len))
            raise InputError(
                f"--rank: nothing in {self.name} shows which name is the {rank} in a lineage such "
                f"as {example!r}. {choice}, or give {taxonomy_flag} with a column for each rank, "
                "or with prefixes such as g__."
            )
        raise InputError(f"--rank: {self.name} has no rank {rank!r}. {choice}.")


def place_named(rank: str) -> int | None:
    """Return the number of a rank that goes by its place, such as 6 for Rank6 or level6."""
    match = re.fullmatch(r"(?i:level|rank)\D?(\d+)", rank)
    return int(match[1]) if match else None


def duplicate_lineage(place: str, taxon: str) -> InputError:
    """Return the error for a taxonomy's second lineage of one taxon."""
    return InputError(
        f"{place}: {shown(taxon)} is a duplicate of an earlier ID, with another lineage. Keep one "
        "for each taxon."
    )


def split_lineage(text: str) -> list[str]:
    text = text.rstrip("; ")
    if "|" in text or ";" in text:
        parts = text.split("|" if "|" in text else ";")
    elif re.match(r"[dkpcofg]:", text):
        parts = re.split(r",(?= ?[a-z]:)", text)
    else:
        # R and LEfSe put points for the separators.
        parts = re.split(r"\.+(?=(?:[a-z]|D_\d+)?__)", text) if _PREFIX.match(text) else [text]
    return [part.strip() for part in parts]


def prefix_level(part: str) -> int | None:
    """Return the level of the rank that a prefix such as g__ or D_5__ states, if any."""
    prefix = _PREFIX.match(part)
    if prefix is None or prefix.lastindex is None:
        return None
    if prefix["depth"]:
        return min(int(prefix["depth"]), 50)  # A huge number would pad the lineage without end.
    code = rank_name(prefix[prefix.lastindex])
    if code in RANKS:
        return RANKS.index(code)
    # Tools that do not know NCBI's newer names for the top rank give it none.
    return _LEVEL_OF_PREFIX.get(
        code, 0 if without_prefix(part).casefold() in TRUE_DOMAINS else BETWEEN
    )


def without_prefix(part: str) -> str:
    prefix = _PREFIX.match(part)
    return _CONFIDENCE.sub("", part[prefix.end() if prefix else 0 :]).strip(' "')


def bare_name(part: str) -> str:
    """Return the name without prefix or confidence, or "" for any way of saying "unknown"."""
    name = without_prefix(part)
    return "" if _UNKNOWN.fullmatch(name) else name


def parse_lineage(text: str) -> Lineage:
    parts = split_lineage(text)
    if parts[0] == NO_TAXONOMY:
        return ()
    levels = list(map(prefix_level, parts))
    has_main_ranks = any(level not in (None, BETWEEN) for level in levels)
    names: list[str] = []
    for part, level in zip(parts, levels, strict=True):
        if not names and bare_name(part).casefold() in _ROOTS:
            continue
        # A kingdom below a domain would push every later name down a rank.
        if (level == 0 and names) or (level == BETWEEN and has_main_ranks):
            continue
        if level is not None and level != BETWEEN:
            names = names[:level] + [""] * (level - len(names))
        names.append(bare_name(part))
    return trimmed(names)


def path_of(parts: Sequence[str], written: Collection[tuple[str, ...]] = ()) -> tuple[str, ...]:
    """Return the parts from below the root to the last with any name, if only "unclassified".

    A bare prefix is a clade too if its parent is among those `written`: GTDB's g__Blautia;s__ is
    the part of that genus whose species has no name.
    """
    path = [_CONFIDENCE.sub("", part) for part in parts]
    is_clade = tuple(parts[:-1]) in written and prefix_level(parts[-1]) is not None
    while path and without_prefix(path[0]).casefold() in _ROOTS:
        del path[0]
    while path and not is_clade and without_prefix(path[-1]) in ("", "NA"):
        del path[-1]
    return tuple(path)


def with_prefixes(names: Iterable[str], ranks: Iterable[str]) -> str:
    """Spell a lineage with prefixes that keep its known ranks, and x__ for any minor rank."""
    letter_of = dict(zip(RANKS, _LETTERS, strict=True))
    parts = (
        letter_of.get(rank_name(rank), "x")
        + "__"
        + re.sub("[;|]", ",", without_prefix(name.strip()))
        for name, rank in zip(names, ranks, strict=False)
        if name.strip()
    )
    return ";".join(parts)


def _states_rank(path: Sequence[str]) -> bool:
    """Return whether the prefixes state ranks. SILVA's D_5__ only numbers the place."""
    levels = [prefix_level(part) for part in path if not part.startswith("D_")]
    return any(level not in (None, 0, BETWEEN) for level in levels) or (
        0 in levels and None not in levels
    )


def trimmed(names: Iterable[str]) -> Lineage:
    lineage = list(names)
    while lineage and not lineage[-1]:
        lineage.pop()
    return tuple(lineage)


def with_one_spelling(lineages: Mapping[str, Lineage], notes: list[Note]) -> dict[str, Lineage]:
    """Give each name its commonest spelling, lest a slip of typing split a clade in two."""
    uses = Counter(entry for lineage in lineages.values() for entry in enumerate(lineage))
    usual: dict[tuple[int, str], str] = {}
    spelling = {
        (level, name): usual.setdefault((level, plain_spelling(name)), name)
        for level, name in sorted(uses, key=lambda entry: (-uses[entry], entry))
    }
    if slips := {name: better for (_, name), better in spelling.items() if name != better}:
        notes.append(
            Note(
                "lineages_respelt",
                f"In the lineages, {listed(slips)} took a commoner spelling, such as "
                f"{shown(next(iter(slips.values())))}.",
            )
        )
    return {
        taxon: tuple(map(spelling.__getitem__, enumerate(lineage)))
        for taxon, lineage in lineages.items()
    }


def lineage_text(lineage: Lineage) -> str:
    return "; ".join(name or "unclassified" for name in lineage)


def taxonomy_tree(lineages: Mapping[str, Lineage]) -> Phylogeny:
    """Return a tree with a step of 1 for each rank, and every taxon at the same depth.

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


def _with_gaps_filled(clades: Collection[Lineage]) -> dict[Lineage, Lineage]:
    """Map each clade with a blank rank to the one that agrees in all others, if only one does."""
    namesakes: dict[tuple[int, Lineage], list[Lineage]] = {}
    for clade in clades:
        namesakes.setdefault((len(clade), clade[-1:]), []).append(clade)

    def fuller(clade: Lineage) -> list[Lineage]:
        others = (other for other in namesakes[len(clade), clade[-1:]] if other != clade)
        return [o for o in others if all(a in ("", b) for a, b in zip(clade, o, strict=True))]

    # An epithet alone does not name a species.
    with_gaps = (clade for clade in clades if "" in clade and not clade[-1][0].islower())
    options = {clade: fuller(clade) for clade in with_gaps}
    fullest = {clade: [o for o in fits if not options.get(o)] for clade, fits in options.items()}
    return {clade: fits[0] for clade, fits in fullest.items() if len(fits) == 1}


def groups_at(taxonomy: Taxonomy, level: int) -> tuple[dict[str, str], dict[str, Lineage]]:
    """Return the name of each taxon's group at a rank, and the lineage of each group."""
    clades = {taxon: trimmed(lineage[: level + 1]) for taxon, lineage in taxonomy.lineages.items()}
    fuller = _with_gaps_filled(set(clades.values()))
    clades = {taxon: fuller.get(clade, clade) for taxon, clade in clades.items()}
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
