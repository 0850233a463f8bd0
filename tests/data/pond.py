"""A generated study of eight made-up species with whole lineages, for the tables of profilers."""

import numpy as np
import pandas as pd

from phylobcg.data.loading import check

RANKS = ["superkingdom", "phylum", "class", "order", "family", "genus", "species"]
_LAKE, _RIVER = "Lacustrota;Lacustria;Lacustrales", "Rivulota;Rivulia;Rivulales"
PATHS = [
    ("Bacteria", *text.split(";"))
    for text in (
        f"{_LAKE};Albellaceae;Albella;Albella prima",
        f"{_LAKE};Albellaceae;Albella;Albella secunda",
        f"{_LAKE};Bruniaceae;Brunia;Brunia tertia",
        f"{_LAKE};Bruniaceae;Canomonas;Canomonas quarta",
        f"{_RIVER};Durellaceae;Durella;Durella quinta",
        f"{_RIVER};Durellaceae;Elaspira;Elaspira sexta",
        f"{_RIVER};Fusciaceae;Fuscia;Fuscia septima",
        f"{_RIVER};Fusciaceae;Glaucia;Glaucia octava",
    )
]
SPECIES = [path[-1] for path in PATHS]
LINEAGES = tuple("; ".join(path) for path in PATHS)
SAMPLES = [f"pond{number:02}" for number in range(1, 13)]

_rng = np.random.default_rng(1)
COUNTS = pd.DataFrame(
    _rng.integers(1, 400, (8, 12)) * (_rng.random((8, 12)) > 0.2), SPECIES, SAMPLES
)
"""Taxa in rows."""
SHARES = (COUNTS / COUNTS.sum()).round(5)
GENERA = COUNTS.groupby([path[5] for path in PATHS]).sum()
METADATA = pd.DataFrame(
    {"site": ["north", "south"] * 6, "redox": _rng.integers(-90, 90, 12) / 10, "pool": range(12)},
    SAMPLES,
)
CLADES = {
    clade: COUNTS[[path[: len(clade)] == clade for path in PATHS]].sum()
    for clade in sorted({path[:end] for path in PATHS for end in range(1, 8)})
}
"""Depth first, each with the sum of its species."""


def spelt(path, prefix="{}__", separator=";"):
    return separator.join(
        prefix.format(letter) + name for letter, name in zip("dpcofgs", path, strict=False)
    )


def stacked(name=spelt):
    return pd.DataFrame(list(CLADES.values()), list(map(name, CLADES)))


def tsv(frame, corner=None):
    """With the row names under `corner`, or else without them."""
    return frame.rename_axis(corner).to_csv(sep="\t", index=corner is not None)


def read(path, expected=COUNTS, format=None, **options):
    """The data set, once its samples and cells are seen to be right. The taxa may be renamed."""
    result = check(path, **options)
    assert result.problem is None
    dataset = result.dataset
    assert dataset.samples == tuple(expected.columns)
    assert sorted(dataset.abundance.T.tolist()) == sorted(expected.to_numpy().tolist())
    assert format is None or result.provenance.inputs["table"]["format"].startswith(format)
    return dataset
