import dendropy
import numpy as np
import pandas as pd
import pytest

from phylobcg.arrays import to_pairs
from phylobcg.data.loading import load
from phylobcg.simulate import reads
from phylobcg.simulate.kinds import KINDS, simulate
from phylobcg.simulate.scenario import numbered


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.reads])
def test_a_kind_of_reads_is_reproducible_and_differs_from_plain_ones(kind):
    dataset, graph = simulate(kind, 1, taxa=20, samples=40)
    assert dataset.provenance.generated
    assert graph.any()
    assert graph.shape == dataset.tree_correlation.shape
    assert np.array_equal(simulate(kind, 1, taxa=20, samples=40)[0].abundance, dataset.abundance)
    assert len(set(dataset.subjects)) == {"subjects": 5, "visits": 3}.get(kind, 0)
    marginals = np.empty((0, 20))
    complicated, plain = (
        KINDS[k].draw(marginals, 40, np.random.default_rng(0))[0] for k in (kind, "plain")
    )
    assert np.array_equal(complicated.abundance, plain.abundance) == (kind == "plain")


def test_reads_are_what_a_user_would_load():
    rng = np.random.default_rng(0)
    scenario, marginals = reads.draw_network(40, rng), reads.Marginals.draw(40, rng)
    abundance = marginals.abundance(reads.draw_latent(scenario.precision, 60, rng))
    counts = reads.sequence(abundance, rng, effort=0.05)
    dataset, _ = reads.as_loaded(scenario, counts, reads.is_prevalent(counts))
    table = pd.DataFrame(counts, index=numbered("s", 60), columns=scenario.taxa)
    loaded = load(table, tree=dendropy.Tree.get(data="[&R]" + scenario.newick, schema="newick"))
    assert len(dataset.taxa) < 40
    assert loaded.taxa == dataset.taxa
    for name in "abundance", "values", "tree_correlation", "covariates":
        assert np.allclose(getattr(loaded, name), getattr(dataset, name))


def test_networks_are_sparse_and_follow_the_tree():
    scenarios = [reads.draw_network(80, np.random.default_rng(seed)) for seed in range(5)]
    edges = sum(to_pairs(scenario.graph).sum() for scenario in scenarios)
    assert edges == pytest.approx(800, abs=4 * np.sqrt(800))
    for scenario in scenarios:
        closeness = to_pairs(scenario.tree_correlation)
        linked = closeness[to_pairs(scenario.graph)]
        expected = np.average(closeness, weights=np.exp(4 * closeness))
        assert linked.mean() == pytest.approx(expected, abs=4 * linked.std() / np.sqrt(len(linked)))
        assert np.linalg.eigvalsh(scenario.precision)[0] == pytest.approx(0.15)
        assert np.array_equal(to_pairs(scenario.precision) != 0, to_pairs(scenario.graph))
