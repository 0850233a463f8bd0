"""The test of whether the groups' networks differ at all."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from phylobcg.analysis.between_groups import heterogeneity
from phylobcg.analysis.between_groups.heterogeneity import Heterogeneity
from phylobcg.analysis.between_groups.levelling import level
from phylobcg.analysis.between_groups.whole_network import holm, permutation_test, whole_network
from phylobcg.data.design.design import Design
from tests.analysis.groups import as_groups, of_few_taxa, study, with_a_covariate, with_gaps
from tests.analysis.tables import table, within_subjects
from tests.chance import are_null


def p_value(groups, seed=0, most=99):
    return permutation_test(groups.datasets, np.random.default_rng(seed), most)[0]


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("taxa", [4, 32, 70])
def test_the_statistic_is_that_of_a_loop_over_pairs(gaps, taxa, monkeypatch):
    """The taxa fill part of a tile, whole tiles, or more than one block."""
    monkeypatch.setattr(heterogeneity, "_BLOCK", 64)
    rng, labels = np.random.default_rng(0), np.repeat([0, 1, 2], [20, 30, 25])
    values = rng.normal(size=(75, taxa)) + rng.normal(size=(75, 1))
    values[gaps & (rng.random(values.shape) < 0.1)] = np.nan
    groups = as_groups(table(values, covariates={"age": rng.normal(size=75)}, group=labels))
    levelled, expected = level(Design(*groups.datasets), rng), 0
    left = levelled.scores.copy()
    for group in range(3):
        for column in left.T:
            rows = (labels == group) & ~np.isnan(column)
            design = levelled.matrix[rows]
            column[rows] -= design @ np.linalg.lstsq(design, column[rows])[0]
    for j, k in combinations(range(taxa), 2):
        known = ~np.isnan(left[:, j] + left[:, k])
        x, y = levelled.scores[known][:, [j, k]].T
        variance = np.mean((x * y - np.mean(x * y) * (x**2 + y**2) / 2) ** 2)
        parts = [left[known & (labels == group)][:, [j, k]].T for group in range(3)]
        r = np.array([a @ b / np.sqrt((a @ a) * (b @ b)) for a, b in parts])
        freedom = np.array([len(a) - 2 for a, _ in parts])
        expected += (freedom @ (r - np.average(r, weights=freedom)) ** 2 / variance) ** 3
    (found,) = Heterogeneity(levelled).of_each(iter([levelled.scheme.split]))
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("gaps", [0, 0.1])
def test_batches_give_what_each_split_gives_alone(gaps, monkeypatch):
    """The subjects differ in their numbers of samples, so the groups' sizes vary with the split."""
    rng = np.random.default_rng(0)
    values, subjects = within_subjects([1, 2, 5] * 6, np.full(70, 0.3), rng)
    values[rng.random(values.shape) < gaps] = np.nan
    groups = as_groups(table(values, subjects=subjects, group=subjects % 2))
    levelled = level(Design(*groups.datasets), rng)
    splits = [levelled.scheme.shuffled(rng) for _ in range(7)]
    alone = [next(Heterogeneity(levelled).of_each(iter([split]))) for split in splits]
    for name, value in {"_BLOCK": 32, "WIDE_TABLE": 0, "_LARGEST_BATCH": 3}.items():
        monkeypatch.setattr(heterogeneity, name, value)
    assert list(Heterogeneity(levelled).of_each(iter(splits))) == pytest.approx(alone, rel=1e-5)


def test_holms_correction():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])
    assert holm(np.array([0.7, 0.8])).tolist() == [1, 1]


def test_the_group_that_differs_is_in_every_pair_that_does():
    test = whole_network(study(1, (150, 150, 150), taxa=30, lost=1), 0)
    assert (test.p_value, test.permutations, test.permuted) == (0.001, 999, "samples")
    found = [pair.levels for pair in test.pairs if pair.adjusted_p_value <= 0.05]
    assert found[-2:] == [("A", "C"), ("B", "C")]
    others = (study(seed, (40, 40, 40), taxa=30, lost=1) for seed in range(2, 5))
    assert are_null(
        each.pairs[0].p_value for each in [test, *(whole_network(g, 0) for g in others)]
    )


@pytest.mark.statistical
def test_one_pair_of_twelve_groups_can_pass_the_correction():
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(12), 40)
    values = rng.normal(size=(480, 3))
    values[:, 1] += values[:, 0] * (0.8 * (labels == 0) - 0.8 * (labels == 1))
    test = whole_network(as_groups(table(values, group=[f"{n:02}" for n in labels])), 0)
    assert len(test.pairs) == 66 and test.p_value <= 0.05
    assert test.pairs[0].levels == ("00", "01") and test.pairs[0].adjusted_p_value <= 0.05


