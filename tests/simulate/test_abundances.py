import numpy as np
import pandas as pd
import pytest
from scipy import stats

from phylobcg.simulate.abundances import draw_abundances, generated_marginals, qmp_marginals


def assert_the_papers_zeros(marginals):
    zeros = (marginals == 0).mean(axis=0)
    assert marginals.shape == (106, 50)
    assert (zeros == 0).sum() == 6
    assert (zeros[zeros > 0].min(), zeros.max()) == pytest.approx((0.2, 0.7), abs=1 / 106)


def test_generated_marginals_have_the_papers_zeros():
    assert_the_papers_zeros(generated_marginals(50, np.random.default_rng(0)))


def test_qmp_marginals_have_the_papers_zeros_and_the_values_of_its_replicates(reference_data):
    marginals = qmp_marginals(pd.read_csv(reference_data / "qmp/abundance.csv", index_col=0))
    assert_the_papers_zeros(marginals)
    replicate = pd.read_csv(reference_data / "scenarios/tree01/replicate1.csv", index_col=0)
    for drawn, pool in zip(replicate.to_numpy().T, marginals.T, strict=True):
        assert np.abs(drawn[:, None] - pool).min(axis=1).max() <= 0.5


def test_abundances_have_their_marginals_and_the_latent_correlation():
    samples = 20_000
    marginals = np.column_stack([np.arange(1000.0), np.arange(1000.0) ** 2, np.arange(1000) // 300])
    precision = np.array([[50, -3, 0], [-3, 0.5, 0], [0, 0, 9.0]])
    drawn = draw_abundances(precision, marginals, samples, np.random.default_rng(0))

    counts = np.bincount(drawn[:, 2].astype(int))
    assert stats.chisquare(counts, samples * np.array([0.3, 0.3, 0.3, 0.1])).pvalue > 1e-3
    tau = stats.kendalltau(drawn[:, 0], drawn[:, 1]).statistic
    assert tau == pytest.approx(2 / np.pi * np.arcsin(0.6), abs=4 * np.sqrt(4 / (9 * samples)))
