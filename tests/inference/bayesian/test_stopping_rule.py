"""The default stopping rule, on chains whose faults are known."""

import numpy as np
import pytest

import phylobcg
from phylobcg.inference.bayesian import sampling, stopping_rule
from phylobcg.inference.bayesian.batch_means import (
    Batch,
    cautious_errors,
    joined,
    probabilities,
    standard_errors,
)
from phylobcg.simulate.kinds import simulate
from tests.notes import codes, the_note

PAIRS, BATCHES = 2000, 8


def network(edges, first=0):
    return np.where((np.arange(PAIRS) - first) % PAIRS < edges, 0.96, 0.001)


def runs_of(probability, chains=4, draws=400):
    """`probability(chain, batch)` gives each batch's means."""
    size = draws // BATCHES
    return [
        [Batch(size * probability(chain, batch), size) for batch in range(BATCHES)]
        for chain in range(chains)
    ]


def problems(*arguments, signed=1.0, **keywords):
    return codes(stopping_rule.judge(runs_of(*arguments, **keywords), signed).problems)


@pytest.mark.parametrize("edges", [0, 1, 100])
@pytest.mark.parametrize("chains", [1, 2, 3, 4, 9])
def test_chains_that_agree_have_converged_even_on_no_edges(edges, chains):
    assert not problems(lambda chain, batch: network(edges), chains)


@pytest.mark.parametrize("odd", [{0}, {1}, {2}, {3}, {0, 1}, {0, 2}, {0, 3}])
def test_any_chains_with_another_explanation_are_noticed(odd):
    def probability(chain, batch):
        return network(100, first=20 * (chain in odd))

    assert "candidate_error" in problems(probability)
    assert stopping_rule.SETTLED_APART.code not in problems(probability)
    assert stopping_rule.SETTLED_APART.code in problems(probability, draws=4000)


def test_a_drift_that_all_chains_share_is_noticed():
    missed = problems(lambda chain, batch: network(100 + 10 * batch), draws=4000)
    assert "probabilities_drifting" in missed
    assert stopping_rule.SETTLED_APART.code not in missed


def test_an_empty_selection_does_not_hide_unsettled_probabilities():
    assert "candidate_error" in problems(lambda chain, batch: network(30) * (0.2, 0.8)[chain % 2])


def test_pairs_at_the_cutoff_hold_up_nothing_although_the_halves_select_otherwise():
    def probability(chain, batch):
        return np.where(np.arange(PAIRS) < 10, (0.945, 0.955)[chain % 2], 0.001)

    assert stopping_rule.least_overlap(runs_of(probability)) == 0
    assert not problems(probability)


def test_pairs_that_could_not_be_selected_hold_up_nothing():
    def probability(chain, batch):
        return network(30) * (0.7, 1)[chain % 2]

    assert "candidate_error" in problems(probability)
    assert not problems(probability, signed=0.6)
    assert not problems(lambda chain, batch: 0.5 * probability(chain, batch))


def test_errors_cover_a_slow_chain_whose_batches_understate_them():
    """Each batch remembers 0.95 of the one before, and the true mean is ½."""
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(4, BATCHES, PAIRS))
    for batch in range(1, BATCHES):
        noise[:, batch] = 0.95 * noise[:, batch - 1] + np.sqrt(1 - 0.95**2) * noise[:, batch]
    runs = runs_of(lambda chain, batch: 0.5 + 0.1 * noise[chain, batch])
    actual = np.sqrt(np.mean((probabilities(joined(runs)) - 0.5) ** 2))
    assert np.sqrt(np.mean(cautious_errors(runs) ** 2)) == pytest.approx(actual, rel=0.1)
    assert standard_errors(joined(runs)).mean() < actual / 2


def test_the_edge_count_drifts_only_if_it_does_in_every_chain():
    noise, ramp = np.random.default_rng(0).normal(100, 10, (4, 500)), np.linspace(0, 40, 500)
    assert not stopping_rule.drifting(noise)
    assert not stopping_rule.drifting(np.zeros((4, 500)))
    assert not stopping_rule.drifting(noise + np.array([[3], [1], [1], [-1]]) * ramp)
    assert "rising" in the_note(stopping_rule.drifting(noise + ramp), "edge_count_drifting")
    assert "falling" in the_note(stopping_rule.drifting(noise - ramp), "edge_count_drifting")


def test_a_count_that_wanders_widely_must_be_covered_unless_the_chains_are_long():
    wide = np.random.default_rng(0).normal(100, 30, (4, 500))
    assert stopping_rule.unexplored(wide, 8, 500)
    assert not stopping_rule.unexplored(wide, 40, 500)
    assert not stopping_rule.unexplored(wide, 8, 2000)
    assert not stopping_rule.unexplored(wide + 1000, 8, 500)
    assert not stopping_rule.unexplored(wide / 100, 8, 500)


def test_a_fit_stops_once_its_network_has_settled_and_is_diagnosed_once_a_look(monkeypatch):
    looks, diagnose = [], sampling.diagnose

    def counted(chains, *rest):
        looks.append(chains[0].draws)
        return diagnose(chains, *rest)

    monkeypatch.setattr(sampling, "diagnose", counted)
    fit = phylobcg.fit(simulate("independent", 0, taxa=15)[0], chains=2)
    diagnostics = fit.posterior.diagnostics
    assert fit.converged
    assert not fit.selected.any()
    assert looks == [fit.posterior.draws] == [500]
    assert (diagnostics.criteria, diagnostics.overlap) == ("network", 1)
    assert {"edge_count", "intercept", "tree_scale"} <= diagnostics.rhat.keys()


@pytest.mark.parametrize(("cap", "draws"), [(None, 500), (600, 600)])
def test_only_a_cap_of_the_users_keeps_chains_going_that_have_settled_apart(
    cap, draws, monkeypatch
):
    monkeypatch.setattr(
        "phylobcg.inference.bayesian.diagnostics.judge",
        lambda *_: (0.03, 0.025, [stopping_rule.SETTLED_APART]),
    )
    fit = phylobcg.fit(simulate("independent", 0, taxa=5)[0], chains=1, burn_in=0, max_draws=cap)
    assert (fit.converged, fit.posterior.draws) == (False, draws)


@pytest.mark.parametrize(("length", "promises"), [("draws", True), ("max_draws", False)])
def test_a_countdown_is_only_to_an_end_that_is_known(length, promises):
    reports = []
    phylobcg.fit(
        simulate("independent", 0, taxa=5)[0], chains=1, progress=reports.append, **{length: 600}
    )
    first = next(str(report) for report in reports if report.seconds_left is not None)
    assert first.endswith(" left") == promises
    assert ("next check of convergence" in first) != promises
