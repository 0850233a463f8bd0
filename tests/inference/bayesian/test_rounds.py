"""Chains that run apart, and are judged between rounds."""

from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from phylobcg.fitting import fit_with
from phylobcg.inference.bayesian.preparation import Prepared
from phylobcg.inference.bayesian.rounds import Round, Rounds
from phylobcg.pipeline.checkpoints import release_checkpoints, whole_checkpoint
from phylobcg.settings import Runtime, Settings
from phylobcg.simulate.kinds import simulate

DATA = simulate("hidden", 0, taxa=12, samples=60)[0]
SETTINGS = Settings(chains=2, burn_in=20, max_draws=50)
ONE_CORE = Runtime(cores=1)


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


def rounds_in(folder, settings=SETTINGS):
    return Rounds(Prepared.of([DATA], settings), folder / "chains", folder / "whole.npz")


def run(rounds, task):
    for number in 1, 0:
        rounds.advance(number, task, ONE_CORE)
    return rounds.judge()


@pytest.mark.parametrize(
    ("changes", "fewest_rounds"),
    [
        ({"max_draws": None}, 1),
        ({"max_draws": 2100, "method": "dist"}, 2),
        ({"max_draws": None, "draws": 40}, 1),
    ],
    ids=["until converged", "to the cap", "of a set length"],
)
@pytest.mark.statistical
def test_they_end_where_the_whole_fit_does(changes, fewest_rounds, tmp_path):
    settings = replace(SETTINGS, **changes)
    rounds, goals, reports = rounds_in(tmp_path, settings), [], []
    task = rounds.first()
    while task:
        goals.append(task.goal)
        task = run(rounds, task)
    merged = fit_with(DATA, settings, Runtime(1, rounds.whole.path, reports.append))
    whole = fit_with(DATA, settings, ONE_CORE)
    assert len(goals) >= fewest_rounds and goals[-1] == whole.posterior.draws
    assert [report.message[:8] for report in reports] == ["Resuming"]
    assert np.array_equal(merged.probability, whole.probability)
    assert np.array_equal(merged.partial_correlation, whole.partial_correlation)


def test_a_chain_that_was_lost_gets_its_round_again(tmp_path):
    rounds = rounds_in(tmp_path)
    task = rounds.first()
    rounds.advance(0, task, ONE_CORE)
    assert rounds.judge() == task == Round(start=-20, goal=50, look=500)
    assert not rounds.whole.path.exists()


def test_an_unfinished_fit_carries_on_under_another_cap_but_not_another_seed(tmp_path):
    rounds = rounds_in(tmp_path)
    run(rounds, rounds.first())
    assert rounds_in(tmp_path, replace(SETTINGS, max_draws=80)).first() == (50, 80, 500)
    assert rounds_in(tmp_path, replace(SETTINGS, max_draws=30)).first() == (50, 50, 500)
    assert rounds_in(tmp_path, replace(SETTINGS, seed=1)).first() == (-20, 50, 500)


def test_a_fit_that_began_in_one_process_carries_on_apart(tmp_path):
    fit_with(DATA, SETTINGS, Runtime(1, tmp_path / "whole.npz"))
    longer = replace(SETTINGS, max_draws=80)
    rounds = rounds_in(tmp_path, longer)
    task = rounds.first()
    assert task.start == 50 and run(rounds, task) is None
    merged = fit_with(DATA, longer, Runtime(1, rounds.whole.path))
    assert np.array_equal(merged.probability, fit_with(DATA, longer, ONE_CORE).probability)


def test_the_chains_outlast_a_run_with_another_seed(tmp_path):
    for settings in SETTINGS, replace(SETTINGS, seed=1):
        rounds = rounds_in(tmp_path, settings)
        run(rounds, rounds.first())
    assert rounds_in(tmp_path).first().start == 50


@pytest.mark.parametrize("changes", [{"seed": 1}, {"max_draws": 5}, {"method": "spiec-easi"}])
def test_a_fit_in_one_job_releases_no_chains_that_it_has_not_caught_up_with(changes, tmp_path):
    rounds = rounds_in(tmp_path)
    task = rounds.first()
    for number in 0, 1:
        rounds.advance(number, task, ONE_CORE)
    runtime = Runtime(1, whole_checkpoint(tmp_path))
    release_checkpoints(tmp_path, [fit_with(DATA, replace(SETTINGS, **changes), runtime)])
    assert rounds_in(tmp_path).first().start == 50
    release_checkpoints(tmp_path, [fit_with(DATA, SETTINGS, runtime)])
    assert not list(tmp_path.glob("chains/*"))
