import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtr, ndtri

from phylobcg.inference.baselines.bridge import invert_bridge


def invert(tau, shares):
    return invert_bridge(np.array([[1, tau], [tau, 1]], dtype=float), np.array(shares))[0, 1]


def four_variate_bridge(r, shares):
    """F(r) as Yoon, Carroll and Gaynanova (2020) define it."""
    s = np.sqrt(0.5)
    limits = [*-ndtri(shares), 0, 0]

    def probability(entries):
        matrix = np.zeros((4, 4))
        matrix[np.triu_indices(4, 1)] = entries
        covariance = matrix + matrix.T + np.eye(4)
        return stats.multivariate_normal(cov=covariance, seed=0, abseps=1e-6).cdf(limits)

    return 2 * (
        probability([r, s, r * s, r * s, s, r]) - probability([0, s, -r * s, -r * s, s, -r])
    )


@pytest.mark.parametrize(
    ("r", "shares"),
    [(0.3, (0.2, 0.7)), (-0.6, (0.5, 0.4)), (0.95, (0.05, 0.6)), (-0.9, (0.01, 0.1))],
)
def test_inverts_the_four_variate_definition(r, shares):
    assert invert(four_variate_bridge(r, shares), shares) == pytest.approx(r, abs=1e-4)


@pytest.mark.parametrize("tau", [-0.9, -0.2, 0, 0.5, 0.9])
def test_without_zeros_it_is_the_sine_law(tau):
    assert invert(tau, (0, 0)) == pytest.approx(np.sin(np.pi * tau / 2), abs=1e-8)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.95])
def test_one_column_without_zeros(share):
    """Given the latent value x of the sample that is larger in the truncated column."""
    r = 0.7

    def concordance(other, x):
        density = np.exp(-(x * x + other * other) / 2) / (2 * np.pi)
        return density * (2 * ndtr(r * (x - other) / np.sqrt(2 * (1 - r * r))) - 1)

    tau = 2 * integrate.dblquad(concordance, ndtri(share), 9, -9, lambda x: x)[0]
    assert invert(tau, (share, 0)) == pytest.approx(r, abs=1e-6)


def test_a_tau_out_of_range_goes_to_the_nearer_end():
    assert invert(0.6, (0.7, 0.7)) == pytest.approx(0.99)
    assert invert(-0.2, (0.7, 0.7)) == pytest.approx(-0.99)


def test_each_pair_gets_the_bridge_of_its_own_shares():
    rng = np.random.default_rng(0)
    shares = rng.integers(0, 90, 40) / 100
    tau = rng.uniform(-0.02, 0.1, (40, 40))
    together = invert_bridge(tau + tau.T, shares)
    for j, k in (rng.choice(40, 2, replace=False) for _ in range(30)):
        alone = invert(tau[j, k] + tau[k, j], shares[[j, k]])
        assert together[j, k] == pytest.approx(alone, abs=1e-7)