def test_the_seed_and_the_data_decide_and_the_data_stay():
    groups = study(2, (30, 30), taxa=20, depth_ratio=10)
    before = [each.abundance.copy() for each in groups.datasets]
    assert whole_network(groups, 1) == whole_network(groups, 1) != whole_network(groups, 2)
    assert all(map(np.array_equal, before, [each.abundance for each in groups.datasets]))


def test_a_change_is_found_in_a_second_table_with_gaps():
    assert p_value(with_gaps(0, (150, 150), lost=True)) == 0.01


def test_a_gradient_in_one_group_is_a_difference_unless_it_is_a_covariate():
    assert p_value(with_a_covariate(0, (100, 100), declared=False)) == 0.01
    assert are_null(p_value(with_a_covariate(seed, (100, 100)), seed) for seed in range(5))


@pytest.mark.parametrize("kind", ["reads", "relative", "absolute", "continuous"])
@pytest.mark.parametrize("loss", [3.5, 30])
def test_taxa_that_are_rare_or_absent_in_one_group_are_no_difference(kind, loss):
    """Only reads can be thinned, so only they may have noise that grows as a taxon gets rare."""

    def draw(seed):
        rng, labels = np.random.default_rng(seed), np.repeat([0, 1], 300)
        logs = 4 + rng.normal(size=(600, 30))
        logs[:, 1] = 0.9 * logs[:, 0] + 0.1 * logs[:, 1]
        logs[300:, 0] -= loss + 2
        if kind == "reads":
            return as_groups(table(rng.poisson(np.exp(logs)), "relative", group=labels))
        values = np.where(logs > 0, np.exp(logs), -np.inf if kind == "continuous" else 0)
        return as_groups(table(values, kind, group=labels))

    assert are_null(p_value(draw(seed), seed) for seed in range(4))


@pytest.mark.statistical
def test_a_taxon_that_dominates_one_group_is_no_difference():
    """Its blooms leave the others few reads, in that group only."""

    def draw(seed):
        rng, labels = np.random.default_rng(seed), np.repeat([0, 1], 400)
        logs = rng.normal(size=(800, 6)) * [2, 1, 1, 1, 1, 1] - [0, 0, 0, 4, 4, 4]
        logs[:, 0] += np.where(labels, 2, -2)
        counts = rng.multinomial(1000, np.exp(logs) / np.exp(logs).sum(axis=1, keepdims=True))
        return as_groups(table(counts, "relative", group=labels))

    rejected = sum(p_value(draw(seed), seed, 19) <= 0.05 for seed in range(12))
    assert rejected <= stats.binom.ppf(0.9999, 12, 0.05)


@pytest.mark.statistical
@pytest.mark.parametrize(("taxa", "spread"), [(3, 1), (12, 3)])
def test_the_level_holds_among_few_taxa(taxa, spread):
    sets = 200
    tails = np.array([p_value(of_few_taxa(seed, taxa, spread), seed, 19) for seed in range(sets)])
    assert np.sum(tails <= 0.05) <= stats.binom.ppf(0.9999, sets, 0.05)


def test_subjects_move_whole():
    rng = np.random.default_rng(0)
    values, subjects = within_subjects([20] * 6, np.full(4, 0.5), rng)
    values[60:, 1] += 3 * values[60:, 0]
    groups = as_groups(table(values, subjects=subjects, group=subjects // 3))
    test = whole_network(groups, 0)
    assert (test.permuted, test.smallest_p_value) == ("subjects", 0.1)
    assert 0.1 <= test.p_value < 0.15
    unnamed = tuple(replace(each, subjects=()) for each in groups.datasets)
    assert whole_network(replace(groups, datasets=unnamed), 0).p_value == 0.001


def test_a_covariate_may_vary_in_one_group_only():
    def draw(seed):
        rng, labels = np.random.default_rng(seed), np.repeat([0, 1], 80)
        dose = rng.normal(size=160) * labels
        values = rng.normal(size=(160, 10)) + 2 * dose[:, None]
        return as_groups(table(values, covariates={"dose": dose}, group=labels))

    assert [each.covariate_names for each in draw(0).datasets] == [(), ("dose",)]
    assert are_null(p_value(draw(seed), seed) for seed in range(5))


def test_columns_without_information_give_no_difference():
    values = np.ones((24, 3))
    values[:12, 2] = np.nan
    assert p_value(as_groups(table(values, group=np.arange(24) // 12))) == 1


@pytest.mark.statistical
@pytest.mark.parametrize(
    "design",
    [
        {"sizes": (15, 60)},
        {"sizes": (60, 60), "depth_ratio": 10},
        {"sizes": (40, 40, 40), "visits": 4},
    ],
)
def test_p_values_are_even_under_the_null(design):
    """Within three standard errors. Too large ones would show a test that has lost its power."""
    tails = np.array([p_value(study(seed, taxa=40, **design), seed, 19) for seed in range(80)])
    assert np.mean(tails <= 0.1) < 0.1 + 3 * np.sqrt(0.09 / 80)
    assert tails.mean() == pytest.approx(0.525, abs=3 * np.sqrt(1 / 12 / 80))
