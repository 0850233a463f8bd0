"""Cases of the accuracy benchmark that are sequencing reads: ours, and other people's."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import phylobcg
from phylobcg.simulate import reads
from phylobcg.simulate.kinds import simulate
from phylobcg.support.streams import generator
from tests.conftest import REFERENCE_DATA

SETS = 10
SIZES = {"plain": (1000,), "hidden": (1000,)}
"""`small_studies` has plain and hidden reads of fewer samples, and habitats."""
OTHER_KINDS = ("heavy", "bloom", "runs", "subjects", "dropout", "richness")
KNOWN = ("norta_band", "norta_cluster", "norta_scale_free", "glv_50", "glv_100")


def fresh(kind, samples):
    return (simulate(kind, 90_000 + samples + i, samples=samples) for i in range(SETS))


def without_edges(proportions):
    for seed in range(SETS):
        rng = generator(seed, "reads without edges")
        scenario = reads.draw_network(reads.READ_TAXA, rng)
        latent = rng.standard_normal((300, reads.READ_TAXA))
        counts = reads.sequence(reads.Marginals.draw(reads.READ_TAXA, rng).abundance(latent), rng)
        dataset, graph = reads.as_loaded(scenario, counts, reads.is_prevalent(counts))
        if proportions:
            shares = dataset.abundance / counts.sum(axis=1, keepdims=True)
            dataset = replace(dataset, abundance=shares, covariates=None, covariate_names=())
        yield dataset, np.zeros_like(graph)


def known(name):
    folder = REFERENCE_DATA / "known" / name
    dataset = phylobcg.load(folder / "otu_table.tsv")
    matrix, taxa = pd.read_table(folder / "interaction_matrix.tsv", index_col=0), list(dataset.taxa)
    linked = matrix.loc[taxa, taxa].to_numpy() != 0
    yield dataset, linked | linked.T


CASES = {
    f"{kind}-{samples}": partial(fresh, kind, samples)
    for kind, sizes in (SIZES | dict.fromkeys(OTHER_KINDS, (300,))).items()
    for samples in sizes
}
CASES |= {
    "no-edges": partial(without_edges, False),
    "no-edges-shares": partial(without_edges, True),
}
CASES |= {name: partial(known, name) for name in KNOWN}
