"""Reads of independent taxa, and what laboratories make of them. Samples are in rows."""

import numpy as np
import pandas as pd


def sequenced(rng, names=30, samples=100, depth=600, spread=0.7, load=0.0, steepness=1.5):
    """Multinomial reads. `load` is a log factor for each cell, and `spread` that of log depth."""
    names = [f"ASV_{j + 1}" for j in range(names)] if isinstance(names, int) else names
    levels = steepness * np.linspace(-1.7, 1.7, len(names))[rng.permutation(len(names))]
    amounts = np.exp(levels + load + rng.normal(size=(samples, len(names))))
    depths = np.ceil(depth * np.exp(spread * rng.normal(size=samples))).astype(int)
    reads = rng.multinomial(depths, amounts / amounts.sum(axis=1, keepdims=True))
    return pd.DataFrame(reads, [f"S{i + 1}" for i in range(samples)], names)


def closed(table, total=1.0):
    return total * table.div(table.sum(axis=1), axis=0)


def centred(logs):
    return logs.sub(logs.mean(axis=1), axis=0)


def taxonomy_of(domains):
    """From the domain of each taxon. The genera recur in each."""
    lineages = [
        f"k__{top};p__P;c__C;o__O;f__F;g__G{j % 5}" for j, top in enumerate(domains.values())
    ]
    return pd.DataFrame({"Taxon": lineages}, pd.Index(list(domains), name="Feature ID"))
