from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from phylobcg.analysis.factor_traits import metadata_associations
from phylobcg.estimates.posterior import Factors
from tests.chance import most_by_chance
from tests.networks import make_network, with_factors

DATASET = make_network().dataset


def associations(scores, subjects=(), **columns):
    metadata = {name: tuple(map(str, cells)) for name, cells in columns.items()}
    dataset = replace(DATASET, metadata=metadata, subjects=tuple(map(str, subjects)))
    factors = Factors(0, np.zeros((12, 1)), np.asarray(scores)[:, None], np.ones(1))
    return metadata_associations(dataset, factors)[0]


def test_each_column_is_found_on_its_own_factor_as_scipy_finds_it():
    network = with_factors(make_network())
    scores, metadata = network.posterior.factors.scores, network.dataset.metadata
    scale, (diet,), (age,) = metadata_associations(network.dataset, network.posterior.factors)
    assert scale == []

    vegan, ranks = np.array(metadata["diet"]) == "vegan", stats.rankdata(scores[:, 1])
    assert (diet.column, diet.highest, diet.lowest, diet.sign) == ("diet", "vegan", "mixed", None)
    expected = stats.f_oneway(ranks[vegan], ranks[~vegan]).pvalue
    assert diet.p_value == pytest.approx(expected, rel=1e-6, abs=0)

    rho, p_value = stats.spearmanr(np.array(metadata["age"][1:], dtype=float), scores[1:, 2])
    assert (age.column, age.sign, age.highest) == ("age", -1, None)
    assert age.p_value == pytest.approx(p_value, rel=1e-6, abs=0)
    assert age.share == pytest.approx(1 - (1 - rho**2) * 58 / 57)


def test_numbered_batches_are_groups_and_need_not_rise():
    batch = np.arange(60) % 3
    (found,) = associations((batch == 1) + np.random.default_rng(0).normal(0, 0.2, 60), batch=batch)
    assert found.highest == "1"


def test_columns_that_cannot_explain_anything_are_passed_over():
    scores = np.arange(30.0)
    names = [f"s{sample}" for sample in range(30)]
    assert associations(scores, name=names, same="x" * 30, empty=[""] * 30) == []
    assert associations(scores, subjects=names, empty=[""] * 30) == []
    assert associations(np.zeros(30), age=scores) == []


@pytest.mark.statistical
def test_many_unrelated_columns_are_seldom_named():
    rng = np.random.default_rng(0)
    named = [
        bool(associations(rng.normal(size=60), **{f"c{k}": rng.normal(size=60) for k in range(20)}))
        for _ in range(30)
    ]
    assert sum(named) <= most_by_chance(30, 0.05)  # 1.5 are expected, and 19 without the correction


def test_a_trait_of_subjects_counts_once_a_subject():
    subject = np.repeat(np.arange(10), 20)
    scores = np.array([0, 1, 2, 5, 8, 3, 4, 6, 7, 9])[subject] + np.linspace(0, 0.1, 200)
    columns = {"arm": subject < 5, "person": [f"p{number}" for number in subject]}
    assert [each.column for each in associations(scores, **columns)] == ["person", "arm"]
    assert [each.column for each in associations(scores, subject, **columns)] == ["person"]


def test_identifiers_are_not_named_beside_the_group_that_they_were_given_out_by():
    row = np.arange(60)
    found = associations(row / 60 + (row >= 30), arm=row >= 30, sample_id=7 * row**2, Proband=row)
    assert [each.column for each in found] == ["arm"]
