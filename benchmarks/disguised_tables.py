"""How often a table is taken for what it is, and how often a sound one is changed."""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd

import phylobcg
from benchmarks.shared import harness
from phylobcg.analysis.between_groups.whole_network import whole_network
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.data.groups import split
from tests.data.reads import centred, closed, sequenced, taxonomy_of

SETS = 50
SHAPES = [(12, 30, 300), (30, 100, 600), (30, 100, 50_000), (150, 60, 5000)]
"""Each shape is a number of taxa, a number of samples and a median depth."""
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
"""Each has the spread of log depth, and the mean and spread of the fungi's log load."""


def load(table: pd.DataFrame, **options: object) -> phylobcg.Dataset:
    scale = "continuous" if (table < 0).any(axis=None) else "relative"
    return phylobcg.load(table, taxa_in="columns", min_prevalence=0, abundance=scale, **options)


def recovery(run):
    """Count the sets whose zeros are all right, and those that give any co-occurring pair."""
    rng, seeds = np.random.default_rng(run.first_seed), run.seeds(SETS)
    for label, disguise in DISGUISES.items():
        line = {f"of {len(seeds)} sets: zeros right / any pair": label}
        for taxa, samples, depth in SHAPES:
            zeros = false = 0
            for _ in seeds:
                counts = sequenced(rng, taxa, samples, depth)
                dataset = load(disguise(counts))
                truth = counts.loc[list(dataset.samples), list(dataset.taxa)].to_numpy()
                zeros += np.array_equal(truth == 0, dataset.abundance == 0)
                false += cooccurrence(dataset).selected(0.05).any()
            line[f"{samples} x {taxa}, {depth:,} reads"] = f"{zeros} / {false}"
        yield line


def libraries(run):
    """Count the sets that are cut into libraries."""
    rng, seeds = np.random.default_rng(run.first_seed), run.seeds(SETS)
    for style, kind in product(("ASV_{}", "Species {}"), ("apart", *TOGETHER)):
        names = [style.format(j) for j in range(40)]
        taxonomy = taxonomy_of({x: "Fungi" if j >= 24 else "Bacteria" for j, x in enumerate(names)})
        line = {"names": style.format("n"), f"of {len(seeds)} sets that were sequenced": kind}
        for samples in 30, 100, 300:
            tables = (_two_domains(rng, names, samples, kind) for _ in seeds)
            is_cut = [len(load(table, taxonomy=taxonomy).tables) > 1 for table in tables]
            line[f"cut at {samples} samples"] = sum(is_cut)
        yield line


def _two_domains(
    rng: np.random.Generator, names: list[str], samples: int, kind: str
) -> pd.DataFrame:
    if kind == "apart":
        bacteria = sequenced(rng, names[:24], samples, 8000)
        return bacteria.join(sequenced(rng, names[24:], samples, 3000))
    spread, *fungal_load = TOGETHER[kind]
    factor = (np.arange(len(names)) >= 24) * rng.normal(*fungal_load, (samples, 1))
    return sequenced(rng, names, samples, 100_000, spread, factor)


def unequal_depths(run):
    """Count the nulls that differ overall at 0.05, when one group is read 20 times as deeply."""
    rng, seeds = np.random.default_rng(run.first_seed), run.seeds(2 * SETS)
    forms = {"counts": DISGUISES["counts"], "proportions": closed}
    forms["proportions, 4 decimals"] = lambda counts: closed(counts).round(4)
    differ = dict.fromkeys(forms, 0)
    for _ in seeds:
        depths = np.repeat([6000, 300], 100)
        counts = sequenced(rng, 60, 200, depths, spread=0.3, load=_guilds(rng), steepness=0.7)
        metadata = pd.DataFrame({"depth": np.repeat(["deep", "shallow"], 100)}, counts.index)
        for label, form in forms.items():
            dataset = phylobcg.load(
                form(counts), taxa_in="columns", metadata=metadata, group="depth"
            )
            differ[label] += whole_network(split(dataset, "depth"), 0).p_value <= 0.05
    return {"sets": len(seeds)} | {f"differ as {label}": count for label, count in differ.items()}


def _guilds(rng: np.random.Generator) -> np.ndarray:
    """Draw the loads of six sets of ten taxa that go together, in both groups alike."""
    return np.repeat(1.5 * rng.normal(size=(200, 6)), 10, axis=1)


ROWS = {"recovery": recovery, "libraries": libraries, "unequal-depths": unequal_depths}

if __name__ == "__main__":
    harness.main(__doc__, ROWS)
