import numpy as np
import pytest
from scipy import stats

from phylobcg.simulate.gwishart import draw_gwishart, gibbs_sweep

SHAPE = 4
DRAWS = 1500
# A chordless cycle of four, so not decomposable, with a pendant node and an isolated one.
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)]
GRAPH = np.zeros((6, 6), dtype=bool)
GRAPH[tuple(np.transpose(EDGES))] = True
GRAPH |= GRAPH.T


@pytest.fixture(scope="module")
def draws():
    rng = np.random.default_rng(0)
    return np.array([draw_gwishart(GRAPH, rng, sweeps=5) for _ in range(DRAWS)])


def smallest_p_value(samples, freedoms):
    pairs = zip(samples.T, freedoms, strict=True)
    return min(stats.kstest(sample, stats.chi2(freedom).cdf).pvalue for sample, freedom in pairs)


def test_draws_are_positive_definite_and_exactly_zero_off_the_graph(draws):
    assert ((draws != 0) == (GRAPH | np.eye(6, dtype=bool))).all()
    assert (draws == draws.transpose(0, 2, 1)).all()
    assert np.linalg.eigvalsh(draws).min() > 0


def test_each_diagonal_entry_is_chi_squared_with_b_plus_degree(draws):
    diagonals = np.diagonal(draws, axis1=1, axis2=2)
    assert smallest_p_value(diagonals, SHAPE + GRAPH.sum(axis=0)) > 1e-3
    assert smallest_p_value(diagonals, SHAPE + GRAPH.sum(axis=0) + 1) < 1e-6


def test_each_inverse_variance_is_chi_squared_with_b(draws):
    """Unlike the diagonal of Ω, this holds only if all columns have their joint distribution."""
    variances = np.diagonal(np.linalg.inv(draws), axis1=1, axis2=2)
    assert smallest_p_value(1 / variances, [SHAPE] * 6) > 1e-3


def test_draws_match_rejection_sampling_on_the_cycle(draws):
    """With Ω = ΦᵀΦ, the one entry of Φ that the cycle forces is accepted with exp(−φ²/2)."""
    rng = np.random.default_rng(1)
    size = 4 * DRAWS
    factor = np.zeros((size, 4, 4))
    factor[:, range(4), range(4)] = np.sqrt(
        rng.chisquare(SHAPE + np.array([2, 1, 1, 0]), (size, 4))
    )
    factor[:, [0, 1, 2, 0], [1, 2, 3, 3]] = rng.standard_normal((size, 4))
    factor[:, 1, 3] = -factor[:, 0, 1] * factor[:, 0, 3] / factor[:, 1, 1]
    factor = factor[rng.random(size) < np.exp(-(factor[:, 1, 3] ** 2) / 2)]
    exact = factor.transpose(0, 2, 1) @ factor

    # Integrating out the pendant node leaves a G-Wishart on the cycle.
    ours = np.linalg.inv(np.linalg.inv(draws)[:, :4, :4])
    for statistic in (np.linalg.det, lambda m: m[:, 0, 1] * m[:, 1, 2] * m[:, 2, 3] * m[:, 3, 0]):
        assert stats.ks_2samp(statistic(ours), statistic(exact)).pvalue > 1e-3


def test_gibbs_sweeps_alone_reach_the_wishart_on_a_complete_graph():
    rng = np.random.default_rng(2)
    neighbours = [np.delete(np.arange(3), node) for node in range(3)]
    determinants = []
    for _ in range(400):
        precision = np.eye(3)
        for _ in range(10):
            gibbs_sweep(precision, neighbours, SHAPE, rng)
        determinants.append(np.linalg.det(precision))
    exact = stats.wishart(SHAPE + 2, np.eye(3)).rvs(4000, random_state=rng)
    assert stats.ks_2samp(determinants, np.linalg.det(exact)).pvalue > 1e-3
