from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from phylobcg.analysis.catalogue import DataAnalyses
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.analysis.graph.louvain import louvain
from phylobcg.analysis.modules import best_overlaps, find_modules
from phylobcg.render.module_tables import module_score_table, module_table
from phylobcg.simulate.guilds import simulate_guilds
from tests.analysis.tables import table
from tests.chance import most_by_chance

pytestmark = pytest.mark.filterwarnings("error")


def modules_of(dataset):
    return find_modules(dataset, cooccurrence(dataset))


def planted(loadings, guilds, samples=200, seed=0):
    rng, loadings = np.random.default_rng(seed), np.array(loadings)
    shared = rng.normal(size=(samples, max(guilds) + 1))
    noise = rng.normal(size=(samples, len(guilds)))
    return shared[:, guilds] * loadings + noise * np.sqrt(1 - loadings**2), shared


def test_louvain_reaches_the_modularity_that_networkx_does():
    gains = []
    for seed in range(8):
        graph = nx.planted_partition_graph(6, 12, 0.4, 0.08, seed=seed)
        weights = np.triu(nx.to_numpy_array(graph) * np.random.default_rng(seed).random((72, 72)))
        graph, labels = nx.from_numpy_array(weights + weights.T), louvain(weights + weights.T)
        own = [np.flatnonzero(labels == label).tolist() for label in set(labels)]
        theirs = nx.community.louvain_communities(graph, seed=seed)
        gains.append(nx.community.modularity(graph, own) - nx.community.modularity(graph, theirs))
    assert np.mean(gains) > -2 * np.std(gains) / np.sqrt(8)


def test_guilds_in_reads_are_found_the_same_each_time():
    dataset, guild = simulate_guilds(0, samples=400)
    found = modules_of(dataset)
    # Three stray taxa make a module now and then, but not one that resampling finds again.
    assert sum(module.stability > 0.8 for module in found.modules) == 6
    assert best_overlaps(guild, found.membership).mean() > 0.9
    assert found.modules == modules_of(dataset).modules


def test_modules_are_numbered_by_size_and_led_by_their_closest_taxa():
    loadings = [0.7, 0.7, 0.95, 0.7, 0.95, 0.7, 0.7, 0.7, 0.9, 0.9, 0, -0.9]
    values, shared = planted(loadings, [0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 2, 0], samples=1000)
    found = modules_of(dataset := table(values))
    assert found.membership.tolist() == [2, 2, 2, 1, 1, 1, 1, 1, 0, 0, 0, 0]
    assert [module.leading[0] for module in found.modules] == [4, 2]
    assert np.corrcoef(found.scores.T, shared.T)[[0, 1], [3, 2]].min() > 0.85
    assert np.allclose([found.scores.mean(axis=0), found.scores.std(axis=0)], [[0], [1]])

    rows, scores = (
        module_table(DataAnalyses(0.05, dataset)),
        module_score_table(DataAnalyses(0.05, dataset)),
    )
    assert rows[["module", "size"]].values.tolist() == [[1, 5], [2, 3]]
    assert rows.leading_taxa[0].startswith("t05 | ")
    assert list(scores) == ["sample", "module_1", "module_2"]
    assert np.array_equal(scores.module_2, found.scores[:, 1])


def test_a_faint_module_is_less_stable_and_copied_samples_add_nothing():
    loadings, guilds = [0.9] * 6 + [0.68] * 5 + [0] * 30, [0] * 6 + [1] * 35
    stabilities = []
    for seed in range(8):
        values, _ = planted(loadings, guilds, 60, seed)
        layer, copies = cooccurrence(table(values)), values.repeat(4, axis=0)
        once = find_modules(table(values), layer)
        copied = table(copies, subjects=np.arange(240) // 4)
        again = find_modules(copied, replace(layer, scores=copies, whitened=copies))
        firm, faint = once.membership[0], once.membership[6:11].max()
        if faint:
            chosen = (once, firm), (once, faint), (again, faint)
            stabilities.append([found.modules[number - 1].stability for found, number in chosen])
    firm, faint, of_copies = np.mean(stabilities, axis=0)
    assert firm > 0.9 > faint
    assert of_copies == pytest.approx(faint, abs=0.1)


def test_lineages_are_of_the_lowest_rank_that_covers_a_module():
    lineages = [f"Bacteria; {family}; G{k}" for k, family in enumerate("AAABBC")] + [""]
    dataset = replace(table(planted([0.9] * 7, [0] * 7)[0]), lineages=tuple(lineages))
    assert module_table(DataAnalyses(0.05, dataset)).lineages.tolist() == ["A (3) | B (2)"]


def test_a_score_uses_the_taxa_that_are_known():
    values, _ = planted([0.9] * 3, [0] * 3)
    values[0], values[1, 0] = np.nan, np.nan
    assert np.flatnonzero(np.isnan(modules_of(table(values)).scores)).tolist() == [0]


@pytest.mark.parametrize("samples", [10, 50, [5] * 10])
def test_independent_taxa_give_no_modules(samples):
    sets = [simulate_guilds(seed, samples=samples, guilds=0)[0] for seed in range(8)]
    fits = [(each, find_modules(each, cooccurrence(each), resamples=0)) for each in sets]
    without = [(dataset, found) for dataset, found in fits if not found.membership.any()]
    assert len(sets) - len(without) <= most_by_chance(len(sets), 0.05)
    dataset, _ = without[0]
    assert module_table(DataAnalyses(0.05, dataset)).empty
    assert list(module_score_table(DataAnalyses(0.05, dataset))) == ["sample"]


def test_overlaps_ignore_the_taxa_without_a_module():
    own, other = np.array([1, 1, 1, 2, 2, 0]), np.array([2, 2, 1, 0, 0, 2])
    assert best_overlaps(own, other).tolist() == [0.5, 0]
