import numpy as np
import pytest

from phylobcg.arrays import to_pairs
from phylobcg.paper.batches import Estimate, Replicate, read_estimates, write_estimates
from phylobcg.paper.calibration_replicates import draw_kinds
from phylobcg.paper.replicate_fits import estimate
from phylobcg.paper.replicates import study_marginals
from phylobcg.paper.score_tables import score_table, summary_table
from phylobcg.settings import Settings
from phylobcg.simulate.kinds import simulate

TRUTH = np.array([True, True, False, False])


def replicate(kind, number=1, **size):
    dataset, graph = simulate(kind, 0, **size)
    return Replicate({"kind": kind, "replicate": number}, dataset, to_pairs(graph))


def test_a_fit_that_diverges_is_stored_as_failed(tmp_path):
    failed = estimate(replicate("tied_counts"), Settings("phylobcg", chains=1))
    write_estimates(tmp_path / "batch.npz", [failed])
    (stored,) = read_estimates(tmp_path / "batch.npz")
    scores = score_table([({"method": "phylobcg"}, stored)], [0.05])
    assert scores["failed"].tolist() == [True]
    assert scores[["mcc", "fdr", "edges"]].isna().all(axis=None)


def test_the_oracle_can_be_told_that_there_are_no_edges():
    settings = Settings("oracle", chains=1, burn_in=50, draws=200)
    assert estimate(replicate("independent", taxa=10), settings).probability.mean() < 0.1


def test_each_replicate_has_a_stream_of_its_own():
    settings = Settings("dist", chains=1, burn_in=5, draws=20)
    first, again, second = (
        estimate(replicate("dense", number, taxa=6), settings).probability for number in (1, 1, 2)
    )
    assert (first == again).all() and (first != second).any()


def test_a_calibration_replicate_is_the_same_in_any_batch():
    marginals = study_marginals([], 0, 6)
    *others, last = draw_kinds(marginals, 0, ["independent", "clades"], [1, 2])
    (alone,) = draw_kinds(marginals, 0, ["clades"], [2])
    assert (alone.dataset.values == last.dataset.values).all()
    assert all((alone.dataset.values != other.dataset.values).any() for other in others)


def test_a_level_selects_from_probabilities_and_leaves_a_chosen_graph_alone():
    probability = np.array([0.99, 0.8, 0.7, 0.1])
    estimates = [
        ({"method": "bayes"}, Estimate({"replicate": 1}, 1.0, TRUTH, probability, None)),
        ({"method": "lasso"}, Estimate({"replicate": 1}, 1.0, TRUTH, probability, TRUTH)),
    ]
    assert score_table(estimates, [0.05, 0.2])["edges"].tolist() == [1, 3, 2, 2]


def test_a_summary_counts_failures_and_leaves_them_out_of_its_means():
    outcomes = [np.array([1.0, 0, 0, 0]), None, np.array([1.0, 1, 0, 0])]
    estimates = [
        ({"method": "m"}, Estimate({"replicate": number}, 1.0, TRUTH, probability, None))
        for number, probability in enumerate(outcomes)
    ]
    summary = summary_table(score_table(estimates, [0.05]), ["method"]).set_index("metric")
    assert summary.loc["tpr"].tolist() == ["m", 0.75, pytest.approx(0.25), 2, 1]
