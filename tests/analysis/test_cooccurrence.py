from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from phylobcg.analysis.catalogue import DataAnalyses
from phylobcg.analysis.cooccurrence import cooccurrence
from phylobcg.arrays import to_pairs
from phylobcg.data.dataset import Part
from phylobcg.render.module_tables import cooccurrence_table
from phylobcg.simulate.reads import Marginals, sequence
from phylobcg.simulate.two_tables import simulate_tables
from tests.analysis.tables import table, within_subjects
from tests.chance import RARE, most_by_chance

pytestmark = pytest.mark.filterwarnings("error")


def normal(seed, *shape):
    return np.random.default_rng(seed).normal(size=shape)


def scores_of(values):
    return stats.norm.ppf(stats.rankdata(values, axis=0) / (len(values) + 1))


def graph(layer, fdr=0.05):
    return layer.pairs.to_matrix(layer.selected(fdr))


def share_below(dataset, level):
    return np.mean(cooccurrence(dataset).p_value <= level)


def test_plain_measurements_get_pearsons_test_of_their_normal_scores():
    values = normal(0, 40, 200) + 0.3 * normal(1, 40, 1)
    layer, scores = cooccurrence(table(np.exp(values))), scores_of(values)
    first, second = np.triu_indices(200, 1)
    expected = stats.pearsonr(scores[:, first], scores[:, second])
    assert np.allclose(layer.correlation, expected.statistic)
    assert layer.effective_samples == pytest.approx(40, abs=1)
    assert np.allclose(np.log(layer.p_value), np.log(expected.pvalue), rtol=0.03)
    assert np.allclose(layer.q_value, stats.false_discovery_control(layer.p_value))


def test_a_covariate_explains_what_it_drives():
    age, with_pairs = normal(0, 200), 0
    for seed in range(1, 21):
        values = normal(seed, 200, 8) + age[:, None]
        assert cooccurrence(table(values)).selected(0.05).all()
        with_pairs += cooccurrence(table(values, covariates={"age": age})).selected(0.05).any()
    assert with_pairs <= most_by_chance(20, 0.05)


@pytest.mark.parametrize("as_proportions", [False, True])
def test_a_bloom_links_nothing_and_hides_no_real_pair(as_proportions):
    rng, latent = np.random.default_rng(0), normal(1, 600, 50)
    latent[:, 2] = 0.8 * latent[:, 1] + 0.6 * latent[:, 2]
    abundance = np.exp(latent)
    abundance[:, 0] = 50 * np.exp(1.5 * latent[:, 0])
    counts = sequence(abundance, rng)
    depth = counts.sum(axis=1)
    dataset = table(counts, "relative", covariates={"log depth": np.log(depth)})
    if as_proportions:
        dataset = table(counts / depth[:, None], "relative")
    assert np.mean(stats.spearmanr(dataset.abundance).pvalue < 0.01) > 0.5
    layer = cooccurrence(dataset)
    assert np.argwhere(np.triu(graph(layer, RARE))).tolist() == [[1, 2]]
    assert layer.pairs.to_matrix(layer.correlation)[1, 2] == pytest.approx(0.8, abs=0.1)


def test_a_large_guild_does_not_set_the_other_taxa_against_it():
    latent = normal(0, 300, 60)
    latent[:, :20] = 0.8 * normal(1, 300, 1) + 0.6 * latent[:, :20]
    selected = graph(cooccurrence(table(np.exp(latent), "relative")))
    assert to_pairs(selected[:20, :20]).all()
    assert selected[:20, 20:].sum() + to_pairs(selected[20:, 20:]).sum() <= 0.08 * 190


@pytest.mark.parametrize("guilds", [2, 3, 4])
def test_guilds_that_fill_the_table_do_not_oppose_each_other(guilds):
    """Every taxon is in one, so no scale is free of them."""
    member = np.arange(60) % guilds
    latent = 0.6 * normal(0, 400, guilds)[:, member] + 0.8 * normal(1, 400, 60)
    selected = cooccurrence(table(np.exp(latent), "relative")).selected(0.05)
    together = to_pairs(np.equal.outer(member, member))
    assert selected[together].mean() > 0.4
    assert selected[~together].sum() <= 0.05 * selected.sum()


def test_taxa_that_truly_oppose_each_other_are_found_among_guilds():
    member = np.arange(60) % 3
    latent = 0.6 * normal(0, 400, 3)[:, member] + 0.8 * normal(1, 400, 60)
    latent[:, 1] = 0.5 * latent[:, 1] - latent[:, 0]
    assert graph(cooccurrence(table(np.exp(latent), "relative")))[0, 1]


def test_rare_taxa_do_not_meet_by_chance():
    values = (normal(0, 60, 500) - 1.1).clip(0)
    level, pairs = 2e-4, 500 * 499 / 2
    pearson = stats.beta(29, 29, -1, 2).isf(level / 2)
    assert np.mean(np.abs(to_pairs(np.corrcoef(scores_of(values).T))) > pearson) > 5 * level
    assert share_below(table(values, "absolute"), level) <= level + 3 * np.sqrt(level / pairs)


def test_taxa_of_one_habitat_count_only_its_samples():
    habitat = np.arange(90) % 3
    values = np.exp(normal(0, 90, 100)) * (habitat == 0)[:, None]
    dataset = table(values, "absolute", covariates={"b": habitat == 1, "c": habitat == 2})
    assert share_below(dataset, 0.01) < 0.016
    assert cooccurrence(dataset).effective_samples == pytest.approx(30, rel=0.3)


