"""Short names for drawings. Tables always hold the names as they were given."""

import re
from collections import Counter

from phylobcg.data.dataset import Dataset

_LONGEST = 28
_LONGEST_RANK = 21
_HASH = re.compile(r"[0-9a-f]{32,}")
_SEQUENCE = re.compile(r"[ACGTN]{40,}", re.IGNORECASE)
_LINEAGE = re.compile(r"[;|].*[;|]|__.*[;|]")
_SERIAL = re.compile(r"(asv|z?otu|sv|seq|denovo|feature)?[ _.-]?[0-9]+", re.IGNORECASE)


def taxon_labels(dataset: Dataset) -> list[str]:
    """One for each taxon, all different. "#3" stands for the third taxon of nodes.tsv."""
    lineages = dataset.lineages or [""] * len(dataset.taxa)
    labels = [
        _label(name, lineage, number)
        for number, (name, lineage) in enumerate(zip(dataset.taxa, lineages, strict=True), 1)
    ]
    uses = Counter(labels)
    return [
        f"{text} #{number}" if uses[text] > 1 else text for number, text in enumerate(labels, 1)
    ]


def _label(name: str, lineage: str, number: int) -> str:
    """An ID that tells a reader nothing follows the lowest rank of its lineage."""
    if _LINEAGE.search(name) and lineage:
        return _shortened(_lowest_rank(name, lineage), _LONGEST)
    if _HASH.fullmatch(name):
        tag = name[:6]
    elif _SEQUENCE.fullmatch(name):
        tag = f"#{number}"
    elif _SERIAL.fullmatch(name):
        tag = _shortened(name, 12)
    else:
        return _shortened(name, _LONGEST)
    # A rank in lower case is a bare species epithet, or a word such as "uncultured".
    named = [rank for rank in lineage.split("; ") if rank and not rank[0].islower()]
    return (
        f"{_shortened(named[-1], max(_LONGEST - len(tag) - 1, _LONGEST_RANK))} {tag}"
        if named
        else tag
    )


def _lowest_rank(name: str, lineage: str) -> str:
    """For a name that spells out its whole lineage, of which the last ranks may be empty."""
    *above, last = lineage.split("; ")
    if last not in re.split("[;|]", name.rstrip("; "))[-1]:
        return f"unclassified {last}"
    return f"{above[-1]} {last}" if above and last[0].islower() else last


def _shortened(text: str, most: int) -> str:
    """Long names tend to differ at the end, so the middle goes."""
    text, head = " ".join(text.split()), most // 2
    return text if len(text) <= most else f"{text[:head]}…{text[head + 1 - most :]}"
