"""The updates of linked samples keep the posterior, and a wrong version is noticed."""

from dataclasses import replace

import pytest

from phylobcg.model.adaptive.linked_zeros import impute_linked_zeros
from phylobcg.model.adaptive.series import draw_dependence
from tests.model.adaptive.joint import z_scores
from tests.model.adaptive.test_joint_distribution import sweeps
from tests.model.shifts import LIMIT, largest

pytestmark = pytest.mark.statistical


@pytest.mark.parametrize(("groups", "statistics"), [(1, 41), (2, 66)])
def test_a_sweep_keeps_the_joint_distribution(groups, statistics):
    scores = z_scores(sweeps, groups, links=True)
    assert len(scores) == statistics
    assert largest(scores) < LIMIT, scores


def impute(state, problem, workspace, omega, rng):
    impute_linked_zeros(state, problem, rng)


def dependence(state, problem, workspace, omega, rng):
    for _ in range(6):
        draw_dependence(state, problem, omega, rng)


def with_gaps_as_zeros(state, problem, *rest):
    links = problem.links._replace(bounds=problem.links.bounds.clip(max=0.3))
    impute(state, replace(problem, links=links), *rest)


def too_precise(move):
    def wrong(state, *rest):
        move(state._replace(graph=state.graph._replace(precision=2 * state.graph.precision)), *rest)

    return wrong


@pytest.mark.parametrize(
    ("move", "mistakes"),
    [
        (impute, [with_gaps_as_zeros, too_precise(impute)]),
        (dependence, [too_precise(dependence), {"memory_sd": 1.2}, {"subject_rate": 6}]),
    ],
    ids=["impute", "dependence"],
)
def test_each_update_on_its_own_and_wrong_versions_of_it(move, mistakes):
    scores = z_scores(move, 2, links=True)
    assert largest(scores) < LIMIT, scores
    for mistake in mistakes:
        wrong, priors = (move, mistake) if isinstance(mistake, dict) else (mistake, {})
        assert largest(z_scores(wrong, 2, links=True, **priors)) > LIMIT, mistake