@pytest.mark.parametrize("sizes", [[30] * 4, [2] * 40, [1] * 15 + [2, 3, 5, 10, 30]])
def test_p_values_are_uniform_under_subjects(sizes):
    shares = np.sqrt(np.linspace(0, 0.9, 200))
    values, subjects = within_subjects(sizes, shares, np.random.default_rng(0))
    assert share_below(table(values), 0.01) > 0.02
    assert 0.004 < share_below(table(values, subjects=subjects), 0.01) < 0.014


def test_a_trait_of_subjects_is_tested_on_the_subjects():
    shares = np.repeat([1.0, 0.8], 60)
    values, subjects = within_subjects([6] * 20, shares, np.random.default_rng(0))
    assert share_below(table(values, subjects=subjects), 0.01) < 0.014


def test_a_missing_cell_leaves_its_sample_out_of_that_taxons_pairs():
    values = normal(0, 60, 3) + normal(1, 60, 1)
    values[:25, 0] = np.nan
    layer = cooccurrence(table(values))
    expected = stats.pearsonr(scores_of(values[25:, 0]), scores_of(values[:, 1])[25:])
    assert layer.pairs.to_matrix(layer.correlation)[0, 1] == pytest.approx(
        expected.statistic, abs=0.02
    )
    assert np.log(layer.pairs.to_matrix(layer.p_value)[0, 1]) == pytest.approx(
        np.log(expected.pvalue), rel=0.15
    )
    assert np.array_equal(np.isnan(layer.scores), np.isnan(values))


def test_each_table_has_a_scale_of_its_own():
    rng = np.random.default_rng(0)
    latent, load = normal(1, 400, 63), np.exp(2 * normal(2, 400, 1))
    latent[:, 30], latent[:, 60] = latent[:, 0], -latent[:, 1]
    abundance = Marginals(np.zeros(60), np.ones(60)).abundance(latent[:, :60]) * load
    parts = (Part("a", "relative", 0, 30), Part("b", "relative", 30, 60))
    dataset = replace(
        table(np.c_[abundance[:, :30], sequence(abundance[:, 30:], rng), latent[:, 60:]]),
        combined=(*parts, Part("c", "continuous", 60, 63)),
    )
    layer = cooccurrence(dataset)
    assert np.argwhere(np.triu(graph(layer, RARE))).tolist() == [[0, 30], [1, 60]]
    assert (
        layer.pairs.to_matrix(layer.correlation)[0, 30]
        > 0.8
        > -0.8
        > layer.pairs.to_matrix(layer.correlation)[1, 60]
    )


def test_pairs_within_tables_let_no_false_ones_in_between_them():
    parts = Part("a", "continuous", 0, 30), Part("b", "continuous", 30, 60)
    as_one, as_two = [], []
    for seed in range(20):
        dataset = table(normal(seed, 100, 60) + normal(seed + 20, 100, 2).repeat(30, axis=1))
        as_one.append(graph(cooccurrence(dataset))[:30, 30:].any())
        selected = graph(cooccurrence(replace(dataset, combined=parts)))
        assert selected[:30, :30].mean() > 0.9
        as_two.append(selected[:30, 30:].any())
    assert sum(as_two) <= most_by_chance(20, 0.05) < sum(as_one)


def test_the_detectable_correlation_is_found_four_times_in_five():
    values = normal(0, 50, 200)
    size = 0.6
    for _ in range(3):  # The more pairs are found, the less the next one needs.
        planted = np.c_[
            values[:, :100], size * values[:, :100] + values[:, 100:] * (1 - size**2) ** 0.5
        ]
        layer = cooccurrence(table(planted))
        size = layer.detectable_correlation(0.05)
    assert graph(layer).diagonal(100).mean() == pytest.approx(0.8, abs=0.15)


@pytest.mark.parametrize("scale", ["relative", "absolute", "continuous"])
@pytest.mark.parametrize("subjects", [(), "aabbccddee", "aaaaaaaaab"])
def test_degenerate_data_give_numbers_and_no_pairs(scale, subjects):
    values = np.exp(normal(0, 10, 5))
    odd = values.copy()
    odd[:, 0], odd[:, 1], odd[3] = 0, 1, 0
    if scale == "continuous":
        odd[:, 2], odd[1:, 3] = np.nan, np.nan
    spent = {f"c{k}": normal(k, 10) for k in range(9)}
    for dataset in (
        table(values[:, :1], scale, subjects),
        table(values[:, :2], scale, subjects),
        table(odd, scale, subjects),
        table(np.ones((10, 3)), scale, subjects),
        table(values, scale, subjects, dict(list(spent.items())[:7])),
        table(values, scale, subjects, spent),
    ):
        layer = cooccurrence(dataset)
        assert np.isfinite([layer.correlation, layer.p_value, layer.q_value]).all()
        assert not layer.selected(0.001).any()
        assert 0 < (layer.detectable_correlation(0.05) or 1) <= 1
    assert layer.detectable_correlation(0.05) is None


def test_the_table_lists_every_pair_best_first():
    dataset, _ = simulate_tables(0, samples=100, sizes=(20, 15))
    layer, taxa = cooccurrence(dataset), len(dataset.taxa)
    rows = cooccurrence_table(DataAnalyses(0.2, dataset))
    assert " ".join(rows) == "source target selected correlation p_value q_value"
    assert len(rows) == taxa * (taxa - 1) / 2
    assert rows.q_value.is_monotonic_increasing
    assert rows.selected.any()
    assert rows.selected.equals(rows.q_value <= 0.2)
    places = [[dataset.taxa.index(name) for name in rows[end]] for end in ("source", "target")]
    assert np.array_equal(rows.correlation, layer.pairs.to_matrix(layer.correlation)[*places])
