"""What a chain records, and the diagnostics and summaries that are made of it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

from phylobcg.arrays import from_pairs, to_pairs
from phylobcg.data.copula import normal_scores
from phylobcg.estimates.selection import select_edges
from phylobcg.inference.bayesian import diagnostics
from phylobcg.inference.bayesian.alignment import aligned_mean
from phylobcg.inference.bayesian.batch_means import standard_errors
from phylobcg.inference.bayesian.kept_draws import summarise
from phylobcg.inference.bayesian.plan import make_plan
from phylobcg.inference.bayesian.posterior_means import edge_probabilities, partial_correlations
from phylobcg.model.record import filled_rows
from phylobcg.settings import Settings
from phylobcg.simulate.kinds import simulate
from phylobcg.simulate.two_tables import simulate_tables
from tests.model.chains import new_chain
from tests.notes import codes


@pytest.fixture(scope="module")
def dataset():
    return simulate("dense", 0, taxa=10, samples=50)[0]


def as_partial(precision):
    return to_pairs(-precision / np.sqrt(np.outer(np.diag(precision), np.diag(precision))))


@pytest.mark.parametrize("draws", [3, 16, 17, 150])
def test_the_record_equals_what_every_draw_would_give(dataset, draws):
    chain = new_chain(dataset, "adaptive", burn_in=5, kept=8)
    precisions, inclusions, counts = [], [], []
    for draw in range(draws):
        chain.advance(draw + 1)
        precisions.append(chain.state.graph.precision[:10, :10].copy())
        inclusion = chain.workspace.sparse.inclusion[:10, :10]
        inclusions.append(to_pairs(inclusion + inclusion.T) / 2)
        counts.append(chain.state.graph.edges.sum() / 2)
    posterior = summarise([chain], diagnostics.diagnose([chain], make_plan(Settings())))
    step = next(k for k in 2 ** np.arange(9) if draws <= 8 * k)

    assert_allclose(edge_probabilities([chain]), np.mean(inclusions, axis=0))
    assert_allclose(partial_correlations([chain]), as_partial(np.mean(precisions, 0)))
    assert_array_equal(posterior.traces["edge_count"][0], counts)
    thinned = [as_partial(precision) for precision in precisions[::step]]
    assert_allclose(posterior.partial_correlation_draws[0], thinned, rtol=1e-6)
    strengths = [
        from_pairs(np.abs(as_partial(precision)), 10).sum(axis=0) for precision in precisions
    ]
    assert_allclose(posterior.strength_draws, strengths, rtol=1e-6)


@pytest.mark.parametrize("draws", [1, 9, 21])
def test_a_summary_holds_each_chains_draws_without_a_second_copy(dataset, draws):
    chains = [new_chain(dataset, "adaptive", burn_in=5, kept=8, number=i) for i in range(3)]
    for chain in chains:
        chain.advance(draws)
    expected = [
        filled_rows(chain.records[0].partial_correlations, draws).copy() for chain in chains
    ]
    diagnosis = diagnostics.diagnose(chains, make_plan(Settings()))
    for _ in range(2):
        kept = summarise(chains, diagnosis).partial_correlation_draws
        assert_array_equal(kept, expected)
        assert all(
            np.shares_memory(kept, chain.records[0].partial_correlations) for chain in chains
        )


@pytest.mark.statistical
def test_monte_carlo_errors_match_the_scatter_between_chains(dataset):
    chains = [
        new_chain(dataset, "oracle", sampler="collapsed", burn_in=200, number=i) for i in range(40)
    ]
    for chain in chains:
        chain.advance(3000)
    scatter = np.var([edge_probabilities([chain]) for chain in chains], axis=0, ddof=1)
    runs = diagnostics.edge_batches(chains)
    claimed = np.array([np.sum(standard_errors(run) ** 2) for run in runs])
    # Even if all pairs moved as one, a variance from 40 chains would be good to sqrt(2 / 39).
    assert np.log(claimed.mean() / scatter.sum()) == pytest.approx(0, abs=2 * np.sqrt(2 / 39))


def test_rhat_and_ess_of_autoregressive_chains():
    noise = np.random.default_rng(0).normal(size=(4, 20_000))
    traces = signal.lfilter([1], [1, -0.8], noise)
    rhat, ess = diagnostics.rhat_and_ess(traces)
    assert rhat < 1.01
    assert ess == pytest.approx(traces.size * 0.2 / 1.8, rel=0.15)
    assert diagnostics.rhat_and_ess(traces + np.arange(4)[:, None])[0] > 1.1
    assert diagnostics.rhat_and_ess(traces[:1] + np.linspace(0, 9, 20_000))[0] > 1.1


@pytest.mark.parametrize(
    ("rhat", "ess", "error", "expected"),
    [
        (1.01, 400, 0.01, []),
        (1.02, 400, 0.01, ["high_rhat"]),
        (1.0, 399, 0.01, ["low_ess"]),
        (1.0, 400, 0.011, ["edge_error"]),
        (None, None, None, ["too_few_distinct_draws"]),
    ],
)
def test_each_criterion_can_fail(rhat, ess, error, expected):
    problems = diagnostics.strict_problems({"intercept": rhat}, {"intercept": ess}, error)
    assert codes(problems) == expected


def test_alignment_undoes_rotations_and_reflections():
    rng = np.random.default_rng(0)
    positions = rng.normal(size=(15, 3))
    mean = aligned_mean(positions @ stats.ortho_group.rvs(3, 50, random_state=rng))
    assert_allclose(mean @ mean.T, positions @ positions.T, atol=1e-10)


def test_each_tables_positions_are_aligned_on_their_own():
    rng, (combined, _) = np.random.default_rng(0), simulate_tables(0, samples=40, sizes=(8, 6))
    chain = new_chain(combined, "adaptive", burn_in=0)
    chain.advance(20)
    positions, stop = rng.normal(size=(len(combined.taxa), 2)), combined.tables[0].stop
    tables, kept = (slice(stop), slice(stop, None)), chain.records[0].positions
    turned = [positions[table] @ stats.ortho_group.rvs(2, len(kept), rng) for table in tables]
    kept[:] = np.hstack(turned).reshape(kept.shape)

    mean = summarise([chain], diagnostics.diagnose([chain], make_plan(Settings()))).positions
    for table in tables:
        assert_allclose(
            mean[table] @ mean[table].T, positions[table] @ positions[table].T, atol=1e-10
        )


@pytest.mark.parametrize(("mid_ranks", "ties"), [(True, "average"), (False, "max")])
def test_normal_scores(mid_ranks, ties):
    counts = np.random.default_rng(0).poisson(2, (40, 3)).astype(float)
    expected = stats.norm.ppf(stats.rankdata(counts, ties, axis=0) / 41)
    assert_allclose(normal_scores(counts, mid_ranks), expected)


def test_selection_is_the_largest_top_set_within_the_level_and_keeps_ties_together():
    rng = np.random.default_rng(0)
    for _ in range(200):
        chances, level = rng.integers(8, 17, 12) / 16, rng.uniform(0.01, 0.3)
        allowed = [c for c in chances if np.mean(1 - chances[chances >= c]) <= level]
        assert_array_equal(select_edges(chances, level), chances >= min(allowed, default=2))
