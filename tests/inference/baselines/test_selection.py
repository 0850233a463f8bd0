"""The lasso path and StARS."""

import numpy as np
import pytest

from phylobcg.arrays import to_pairs
from phylobcg.inference.baselines.lasso import (
    either_neighbour,
    larger_coefficient,
    penalty_path,
    solve_neighbourhoods,
)
from phylobcg.inference.baselines.stars import draw_subsamples, select_penalty


def mixed_table(samples, taxa):
    rng = np.random.default_rng(0)
    return rng.normal(size=(samples, taxa)) @ (np.eye(taxa) + 0.2 * rng.normal(size=(taxa, taxa)))


@pytest.mark.parametrize("samples", [15, 200])
def test_the_path_meets_the_lasso_optimality_conditions(samples):
    correlation = np.corrcoef(mixed_table(samples, 25).T)
    coefficients = np.zeros((25, 25))
    others = ~np.eye(25, dtype=bool)
    for penalty in penalty_path(0.8, 0.1, 10):
        solve_neighbourhoods(correlation, penalty, coefficients)
        gradient = correlation - coefficients @ correlation
        used = coefficients != 0
        assert not used.diagonal().any()
        np.testing.assert_allclose(gradient[used], penalty * np.sign(coefficients[used]), atol=1e-5)
        assert np.abs(gradient[others]).max() <= penalty + 1e-5
    assert 25 < used.sum() < others.sum()


def test_the_larger_coefficient_keeps_its_sign_even_in_a_tie():
    coefficients = np.array([[0, -0.2, 0.1], [-0.2, 0, 0], [-0.3, 0.4, 0]])
    np.testing.assert_array_equal(
        larger_coefficient(coefficients), [[0, -0.2, -0.3], [-0.2, 0, 0.4], [-0.3, 0.4, 0]]
    )


def test_subsamples_have_no_repeated_row():
    rows = draw_subsamples(106, 0.8, 20, np.random.default_rng(0))
    assert [len(set(subsample)) for subsample in rows] == [84] * 20
    assert set(rows.ravel()) == set(range(106))


@pytest.mark.parametrize("threshold", [1e-6, 0.05, 0.2, 0.99])
def test_stopping_early_selects_what_the_whole_path_would(threshold):
    table = mixed_table(60, 12)
    rows = draw_subsamples(60, 0.8, 10, np.random.default_rng(1))
    full, *replicas = (np.corrcoef(part.T) for part in [table, *table[rows]])
    penalties = penalty_path(np.abs(to_pairs(full)).max(), 0.02, 30)

    def graph(correlation, penalty):
        coefficients = np.zeros_like(correlation)
        solve_neighbourhoods(correlation, penalty, coefficients)
        return either_neighbour(coefficients)

    frequency = np.mean([[graph(s, penalty) for penalty in penalties] for s in replicas], axis=0)
    curve = np.maximum.accumulate([to_pairs(4 * t * (1 - t)).mean() for t in frequency])
    stable = int((curve < threshold).sum())
    expected = max(stable - 1, 0)

    selection = select_penalty(full, replicas, penalties, threshold)
    assert selection.index == expected
    assert selection.instability == pytest.approx(curve[: stable + 1])
    np.testing.assert_array_equal(selection.frequency, frequency[expected])
    np.testing.assert_array_equal(
        either_neighbour(selection.coefficients), graph(full, penalties[expected])
    )
