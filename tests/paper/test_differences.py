"""The study of groups."""

import numpy as np
import pytest

from phylobcg.errors import DivergenceError
from phylobcg.paper.batches import Estimate
from phylobcg.paper.difference_scores import COUNTS, difference_scores, difference_summary
from phylobcg.paper.figures.group_study import differences_figure
from phylobcg.paper.group_fits import compare_replicates
from phylobcg.settings import Settings

SHORT = Settings(chains=1, burn_in=5, draws=10)
LABELS = {"removed": 2, "samples": 9, "replicate": 1}


def test_separate_fits_differ_where_just_one_selects_an_edge():
    truth = np.array([True, True, False, False, False])
    probabilities = {
        "joint": np.array([1, 0.7, 0, 0, 0]),
        "separate": np.array([[1, 1, 1, 0, 0], [0, 1, 0, 1, 0]], dtype=float),
    }
    estimates = [
        Estimate(LABELS | {"approach": name}, 1, truth, p, None)
        for name, p in probabilities.items()
    ]
    counts = difference_scores(estimates, [0.05, 0.2])[COUNTS].to_numpy()
    assert counts == pytest.approx(np.array([[1, 0, 0], [2, 0, 0], [1, 2, 2 / 3], [1, 2, 2 / 3]]))


def test_more_separate_fits_differ_unless_all_agree():
    selections = np.array([[1, 1, 1, 0], [1, 1, 0, 0], [1, 0, 0, 0]], dtype=float)
    truth = np.array([False, True, False, False])
    estimate = Estimate(LABELS | {"approach": "separate"}, 1, truth, selections, None)
    assert difference_scores([estimate], [0.05])[COUNTS].to_numpy().tolist() == [[1, 1, 0.5]]


def test_a_replicate_is_the_same_in_any_batch():
    together = list(compare_replicates(SHORT, [40], [4], 12, [1, 2]))
    alone = list(compare_replicates(SHORT, [40], [4], 12, [2]))
    for one, other in zip(together[2:], alone, strict=True):
        assert np.array_equal(one.probability, other.probability)
    assert 0 < alone[0].truth.sum() <= 4


def test_a_diverged_fit_is_counted_and_the_rest_are_drawn(monkeypatch):
    def diverge(*_):
        raise DivergenceError("diverged")

    monkeypatch.setattr("phylobcg.paper.group_fits.compare_with", diverge)
    scores = difference_scores(compare_replicates(SHORT, [40], [0], 12, [1]), [0.1])
    assert scores["failed"].tolist() == [True, False]
    figure, _ = differences_figure(difference_summary(scores), 0.1, 12)
    assert "left out: 1." in " ".join(figure.get_supxlabel().split())
