"""Short names for drawings. Tables always hold the names as they were given."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from phylobcg.data.dataset import Dataset

_LONGEST = 28
_LONGEST_RANK = 21
_HASH = re.compile(r"[0-9a-f]{32,}")
_SEQUENCE = re.compile(r"[ACGTN]{40,}", re.IGNORECASE)
_LINEAGE = re.compile(r"[;|].*[;|]|__.*[;|]")
_SERIAL = re.compile(r"(asv|z?otu|sv|seq|denovo|feature)?[ _.-]?[0-9]+", re.IGNORECASE)
_ABBREVIATIONS = {
    "unclassified": "uncl.",
    "uncultured": "uncult.",
    "bacterium": "bact.",
    "sensu[ _]stricto": "s.s.",
    "incertae[ _]sedis": "inc.sed.",
    "group": "gr.",
}
_SHORTEST_HEAD = 6


def taxon_labels(dataset: Dataset) -> list[str]:
    """One for each taxon, all different. "#3" stands for the third taxon of nodes.tsv."""
    return labels_of(dataset.taxa, dataset.lineages)


def labels_of(names: Sequence[str], lineages: Sequence[str] = ()) -> list[str]:
    """As `taxon_labels`, for taxa outside a data set."""
    parts = [
        _parts(name, lineage, number)
        for number, (name, lineage) in enumerate(zip_longest(names, lineages, fillvalue=""), 1)
    ]
    texts = {text for text, _ in parts}
    stems = Counter(text[:end] for text in map(_abbreviated, texts) for end in range(len(text) + 1))
    labels = []
    for text, tag in parts:
        room = max(_LONGEST - len(tag) - 1, _LONGEST_RANK) if tag else _LONGEST
        short = text if len(text) <= room else _shortened(_abbreviated(text), room, stems)
        labels.append(f"{short} {tag}".strip())
    uses = Counter(labels)
    return [
        f"{text} #{number}" if uses[text] > 1 else text for number, text in enumerate(labels, 1)
    ]


def _parts(name: str, lineage: str, number: int) -> tuple[str, str]:
    """A text that may be shortened and, for an ID that tells a reader nothing, a tag after it."""
    if _LINEAGE.search(name) and lineage:
        return " ".join(_lowest_rank(name, lineage).split()), ""
    if _HASH.fullmatch(name):
        tag = name[:6]
    elif _SEQUENCE.fullmatch(name):
        tag = f"#{number}"
    elif _SERIAL.fullmatch(name) and len(name) <= _LONGEST:
        tag = name
    else:
        return " ".join(name.split()), ""
    # A rank in lower case is a bare species epithet, or a word such as "uncultured".
    named = [rank for rank in lineage.split("; ") if rank and not rank[0].islower()]
    return " ".join(named[-1].split()) if named else "", tag


def _lowest_rank(name: str, lineage: str) -> str:
    """For a name that spells out its whole lineage, of which the last ranks may be empty."""
    *above, last = lineage.split("; ")
    if last not in re.split("[;|]", name.rstrip("; "))[-1]:
        return f"unclassified {last}"
    return f"{above[-1]} {last}" if above and last[0].islower() else last


def _abbreviated(text: str) -> str:
    for word, short in _ABBREVIATIONS.items():
        text = re.sub(f"(?<![a-z]){word}(?![a-z])", short, text, flags=re.IGNORECASE)
    return text


def _shortened(text: str, most: int, stems: Counter[str]) -> str:
    """Keeps the places where other names part from this one. `stems` counts their beginnings.

    The cut is as near as may be to the end of the first word, which relatives share.
    """
    if len(text) <= most:
        return text
    cut = len(text) - most + 1
    forks = [at for at in range(len(text)) if stems[text[:at]] > stems[text[: at + 1]]]
    first_word = len(re.split("[ _]", text)[0])
    usual = min(max(first_word - cut, _SHORTEST_HEAD), most // 2)

    def loss(start: int) -> tuple[int, int]:
        # A fork is read with the few letters around it.
        hidden = (at for fork in forks for at in range(fork - 2, fork + 4))
        return sum(start <= at < start + cut for at in hidden), abs(start - usual)

    start = min(range(_SHORTEST_HEAD, most), key=loss)
    if hidden := [fork for fork in forks if start <= fork < start + cut]:
        window = most - _SHORTEST_HEAD - 2
        if (left := hidden[-1] - window // 2) > _SHORTEST_HEAD and left + window < len(text):
            return f"{text[:_SHORTEST_HEAD]}…{text[left : left + window]}…"
    return f"{text[:start]}…{text[start + cut :]}"
