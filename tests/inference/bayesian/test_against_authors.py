"""The published method against the paper's Table 1, and against chains of its authors."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import phylobcg
from phylobcg.arrays import to_pairs
from phylobcg.paper.figures.table_one import PUBLISHED

pytestmark = pytest.mark.statistical

CHAINS = 6


def test_table_one(reference_data):
    qmp = reference_data / "qmp"
    dataset = phylobcg.load(qmp / "abundance.csv", tree=qmp / "tree.nwk", abundance="absolute")
    network = phylobcg.fit(dataset, "phylobcg", chains=4, burn_in=2000, draws=10_000, fdr=0.1)
    partial = pd.DataFrame(network.partial_correlation, network.taxa, network.taxa)
    ours = [partial.loc[row.source, row.target] for row in PUBLISHED.itertuples()]
    np.testing.assert_allclose(ours, PUBLISHED["phylobcg"], atol=0.03)


def summaries(inclusion, partial, edge_count, spike_variance):
    return {
        "inclusion": to_pairs(inclusion),
        "partial correlation": to_pairs(partial),
        "edge count": np.mean(edge_count),
        "spike variance": np.mean(spike_variance),
    }


def our_chain(dataset, method, seed):
    network = phylobcg.fit(dataset, method, chains=1, seed=seed)
    traces = network.posterior.traces
    matrices = network.probability, network.partial_correlation
    return summaries(*matrices, traces["edge_count"], traces["spike_variance"])


def outlying(chain, ours):
    """The summaries in which `chain` is farther from our chains than one more of them would be.

    For one number, the squared distance over its expectation is F(1, chains − 1). A matrix sums
    many such terms, so we credit it with 3 degrees of freedom, which is cautious.
    """
    names = []
    for name, value in chain.items():
        draws = np.array([other[name] for other in ours])
        expected = draws.var(axis=0, ddof=1).sum() * (1 + 1 / CHAINS)
        freedom = 3 if np.ndim(value) else 1
        limit = stats.f.ppf(0.998, freedom, freedom * (CHAINS - 1))
        if np.sum((value - draws.mean(axis=0)) ** 2) > limit * expected:
            names.append(name)
    return names


@pytest.mark.parametrize("tree", ["tree02", "tree07"])
def test_the_authors_chain_could_be_one_of_ours(reference_data, tree):
    scenario = reference_data / "scenarios" / tree
    table, newick = scenario / "replicate1.csv", scenario / "tree.nwk"
    dataset = phylobcg.load(table, tree=newick, abundance="absolute", min_prevalence=0)
    folder, taxa = reference_data / "reference/phylobcg" / f"authors_{tree}", list(dataset.taxa)
    inclusion, precision = (
        pd.read_csv(folder / name, index_col=0).loc[taxa, taxa].to_numpy()
        for name in ("inclusion.csv", "precision.csv")
    )
    trace = pd.read_csv(folder / "trace.csv").tail(5000)
    partial = -precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision)))

    ours = [our_chain(dataset, "phylobcg", seed) for seed in range(CHAINS)]

    assert not outlying(summaries(inclusion, partial, trace["edges"], trace["v0"]), ours)
    assert "inclusion" in outlying(our_chain(dataset, "dist", 0), ours)
