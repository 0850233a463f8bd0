"""Whitening in time, and the choice of trends and seasons."""

import numpy as np
import pytest

from phylobcg.data.design.design import Design
from phylobcg.data.design.timeline import Memory, Timeline
from phylobcg.data.subsets import with_samples
from tests.analysis.tables import remembering, table, timed
from tests.chance import most_by_chance

STEPS = np.arange(120)


def trends_of(dataset):
    return Design(dataset).trends


def series(seed, neighbours=0.7):
    rng = np.random.default_rng(seed)
    return remembering(STEPS, np.full(30, neighbours), rng), rng


def test_whitening_inverts_the_covariance_with_ties_and_rows_in_any_order():
    codes, times = np.array([1, 0, 1, 1, 0, 2, 1, 1]), np.array([5, 3, 0.5, 5, 1, 4, 2, 30])
    timeline, memory = Timeline(codes, times, np.arange(8)), Memory(0.6, 0.75, 2.5)
    fading = 0.75 * np.exp(-np.abs(np.subtract.outer(times, times)) / 2.5)
    expected = np.equal.outer(codes, codes) * (1.5 + fading) + 0.25 * np.eye(8)
    root = timeline.whiten(np.eye(8), memory)
    assert np.allclose(root @ expected @ root.T, np.eye(8))
    assert timeline.log_determinant(memory) == pytest.approx(np.linalg.slogdet(expected)[1])
    assert timeline.visits.tolist() == [2, 1, 0, 2, 0, 0, 1, 3]


@pytest.mark.parametrize("neighbours", [0, 0.7, 0.95])
def test_memory_alone_gets_no_terms(neighbours):
    sets = [timed(table(series(seed, neighbours)[0]), STEPS) for seed in range(8)]
    assert sum(bool(trends_of(dataset)) for dataset in sets) <= most_by_chance(len(sets), 0.05)


def test_a_drift_is_caught_unless_a_covariate_holds_it():
    values, rng = series(0)
    values += np.outer(STEPS / 30, rng.normal(size=30))
    assert list(trends_of(timed(table(values), STEPS))) == ["linear trend"]
    assert trends_of(timed(table(values, covariates={"day": STEPS}), STEPS)) == {}
    assert trends_of(table(values)) == {}


def test_a_period_is_found_and_dates_have_the_year():
    values, rng = series(1)
    values += 1.2 * np.sin(2 * np.pi * (STEPS[:, None] / 26.09 + rng.random(30)))
    sine, cosine = trends_of(timed(table(values), STEPS))
    assert float(sine.split()[2]) == pytest.approx(26.09, rel=0.02) and "cosine" in cosine
    dated = trends_of(timed(table(values), 14 * STEPS + 17_000, "days"))
    assert list(dated) == ["yearly cycle (sine)", "yearly cycle (cosine)"]


def test_the_order_of_the_rows_does_not_matter():
    values, rng = series(2)
    dataset = timed(table(values + np.outer(STEPS / 30, rng.normal(size=30))), STEPS // 3)
    order = rng.permutation(120)
    found, shuffled = trends_of(dataset), trends_of(with_samples(dataset, order))
    assert found and list(found) == list(shuffled)
    assert all(np.allclose(found[name][order], shuffled[name]) for name in found)


@pytest.mark.parametrize(("distinct", "most"), [(1, 0), (2, 1), (3, 2), (30, 5)])
def test_terms_are_few_and_of_full_rank(distinct, most):
    rng, times = np.random.default_rng(0), np.arange(30) % distinct
    values = np.sin(np.outer(times / distinct, rng.uniform(2, 20, 40)))
    values += 0.1 * rng.normal(size=values.shape)
    values[:, 0], values[:4, 1], age = 1, np.nan, rng.normal(size=30)
    dataset = table(values, subjects=np.arange(30) // distinct, covariates={"age": age})
    terms = trends_of(timed(dataset, times))
    assert len(terms) <= most and (bool(terms) == bool(most) or distinct == 30)
    design = np.column_stack([np.ones(30), age, *terms.values()])
    assert np.linalg.matrix_rank(design) == design.shape[1]
