import math

import numpy as np
import pytest
from scipy import stats

from phylobcg.network.scores import score


@pytest.mark.parametrize("seed", range(5))
def test_scores_match_independent_formulas(seed):
    rng = np.random.default_rng(seed)
    truth = rng.random(300) < 0.3
    probability = np.round(0.3 * truth + 0.7 * rng.random(300), 1)
    selected = probability > 0.55
    scores = score(truth, selected, probability)

    assert scores.edges == selected.sum()
    assert scores.mcc == pytest.approx(np.corrcoef(truth, selected)[0, 1])
    assert scores.tpr == pytest.approx(selected[truth].mean())
    assert scores.fpr == pytest.approx(selected[~truth].mean())
    assert scores.fdr == pytest.approx(1 - truth[selected].mean())
    wins = stats.mannwhitneyu(probability[truth], probability[~truth]).statistic
    assert scores.auc == pytest.approx(wins / truth.sum() / (~truth).sum())


def test_an_empty_selection_scores_zero():
    truth = np.array([True, False, False])
    assert score(truth, np.zeros(3, dtype=bool), np.zeros(3)) == (0, 0, 0, 0, 0, 0.5)


def test_without_true_edges_every_selection_is_false():
    scores = score(np.zeros(4, dtype=bool), np.arange(4) == 0, np.arange(4.0))
    assert (scores.mcc, scores.fdr, scores.fpr) == (0, 1, 0.25)
    assert math.isnan(scores.tpr) and math.isnan(scores.auc)
