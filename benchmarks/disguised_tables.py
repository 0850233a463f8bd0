"""How often a table is taken for what it is, and how often a sound one is changed.

python -m benchmarks.disguised_tables [FIRST_SEED]
"""

import sys
from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd

import phylobcg
from phylobcg.analysis.between_groups.whole_network import whole_network
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.data.groups import split
from tests.data.reads import centred, closed, sequenced, taxonomy_of

SETS = 50
SHAPES = [(12, 30, 300), (30, 100, 600), (30, 100, 50_000), (150, 60, 5000)]
"""Taxa, samples and median depth."""
DISGUISES: dict[str, Callable[[pd.DataFrame], pd.DataFrame]] = {
    "counts": lambda counts: counts,
    "proportions": closed,
    "percentages, 3 decimals": lambda counts: closed(counts, 100).round(3),
    "whole counts per million": lambda counts: closed(counts, 1e6).round(),
    "plus 1, closed": lambda counts: closed(counts + 1),
    "0.65 for 0, closed": lambda counts: closed(counts.replace(0, 0.65)),
    "centred log-ratios": lambda counts: centred(np.log(counts + 0.5)).round(6),
}
TOGETHER = {
    "together": (0.7, 0, 0),
    "together, rarefied": (0, 0, 0),
    "together, few fungi of varying load": (0.7, -3.5, 1),
    "together, many fungi of varying load": (0.7, -1, 1),
}
"""The spread of log depth, and the mean and spread of the fungi's log load."""


def load(table: pd.DataFrame, **options: object) -> phylobcg.Dataset:
    scale = "continuous" if (table < 0).any(axis=None) else "relative"
    return phylobcg.load(table, taxa_in="columns", min_prevalence=0, abundance=scale, **options)


def recovery(rng: np.random.Generator) -> None:
    print("Sets whose zeros are all right / that give any co-occurring pair, for", *SHAPES)
    for label, disguise in DISGUISES.items():
        cells = []
        for taxa, samples, depth in SHAPES:
            zeros = false = 0
            for _ in range(SETS):
                counts = sequenced(rng, taxa, samples, depth)
                dataset = load(disguise(counts))
                truth = counts.loc[list(dataset.samples), list(dataset.taxa)].to_numpy()
                zeros += np.array_equal(truth == 0, dataset.abundance == 0)
                false += cooccurrence(dataset).selected(0.05).any()
            cells.append(f"{zeros:2} / {false:2}")
        print(f"  {label:26}", *cells, sep="   ")


def libraries(rng: np.random.Generator) -> None:
    print("Sets that are cut into libraries, at 30, 100 and 300 samples")
    for style, kind in product(("ASV_{}", "Species {}"), ("apart", *TOGETHER)):
        names = [style.format(j) for j in range(40)]
        taxonomy = taxonomy_of({x: "Fungi" if j >= 24 else "Bacteria" for j, x in enumerate(names)})
        cut = [
            sum(
                len(load(_two_domains(rng, names, samples, kind), taxonomy=taxonomy).tables) > 1
                for _ in range(SETS)
            )
            for samples in (30, 100, 300)
        ]
        print(f"  {style.format('n'):10} {kind:38}", *cut, sep="   ")


def _two_domains(
    rng: np.random.Generator, names: list[str], samples: int, kind: str
) -> pd.DataFrame:
    if kind == "apart":
        bacteria = sequenced(rng, names[:24], samples, 8000)
        return bacteria.join(sequenced(rng, names[24:], samples, 3000))
    spread, *fungal_load = TOGETHER[kind]
    factor = (np.arange(len(names)) >= 24) * rng.normal(*fungal_load, (samples, 1))
    return sequenced(rng, names, samples, 100_000, spread, factor)


def unequal_depths(rng: np.random.Generator) -> None:
    print("Nulls that differ overall at 0.05, with one group read twenty times as deeply")
    forms = {"counts": DISGUISES["counts"], "proportions": closed}
    forms["proportions, 4 decimals"] = lambda counts: closed(counts).round(4)
    differ = dict.fromkeys(forms, 0)
    for _ in range(2 * SETS):
        depths = np.repeat([6000, 300], 100)
        counts = sequenced(rng, 60, 200, depths, spread=0.3, load=_guilds(rng), steepness=0.7)
        metadata = pd.DataFrame({"depth": np.repeat(["deep", "shallow"], 100)}, counts.index)
        for label, form in forms.items():
            dataset = phylobcg.load(
                form(counts), taxa_in="columns", metadata=metadata, group="depth"
            )
            differ[label] += whole_network(split(dataset, "depth"), 0).p_value <= 0.05
    for label, count in differ.items():
        print(f"  {label:26} {count} of {2 * SETS}")


def _guilds(rng: np.random.Generator) -> np.ndarray:
    """Six sets of ten taxa that go together, in both groups alike."""
    return np.repeat(1.5 * rng.normal(size=(200, 6)), 10, axis=1)


if __name__ == "__main__":
    print(f"Of {SETS} sets each")
    for measure in recovery, libraries, unequal_depths:
        measure(np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 0))
